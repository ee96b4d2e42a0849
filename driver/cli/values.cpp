#include "driver/cli/values.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>

#include <fmt/core.h>

#include "frontend/program.h"
#include "frontend/source/suggest.h"

namespace ftm::driver {
namespace {

/// In lower case, without spaces and digit separators.
std::string squeezed(std::string_view text) {
  std::string out;
  for (const char character : text) {
    if (character == '_' || character == ' ') continue;
    out += static_cast<char>(std::tolower(static_cast<unsigned char>(character)));
  }
  return out;
}

template <class Number>
std::optional<Number> read_number(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

/// The number before the suffix, if the text has that form.
std::optional<double> read_before(std::string_view text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return std::nullopt;
  return read_number<double>(text.substr(0, text.size() - suffix.size()));
}

[[noreturn]] void reject_value(std::string_view flag, std::string_view text, std::string cure) {
  throw frontend::UsageError(fmt::format("`{}` is not a value for {}", text, flag),
                             std::move(cure));
}

}  // namespace

std::uint64_t parse_count(std::string_view flag, std::string_view text, std::uint64_t least,
                          std::uint64_t most) {
  const std::string digits = squeezed(text);
  std::optional<std::uint64_t> count = read_number<std::uint64_t>(digits);
  // Without an exponent, `1.000` could be a thousand.
  if (!count && digits.find('e') != std::string::npos) {
    const double real = read_number<double>(digits).value_or(-1);
    if (real >= 0 && real <= 0x1p53 && real == std::floor(real)) {
      count = static_cast<std::uint64_t>(real);
    }
  }
  if (!count || *count < least || *count > most) {
    reject_value(flag, text, fmt::format("give a whole number from {} to {}", least, most));
  }
  return *count;
}

double parse_precision(std::string_view text) {
  const std::string number = squeezed(text);
  const std::optional<double> percent = read_before(number, "%");
  const double share = percent ? *percent / 100 : read_number<double>(number).value_or(0);
  if (!(share > 0 && share < 1)) {
    reject_value("--precision", text,
                 "give a share above 0 and below 100%, such as `1%` or `0.01`");
  }
  return share;
}

std::size_t parse_memory(std::string_view text) {
  const std::string size = squeezed(text);
  const double megabytes =
      read_before(size, "mb").value_or(read_before(size, "gb").value_or(0) * 1024);
  if (!(megabytes >= 1 && megabytes <= 0x1p30)) {
    reject_value("--memory", text, "give a size of at least 1 MB, such as `500MB` or `8GB`");
  }
  return static_cast<std::size_t>(megabytes * 0x1p20);
}

std::size_t parse_choice(std::string_view flag, std::string_view text,
                         const std::vector<std::string_view>& choices) {
  const auto found = std::ranges::find(choices, squeezed(text), squeezed);
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  const std::string guess = frontend::did_you_mean(text, choices);
  reject_value(flag, text, guess.empty() ? "choose " + frontend::quoted_list(choices) : guess);
}

}  // namespace ftm::driver
