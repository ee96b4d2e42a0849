#pragma once

#include <compare>
#include <cstddef>
#include <string>
#include <string_view>

#include "frontend/source/sources.h"

namespace ftm::lsp {

/// Both start at 0. Characters are counted in units of UTF-16, so an emoji takes two.
struct Position {
  std::size_t line = 0;
  std::size_t character = 0;
  auto operator<=>(const Position&) const = default;
};

struct Range {
  Position start;
  Position end;
  auto operator<=>(const Range&) const = default;
};

struct Location {
  std::string uri;
  Range range;
  auto operator<=>(const Location&) const = default;
};

struct TextEdit {
  Range range;
  std::string text;
};

/// For UTF-8 with line ends of any kind. A position past the end of a line, or of the text, is that
/// end.
std::size_t offset_in(std::string_view text, Position position);
Position position_in(std::string_view text, std::size_t offset);

/// The start of the file for a span that is no place.
Range range_of(const frontend::Sources& sources, ir::Span span);

}  // namespace ftm::lsp
