#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace ftm::frontend::format {

struct Comment {
  std::string_view text;
  /// Between it and the token or comment before it.
  std::size_t line_ends = 0;
  bool after_semicolon = false;

  bool is_doc() const { return text.starts_with("///") && !text.starts_with("////"); }
  /// Whether what follows it is on another line.
  bool ends_line() const;
  /// For a line with this indent. A column of stars moves along, and other lines stay as they are.
  std::string placed(std::size_t indent) const;
  /// Without the spaces at both ends of its lines.
  std::string words() const;
};

/// What stands between two tokens.
struct Gap {
  Gap() = default;
  explicit Gap(std::string_view text);

  bool has_line_end() const;
  bool has_empty_line() const;
  /// Whether a comment needs a line end here, or has a line to itself.
  bool holds_line_end() const;

  std::vector<Comment> comments;
  /// After the last comment.
  std::size_t line_ends = 0;
  bool has_semicolon = false;
};

}  // namespace ftm::frontend::format
