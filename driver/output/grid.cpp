#include "driver/output/grid.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace ftm::driver {
namespace {

/// The columns that the text takes on a terminal, as fmt reckons them when it pads.
std::size_t display_width(const std::string& text) {
  const std::size_t field = 2 * text.size();
  const std::size_t padding = fmt::formatted_size("{:<{}}", text, field) - text.size();
  return field - padding;
}

std::string_view escape_code(Style style) {
  switch (style) {
    case Style::Plain: return "0";
    case Style::Bold: return "1";
    case Style::Dim: return "2";
    case Style::Good: return "32";
    case Style::Bad: return "1;31";
    case Style::Doubtful: return "1;33";
  }
  return "0";
}

}  // namespace

std::string styled(std::string_view text, Style style, bool colour) {
  std::string safe(text);
  std::ranges::replace_if(
      safe, [](unsigned char byte) { return byte < 0x20 || byte == 0x7f; }, ' ');
  if (!colour || style == Style::Plain || safe.empty()) return safe;
  return fmt::format("\x1b[{}m{}\x1b[0m", escape_code(style), safe);
}

void Grid::add_header(Line line) {
  for (Cell& cell : line) cell.style = Style::Dim;
  add(std::move(line));
}

std::string Grid::render(bool colour) const {
  std::vector<std::size_t> widths;
  for (const Line& line : lines_) {
    widths.resize(std::max(widths.size(), line.size()));
    for (std::size_t i = 0; i < line.size(); ++i) {
      widths[i] = std::max(widths[i], display_width(line[i].text));
    }
  }
  std::string out;
  for (const Line& line : lines_) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      if (widths[i] == 0) continue;
      out += "  " + styled(line[i].text, line[i].style, colour);
      out.append(widths[i] - display_width(line[i].text), ' ');
    }
    out.erase(out.find_last_not_of(' ') + 1);
    out += '\n';
  }
  return out;
}

}  // namespace ftm::driver
