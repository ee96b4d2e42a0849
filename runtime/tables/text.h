#pragma once

#include <string>
#include <string_view>

namespace ftm::runtime::tables {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

std::string_view without_spaces_around(std::string_view text);

/// Without the spaces around it, no-break and zero-width ones included.
[[gnu::always_inline]] inline std::string_view trimmed(std::string_view text) {
  const auto is_plain = [](char byte) { return static_cast<signed char>(byte) > ' '; };
  if (text.empty() || (is_plain(text.front()) && is_plain(text.back()))) return text;
  return without_spaces_around(text);
}

/// The same for texts that differ only in letter case, in spacing, or in how accents are encoded.
std::string folded(std::string_view text);

/// Folded, and the same for `Alarm code`, `alarm_code` and `AlarmCode`.
std::string column_key(std::string_view name);

/// Whether `text` fits a pattern with `*` and `?`. Fold both to ignore letter case.
bool fits_pattern(std::string_view text, std::string_view pattern);

/// For messages: in backquotes, on one line, and cut short if it is long.
std::string quoted_cell(std::string_view text);

}  // namespace ftm::runtime::tables
