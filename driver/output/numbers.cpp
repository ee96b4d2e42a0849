#include "driver/output/numbers.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace ftm::driver {
namespace {

constexpr int usual_digits = 6;
constexpr int most_digits = 15;

/// The power of ten of the first digit.
int magnitude(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

bool needs_exponent(int power) { return power < -4 || power >= 9; }

/// Rounded to a multiple of 10^place.
std::string to_place(double value, int place) {
  if (std::isinf(value)) return plain_number(value);
  const double step = std::pow(10.0, place);
  // Adding 0 turns -0 into 0.
  const double rounded = std::round(value / step) * step + 0.0;
  return fmt::format("{:.{}f}", rounded, std::max(0, -place));
}

/// A reliability of 0.99999997 must not read as 1.
int digits_for(double value) {
  if (value <= 0.999 || value >= 1) return usual_digits;
  return std::min(most_digits, 3 - magnitude(1 - value));
}

std::string with_error(double value, double error) {
  const int power = magnitude(std::max(std::abs(value), error));
  const int place = std::max(magnitude(error) - 1, power - most_digits);
  const double step = std::pow(10.0, place);
  const double shown_error = std::max(error, step);
  if (!needs_exponent(power)) {
    return fmt::format("{} ± {}", to_place(value, place), to_place(shown_error, place));
  }
  const double scale = std::pow(10.0, power);
  return fmt::format("({} ± {})e{}", to_place(value / scale, place - power),
                     to_place(shown_error / scale, place - power), power);
}

std::string with_bounds(const backends::Bounded& number) {
  const double width = number.high - number.low;
  const auto shown = [&](double value) {
    if (value == 0 || !std::isfinite(value)) return plain_number(value);
    const int digits = std::isfinite(width) ? magnitude(value) - magnitude(width) + 2 : 3;
    return plain_number(value, std::clamp(digits, 2, most_digits));
  };
  return fmt::format("{} [{}, {}]", shown(number.value), shown(number.low), shown(number.high));
}

}  // namespace

std::string plain_number(double value, int digits) {
  if (std::isnan(value)) return "undefined";
  if (std::isinf(value)) return value > 0 ? "inf" : "-inf";
  if (std::abs(value) < 1e15 && value == std::round(value)) return to_place(value, 0);

  const std::string scientific = fmt::format("{:.{}e}", value, digits - 1);
  const std::size_t mark = scientific.find('e');
  const int power = std::stoi(scientific.substr(mark + 1));
  std::string text =
      needs_exponent(power) ? scientific.substr(0, mark) : to_place(value, power - digits + 1);
  if (text.find('.') != std::string::npos) {
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text.pop_back();
  }
  return needs_exponent(power) ? fmt::format("{}e{}", text, power) : text;
}

std::string figure(const backends::Bounded& number, bool sampled) {
  if (std::isnan(number.value)) return plain_number(number.value);
  const double error = number.error();
  if (error == 0) return plain_number(number.value, digits_for(number.value));
  if (!std::isfinite(error) || !std::isfinite(number.value)) return with_bounds(number);

  if (number.value != 0) {
    const int supported = magnitude(number.value) - magnitude(2 * error);
    if (supported >= (sampled ? most_digits - 3 : usual_digits)) {
      return plain_number(number.value, std::min(supported, digits_for(number.value)));
    }
  }
  const double nearer = std::min(number.high - number.value, number.value - number.low);
  return nearer < 0.7 * error ? with_bounds(number) : with_error(number.value, error);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace ftm::driver
