#include "driver/estimates/figures.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "driver/output/grid.h"
#include "driver/output/numbers.h"
#include "driver/output/units.h"

namespace ftm::driver {

ir::Dimension power_of(const ir::Dimension& dimension, int power) {
  return {.time = dimension.time * power, .distance = dimension.distance * power};
}

std::string amount_text(double value, const ir::Dimension& dimension) {
  const std::string unit = base_unit(dimension);
  if (unit.empty()) return plain_number(value);
  return fmt::format("{} {}", plain_number(value), unit.substr(unit.starts_with("1/") ? 1 : 0));
}

std::string bounds_text(const runtime::Bounded& number) {
  const double sharpness = std::abs(number.high) / (number.high - number.low);
  const int digits = std::isfinite(sharpness)
                         ? std::clamp(3 + static_cast<int>(std::log10(sharpness + 1)), 3, 9)
                         : 3;
  return plain_number(number.low, digits) + " to " + plain_number(number.high, digits);
}

std::string figures_text(const std::vector<Figure>& figures, double confidence,
                         std::string_view method, bool colour) {
  Grid grid;
  grid.add_header({"", "estimate", fmt::format("{:g}% bounds ({})", 100 * confidence, method)});
  for (const auto& [name, number, dimension] : figures) {
    std::string label = name;
    std::ranges::replace(label, '_', ' ');
    grid.add({label, amount_text(number.value, dimension), bounds_text(number)});
  }
  return grid.render(colour);
}

std::string notes_text(const std::vector<std::string>& notes, bool colour) {
  std::string text = notes.empty() ? "" : "\n";
  for (const std::string& note : notes) {
    text += "  " + styled("note: " + note, Style::Doubtful, colour) + "\n";
  }
  return text;
}

}  // namespace ftm::driver
