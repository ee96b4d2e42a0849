#include "driver/output/units.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include <fmt/core.h>

#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

constexpr double minute = 1.0 / 60;
constexpr double day = 24;
constexpr double month = 730;
constexpr double year = 8760;

bool is_duration(const ir::Dimension& dimension) { return dimension == ir::Dimension{.time = 1}; }

std::string symbol_of(const ir::Dimension& dimension, std::string_view time) {
  const std::pair<std::string_view, int> factors[] = {
      {dimension.currency, dimension.money}, {"km", dimension.distance}, {time, dimension.time}};
  std::string above;
  std::string below;
  for (const auto& [name, power] : factors) {
    if (power == 0) continue;
    const std::string factor =
        std::abs(power) == 1 ? std::string(name) : fmt::format("{}^{}", name, std::abs(power));
    if (power > 0) {
      above.append(above.empty() ? "" : "*").append(factor);
    } else {
      below += "/" + factor;
    }
  }
  return (above.empty() && !below.empty() ? "1" : above) + below;
}

Unit in_hours(const ir::Dimension& dimension) { return {base_unit(dimension), 1}; }
Unit per_year(const ir::Dimension& dimension) { return {symbol_of(dimension, "year"), 1 / year}; }

double largest_finite(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
  }
  return largest;
}

bool all_multiples(std::span<const double> values, double step) {
  return std::ranges::all_of(values, [&](double value) {
    const double count = value / step;
    return std::isinf(value) || std::abs(count - std::round(count)) <= 1e-9 * std::abs(count);
  });
}

std::size_t length_in(const Unit& unit, std::span<const double> values) {
  std::size_t length = 0;
  for (const double value : values) length += fmt::format("{:.10g}", value / unit.size).size();
  return length;
}

std::string with_symbol(const std::string& number, std::string_view symbol) {
  if (symbol.empty() || number == "undefined") return number;
  if (symbol.starts_with("1/")) symbol.remove_prefix(1);
  const bool is_plural = symbol == "days" || symbol == "months" || symbol == "years";
  if (is_plural && number == "1") symbol.remove_suffix(1);
  return fmt::format("{} {}", number, symbol);
}

}  // namespace

std::string Unit::show(double value) const {
  return with_symbol(plain_number(value / size, 10), symbol);
}

std::string Unit::show(const backends::Bounded& number, bool sampled) const {
  return with_symbol(figure({number.value / size, number.low / size, number.high / size}, sampled),
                     symbol);
}

std::string base_unit(const ir::Dimension& dimension) { return symbol_of(dimension, "h"); }

Unit round_unit(const ir::Dimension& dimension, std::span<const double> values) {
  if (dimension.time == -1 && length_in(per_year(dimension), values) < length_in({}, values)) {
    return per_year(dimension);
  }
  if (!is_duration(dimension)) return in_hours(dimension);
  const double largest = largest_finite(values);
  if (largest >= year && all_multiples(values, year / 4)) return {"years", year};
  if (largest >= month && all_multiples(values, month / 2)) return {"months", month};
  // 1200 h is 50 days only by chance.
  if (largest > day && all_multiples(values, day) && !all_multiples(values, 100)) {
    return {"days", day};
  }
  if (!all_multiples(values, 0.001) && all_multiples(values, minute)) return {"min", minute};
  return in_hours(dimension);
}

Unit handy_unit(const ir::Dimension& dimension, std::span<const double> values) {
  const double largest = largest_finite(values);
  if (is_duration(dimension) && largest >= 3 * year) return {"years", year};
  // Hazard rates of safety functions, which are smaller still, are stated per hour.
  const bool is_yearly = dimension.money != 0 || (largest < 0.01 && largest >= 1e-6);
  if (dimension.time == -1 && dimension.distance == 0 && is_yearly) return per_year(dimension);
  return in_hours(dimension);
}

}  // namespace ftm::driver
