#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/tables/text.h"

namespace ftm::runtime::tables {

constexpr std::size_t most_columns = 16'384;
constexpr std::size_t longest_row = std::size_t{1} << 20;

/// Cells that lie side by side in someone else's text, each followed by one byte that parts them.
struct Row {
  const char* text = nullptr;
  /// Cell `i` starts at `starts[i]`, so there are `size + 1`.
  const std::uint32_t* starts = nullptr;
  std::size_t size = 0;
  std::uint64_t line = 0;
  /// Cells may still have quotes around them.
  bool quoted = false;
  /// Why the cells cannot be trusted; empty if they can.
  std::string_view flaw;

  /// Without the spaces around it. Empty past the last one.
  [[gnu::always_inline]] std::string_view cell(std::size_t index) const {
    if (index >= size) return {};
    std::string_view found(text + starts[index], starts[index + 1] - starts[index] - 1);
    if (quoted && found.starts_with('"')) found = {found.data() + 1, found.size() - 2};
    return trimmed(found);
  }
};

/// The storage of a row that had to be put together.
class RowBuffer {
 public:
  void clear() {
    text_.clear();
    starts_.assign(1, 0);
  }
  void append(std::string_view part) { text_ += part; }
  void end_cell() {
    text_ += '\n';
    starts_.push_back(static_cast<std::uint32_t>(text_.size()));
  }
  std::size_t cells() const { return starts_.size() - 1; }
  std::size_t bytes() const { return text_.size(); }
  Row row(std::uint64_t line) const { return {text_.data(), starts_.data(), cells(), line}; }

 private:
  std::string text_;
  std::vector<std::uint32_t> starts_{0};
};

/// The rows of a text file or a sheet.
class RowSource {
 public:
  virtual ~RowSource() = default;

  /// False at the end. The row is valid until the next call.
  virtual bool next(Row& row) = 0;

  /// Some bytes were not UTF-8, and were read as Windows-1252.
  virtual bool guessed_encoding() const { return false; }
};

}  // namespace ftm::runtime::tables
