#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ftm::frontend::format {

constexpr std::size_t page_width = 100;

/// The columns that a terminal gives the text.
std::size_t columns_of(std::string_view text);

/// Text under way, whose long lines are wrapped.
class Page {
 public:
  /// A place where a line may end.
  struct Break {
    int penalty = 0;
    /// Of the next line.
    std::size_t indent = 0;
  };

  void add(std::string text, bool spaced, std::optional<Break> before = {});

  /// Puts a comment after the line so far. It causes no wrapping.
  void add_remark(std::string_view text);

  void start_line(std::size_t indent, bool after_empty_line = false);

  /// Wraps the line so far, and gives the indent of its last part.
  std::size_t settle();

  bool is_empty() const { return text_.empty() && words_.empty(); }
  std::string finish();

 private:
  struct Word {
    std::string text;
    bool spaced = false;
    std::optional<Break> before;
  };

  /// The word that starts the line after the one that `first` starts.
  std::size_t line_end(std::size_t first) const;

  std::string text_;
  /// Of a line that has yet to be wrapped.
  std::vector<Word> words_;
  std::size_t indent_ = 0;
};

}  // namespace ftm::frontend::format
