#include "backends/export/drawing/caption.h"

#include <algorithm>

#include "ir/readable.h"

namespace ftm::exports::drawing {
namespace {

/// The text is well-formed UTF-8, as the front end has decoded it.
std::size_t bytes_of_character(char first) {
  const auto byte = static_cast<unsigned char>(first);
  return byte < 0xC0 ? 1 : byte < 0xE0 ? 2 : byte < 0xF0 ? 3 : 4;
}

/// From U+3000 on, most are ideographs or emoji.
std::size_t width_of_character(char first) {
  return static_cast<unsigned char>(first) >= 0xE3 ? 2 : 1;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string out(text);
  for (char& letter : out) {
    if (static_cast<unsigned char>(letter) < ' ' && letter != '\n') letter = ' ';
  }
  for (const std::string_view forbidden : {"\uFFFE", "\uFFFF"}) {
    for (auto at = out.find(forbidden); at != std::string::npos; at = out.find(forbidden, at)) {
      out.replace(at, forbidden.size(), "\uFFFD");
    }
  }
  return out;
}

std::size_t width_of_text(std::string_view text) {
  std::size_t width = 0;
  for (std::size_t at = 0; at < text.size(); at += bytes_of_character(text[at])) {
    width += width_of_character(text[at]);
  }
  return width;
}

std::vector<std::string> wrapped(std::string_view text, std::size_t width, std::size_t lines) {
  std::vector<std::string> found;
  while (!text.empty()) {
    const bool is_last = found.size() + 1 == lines;
    std::size_t end = 0;
    std::size_t after_comma = 0;
    std::size_t after_space = 0;
    std::size_t after_sign = 0;
    for (std::size_t used = 0; end < text.size() && used < width;) {
      const char letter = text[end];
      used += width_of_character(letter);
      end = std::min(end + bytes_of_character(letter), text.size());
      if (letter == ',') after_comma = end;
      if (letter == ' ' || (end < text.size() && text[end] == ' ')) after_space = end;
      if (std::string_view("_-.(").find(letter) != std::string_view::npos) after_sign = end;
    }
    const std::size_t gap = after_comma > 0   ? after_comma
                            : after_space > 0 ? after_space
                                              : after_sign;
    if (end < text.size() && !is_last && gap > 0) end = gap;
    std::string line = printable(text.substr(0, end));
    line.erase(line.find_last_not_of(' ') + 1);
    text.remove_prefix(std::min(text.find_first_not_of(' ', end), text.size()));
    found.push_back(is_last && !text.empty() ? line + "…" : line);
    if (is_last) break;
  }
  return found;
}

std::string tooltip_of(const Symbol& symbol) {
  constexpr std::size_t most_names = 10;
  std::string text;
  for (std::size_t i = 0; i < std::min(symbol.names.size(), most_names); ++i) {
    text += (i == 0 ? "" : " = ") + symbol.names[i];
  }
  if (text.empty()) text = symbol.title;
  const std::string& more = symbol.description.empty() ? symbol.detail : symbol.description;
  return printable(text.empty() || more.empty() ? text + more : text + "\n" + more);
}

std::string heading_of(const ir::Model& model, ir::PartId part) {
  const ir::Part& whole = model.parts[part];
  return printable(ir::name_within(model, whole.parent.value_or(0), whole.name) + ": " +
                   whole.type);
}

}  // namespace ftm::exports::drawing
