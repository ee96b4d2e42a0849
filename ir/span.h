#pragma once

#include <compare>
#include <cstdint>

namespace ftm::ir {

using FileId = std::uint32_t;

/// A range of bytes in the UTF-8 text of a source. File 0 is no place at all.
struct Span {
  FileId file = 0;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  bool known() const { return file != 0; }
  auto operator<=>(const Span&) const = default;
};

}  // namespace ftm::ir
