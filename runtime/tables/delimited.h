#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/tables/decoder.h"
#include "runtime/tables/row.h"

namespace ftm::runtime::tables {

/// Cuts text into rows and cells. Lines end in LF, CR or both.
class Delimited final : public RowSource {
 public:
  struct Position {
    std::size_t offset = 0;
    std::uint64_t line = 1;
    bool after_return = false;
  };

  Delimited(Decoder decoder, bool cells_span_lines);

  bool next(Row& row) override;
  bool guessed_encoding() const override { return decoder_.guessed(); }

  /// 0 for none.
  void set_separator(char separator) { separator_ = separator == 0 ? '\n' : separator; }

  /// It can go back to any position until `forget_the_past`.
  Position position() const { return at_; }
  void go_to(Position position) { at_ = position; }
  void forget_the_past() { keeps_all_ = false; }

 private:
  enum class Cut { Done, NeedsMore, Irregular };

  bool fill();
  Cut cut_in_place(Row& row);
  Cut cut_with_care(Row& row);
  Cut cut_quoted(std::size_t& at, std::uint64_t& lines);
  Cut give_up_line(Row& row, std::string_view flaw);
  void skip_long_line();
  void pass_line_end(std::size_t at, std::uint64_t lines);

  Decoder decoder_;
  bool cells_span_lines_;
  char separator_ = '\n';
  /// A line end stands after the text, and spare bytes after that.
  std::vector<char> text_;
  std::size_t size_ = 0;
  bool ended_ = false;
  bool keeps_all_ = true;
  Position at_;
  std::vector<std::uint32_t> starts_;
  RowBuffer unquoted_;
};

}  // namespace ftm::runtime::tables
