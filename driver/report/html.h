#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ftm::driver::report {

/// Markup. Strings convert to it by being escaped, so text stays text unless `trusted` is called.
class Html {
 public:
  Html() = default;
  Html(std::string_view text);
  Html(const std::string& text) : Html(std::string_view(text)) {}
  Html(const char* text) : Html(std::string_view(text)) {}
  static Html trusted(std::string markup);

  Html& operator+=(const Html& more);
  bool empty() const { return markup_.empty(); }
  const std::string& markup() const { return markup_; }

 private:
  std::string markup_;
};

inline Html operator+(Html left, const Html& right) { return left += right; }

using Attributes = std::initializer_list<std::pair<std::string_view, std::string_view>>;

/// `name` is ours, and may have a class: `p.note`.
Html tag(std::string_view name, const Html& content, Attributes attributes = {});

/// A paragraph of small print, in which `this` is code; nothing if the text is empty.
Html remark(std::string_view text);

/// Text in which `this` is code, as in messages.
Html prose(std::string_view text);

/// `The first 200 of 1,000 rows are shown...`, or nothing if all are.
Html cut_remark(std::size_t shown, std::size_t count, std::string_view noun);

class HtmlTable {
 public:
  static constexpr std::size_t most_rows = 200;

  explicit HtmlTable(std::vector<Html> header) : header_(std::move(header)) {}

  /// Rows past `most_rows` are only counted, but for a `marked` one, which stands out.
  void add(const std::vector<Html>& cells, bool marked = false);
  /// Nothing without rows.
  Html html() const;

 private:
  std::vector<Html> header_;
  Html body_;
  std::size_t rows_ = 0;
  std::size_t shown_ = 0;
};

/// A cell that is not broken across lines.
inline Html number_cell(const std::string& text) { return tag("span.number", text); }
inline Html faint(const std::string& text) { return tag("span.faint", text); }

}  // namespace ftm::driver::report
