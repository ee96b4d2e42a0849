#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ftm::runtime::tables {

struct Letter {
  char32_t code = 0xFFFD;
  /// 0 if the bytes are not UTF-8.
  std::size_t size = 0;
  /// They may be, with the bytes that follow.
  bool cut_short = false;
};

/// Of a text that is not empty.
inline Letter first_letter(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  char32_t code = lead & (0x7FU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    if (i == text.size()) return {.cut_short = true};
    if ((text[i] & 0xC0) != 0x80) return {};
    code = code << 6 | static_cast<char32_t>(text[i] & 0x3F);
  }
  const bool too_long = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  if (too_long || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return {};
  return {code, size};
}

inline void append_utf8(std::string& text, char32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(more == 0 ? code : 0xFF80U >> more | code >> 6 * more);
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

}  // namespace ftm::runtime::tables
