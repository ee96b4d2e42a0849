#include "editors/lsp/project/position.h"

#include <algorithm>

#include "frontend/source/unicode.h"

namespace ftm::lsp {
namespace {

/// The start of the line after the one that `at` is in, or npos.
std::size_t next_line(std::string_view text, std::size_t at) {
  const std::size_t end = text.find_first_of("\r\n", at);
  if (end == std::string_view::npos) return end;
  return end + (text.substr(end, 2) == "\r\n" ? 2 : 1);
}

std::size_t utf16_units(std::string_view text) {
  std::size_t units = 0;
  for (const char byte : text) {
    if ((byte & 0xC0) != 0x80) units += (byte & 0xF8) == 0xF0 ? 2 : 1;
  }
  return units;
}

}  // namespace

std::size_t offset_in(std::string_view text, Position position) {
  std::size_t at = 0;
  for (std::size_t line = 0; line < position.line; ++line) {
    at = next_line(text, at);
    if (at == std::string_view::npos) return text.size();
  }
  for (std::size_t units = 0; at < text.size() && text[at] != '\n' && text[at] != '\r';) {
    const std::size_t size =
        std::max<std::size_t>(frontend::first_character(text.substr(at)).size, 1);
    units += size == 4 ? 2 : 1;
    if (units > position.character) break;
    at += size;
  }
  return at;
}

Position position_in(std::string_view text, std::size_t offset) {
  std::size_t line = 0;
  std::size_t start = 0;
  for (std::size_t next = next_line(text, 0); next <= offset; next = next_line(text, next)) {
    start = next;
    ++line;
  }
  return {line, utf16_units(text.substr(start, offset - start))};
}

Range range_of(const frontend::Sources& sources, ir::Span span) {
  if (!span.known()) return {};
  const auto position = [&](std::uint32_t offset) {
    const std::uint32_t line = sources.position(span.file, offset).line;
    const ir::Span before{span.file, sources.line(span.file, line).begin, offset};
    return Position{line - 1, utf16_units(sources.text(before))};
  };
  return {position(span.begin), position(span.end)};
}

}  // namespace ftm::lsp
