#include "frontend/format/gap.h"

#include <algorithm>
#include <utility>

namespace ftm::frontend::format {
namespace {

std::vector<std::string_view> trimmed_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    lines.push_back(line.substr(0, line.find_last_not_of(" \t") + 1));
  }
  return lines;
}

std::string joined(const std::vector<std::string_view>& lines, std::size_t indent) {
  std::string text(lines.front());
  for (std::size_t i = 1; i < lines.size(); ++i) {
    text.append("\n").append(indent, ' ').append(lines[i]);
  }
  return text;
}

}  // namespace

bool Comment::ends_line() const {
  return text.starts_with("//") || text.find('\n') != std::string_view::npos;
}

std::string Comment::placed(std::size_t indent) const {
  const std::vector<std::string_view> lines = trimmed_lines(text);
  const bool is_starred = std::all_of(lines.begin() + 1, lines.end(),
                                      [](std::string_view line) { return line.starts_with('*'); });
  return is_starred ? joined(lines, indent + 1) : std::string(text);
}

std::string Comment::words() const { return joined(trimmed_lines(text), 0); }

Gap::Gap(std::string_view text) {
  while (!text.empty()) {
    std::size_t size = 1;
    if (text.starts_with("//")) size = std::min(text.find('\n'), text.size());
    if (text.starts_with("/*")) size = std::min(text.find("*/", 2), text.size() - 2) + 2;
    if (size > 1) {
      comments.push_back({text.substr(0, size), std::exchange(line_ends, 0), has_semicolon});
    }
    if (text[0] == '\n') ++line_ends;
    if (text[0] == ';') has_semicolon = true;
    text.remove_prefix(size);
  }
}

bool Gap::has_line_end() const {
  return line_ends > 0 || std::ranges::any_of(comments, [](const Comment& comment) {
           return comment.line_ends > 0 || comment.ends_line();
         });
}

bool Gap::has_empty_line() const {
  return line_ends > 1 ||
         std::ranges::any_of(comments, [](const Comment& one) { return one.line_ends > 1; });
}

bool Gap::holds_line_end() const {
  const auto lines_begun =
      std::ranges::count_if(comments, [](const Comment& one) { return one.line_ends > 0; });
  return lines_begun + (line_ends > 0 ? 1 : 0) > 1 ||
         std::ranges::any_of(comments, &Comment::ends_line);
}

}  // namespace ftm::frontend::format
