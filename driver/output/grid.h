#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ftm::driver {

enum class Style { Plain, Bold, Dim, Good, Bad, Doubtful };

/// The text as it is safe to show: control characters become spaces, and only `colour` adds any.
std::string styled(std::string_view text, Style style, bool colour);

/// Lines of cells, shown in columns that are aligned on the left.
class Grid {
 public:
  struct Cell {
    Cell(std::string text, Style style = Style::Plain) : text(std::move(text)), style(style) {}
    Cell(const char* text) : text(text) {}

    std::string text;
    Style style = Style::Plain;
  };
  using Line = std::vector<Cell>;

  void add(Line line) { lines_.push_back(std::move(line)); }
  void add_header(Line line);

  /// Each line is indented by two spaces.
  std::string render(bool colour) const;

 private:
  std::vector<Line> lines_;
};

}  // namespace ftm::driver
