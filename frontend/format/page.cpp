#include "frontend/format/page.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "frontend/source/unicode.h"

namespace ftm::frontend::format {

std::size_t columns_of(std::string_view text) {
  std::size_t columns = 0;
  while (!text.empty()) {
    const auto [code, size] = first_character(text);
    columns += static_cast<std::size_t>(code < 0x80 ? 1 : display_width(code));
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return columns;
}

void Page::add(std::string text, bool spaced, std::optional<Break> before) {
  words_.push_back({std::move(text), spaced && !words_.empty(), before});
}

void Page::add_remark(std::string_view text) {
  settle();
  text_.append(" ").append(text);
}

void Page::start_line(std::size_t indent, bool after_empty_line) {
  settle();
  if (!text_.empty()) text_ += after_empty_line ? "\n\n" : "\n";
  indent_ = indent;
}

std::size_t Page::line_end(std::size_t first) const {
  constexpr std::size_t short_line = 40;
  constexpr int penalty_for_short_line = 500;
  std::optional<std::size_t> best;
  int least = 0;
  std::size_t column = indent_ + columns_of(words_[first].text);
  for (std::size_t next = first + 1; next < words_.size(); ++next) {
    const Word& word = words_[next];
    if (word.before) {
      const int penalty = word.before->penalty + (column < short_line ? penalty_for_short_line : 0);
      if (!best || penalty <= least) std::tie(best, least) = std::pair(next, penalty);
    }
    column += (word.spaced ? 1 : 0) + columns_of(word.text);
    if (column > page_width && best) return *best;
  }
  return words_.size();
}

std::size_t Page::settle() {
  for (std::size_t first = 0; first < words_.size();) {
    if (first > 0) {
      indent_ = words_[first].before->indent;
      text_ += '\n';
    }
    text_.append(indent_, ' ').append(words_[first].text);
    for (const std::size_t end = line_end(first++); first < end; ++first) {
      text_.append(words_[first].spaced ? " " : "").append(words_[first].text);
    }
  }
  words_.clear();
  return indent_;
}

std::string Page::finish() {
  settle();
  if (!text_.empty() && !text_.ends_with('\n')) text_ += '\n';
  return std::move(text_);
}

}  // namespace ftm::frontend::format
