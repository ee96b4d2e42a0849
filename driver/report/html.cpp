#include "driver/report/html.h"

#include <algorithm>

#include <fmt/core.h>

#include "driver/output/numbers.h"
#include "frontend/source/unicode.h"

namespace ftm::driver::report {

Html::Html(std::string_view text) {
  while (!text.empty()) {
    const auto [code, size] = frontend::first_character(text);
    const bool is_control = code < ' ' && code != '\n' && code != '\t';
    if (size == 0 || is_control) {
      markup_ += "\uFFFD";
    } else if (code == '&' || code == '<' || code == '>' || code == '\'') {
      markup_ += fmt::format("&#{};", static_cast<int>(code));
    } else {
      markup_ += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
}

Html Html::trusted(std::string markup) {
  Html html;
  html.markup_ = std::move(markup);
  return html;
}

Html& Html::operator+=(const Html& more) {
  markup_ += more.markup_;
  return *this;
}

Html tag(std::string_view name, const Html& content, Attributes attributes) {
  const std::string_view element = name.substr(0, name.find('.'));
  std::string opening(element);
  if (element != name) opening += fmt::format(" class='{}'", name.substr(element.size() + 1));
  // In single quotes, JSON needs few escapes.
  for (const auto& [key, value] : attributes) {
    opening += fmt::format(" {}='{}'", key, Html(value).markup());
  }
  const bool ends_line = element == "tr" || element == "section" || element == "figure";
  return Html::trusted(
      fmt::format("<{}>{}</{}>{}", opening, content.markup(), element, ends_line ? "\n" : ""));
}

Html prose(std::string_view text) {
  Html html;
  for (auto open = text.find('`'); open != std::string_view::npos; open = text.find('`')) {
    const auto close = text.find('`', open + 1);
    if (close == std::string_view::npos) break;
    html += text.substr(0, open) + tag("code", text.substr(open + 1, close - open - 1));
    text.remove_prefix(close + 1);
  }
  return html + text;
}

Html remark(std::string_view text) { return text.empty() ? Html() : tag("p.remark", prose(text)); }

Html cut_remark(std::size_t shown, std::size_t count, std::string_view noun) {
  if (shown >= count) return {};
  return remark(fmt::format("Only {} of {} are shown; `--format csv` lists all results.", shown,
                            counted(count, noun)));
}

void HtmlTable::add(const std::vector<Html>& cells, bool marked) {
  if (++rows_ > most_rows && !marked) return;
  ++shown_;
  Html row;
  for (const Html& cell : cells) row += tag("td", cell);
  body_ += tag(marked ? "tr.marked" : "tr", row);
}

Html HtmlTable::html() const {
  if (rows_ == 0) return {};
  Html head;
  for (const Html& cell : header_) head += tag("th", cell);
  if (!head.empty()) head = tag("thead", tag("tr", head));
  const Html table = tag("table", head + tag("tbody", body_));
  return tag(header_.size() > 6 ? "div.table wide" : "div.table", table) +
         cut_remark(shown_, rows_, "row");
}

}  // namespace ftm::driver::report
