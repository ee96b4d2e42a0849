#include "frontend/units/units.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>

namespace ftm::frontend {
namespace {

struct NamedUnit {
  std::array<std::string_view, 5> spellings;
  Unit unit;
};

constexpr std::array<NamedUnit, 12> physical_units{{
    {{"h", "hour", "hours"}, {dimensions::time}},
    {{"year", "years"}, {dimensions::time, 8760}},
    {{"month", "months"}, {dimensions::time, 730}},
    {{"week", "weeks"}, {dimensions::time, 168}},
    {{"day", "days"}, {dimensions::time, 24}},
    {{"min", "mins", "minute", "minutes"}, {dimensions::time, 1, 60}},
    {{"s", "second", "seconds"}, {dimensions::time, 1, 3600}},
    {{"ms"}, {dimensions::time, 1, 3'600'000}},
    {{"km"}, {dimensions::distance}},
    {{"m"}, {dimensions::distance, 1, 1000}},
    {{"mi", "mile", "miles"}, {dimensions::distance, 1'609'344, 1'000'000}},
    {{"FIT", "FITs"}, {dimensions::rate, 1, 1e9}},
}};

constexpr auto currencies = std::to_array<std::string_view>(
    {"EUR", "USD", "GBP", "AED", "ARS", "AUD", "BDT", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY",
     "COP", "CZK", "DKK", "DZD", "EGP", "HKD", "HUF", "IDR", "ILS", "INR", "ISK", "JPY", "KES",
     "KRW", "KZT", "MAD", "MXN", "MYR", "NGN", "NOK", "NZD", "PEN", "PHP", "PKR", "PLN", "QAR",
     "RON", "RSD", "RUB", "SAR", "SEK", "SGD", "THB", "TRY", "TWD", "UAH", "VND", "ZAR"});

/// Each unit of the dimension with its power, in the order in which they are written.
std::array<std::pair<std::string_view, int>, 3> factors_of(const Dimension& dimension) {
  const std::string_view currency = dimension.currency.empty() ? "EUR" : dimension.currency;
  return {{{currency, dimension.money}, {"km", dimension.distance}, {"h", dimension.time}}};
}

std::string raised(std::string_view unit, int power) {
  return power == 1 ? std::string(unit) : fmt::format("{}^{}", unit, power);
}

bool is_literal(std::string_view text) {
  return text.find_first_not_of("0123456789._eE+-") == std::string_view::npos &&
         std::isdigit(static_cast<unsigned char>(text.back())) != 0 &&
         std::isalpha(static_cast<unsigned char>(text.front())) == 0;
}

}  // namespace

bool mix_currencies(const Dimension& a, const Dimension& b) {
  return !a.currency.empty() && !b.currency.empty() && a.currency != b.currency;
}

Dimension product(const Dimension& a, const Dimension& b, int power) {
  Dimension result{a.time + power * b.time, a.distance + power * b.distance,
                   a.money + power * b.money};
  if (result.money != 0) result.currency = a.currency.empty() ? b.currency : a.currency;
  return result;
}

Dimension along_the_track(const Dimension& dimension) {
  return product(dimension, dimensions::speed, dimension.time);
}

std::string noun_for(const Dimension& dimension) {
  constexpr std::array<std::pair<Dimension, std::string_view>, 9> nouns{{
      {dimensions::plain, "plain number"},
      {dimensions::time, "time"},
      {dimensions::rate, "rate"},
      {dimensions::distance, "distance"},
      {dimensions::speed, "speed"},
      {dimensions::money, "amount of money"},
      {dimensions::money_rate, "cost per time"},
      {{.distance = -1}, "rate per distance"},
      {{.distance = -1, .money = 1}, "cost per distance"},
  }};
  for (const auto& [known, noun] : nouns) {
    if (dimension.matches(known)) return std::string(noun);
  }
  std::string noun = "value in";
  for (const auto& [unit, power] : factors_of(dimension)) {
    if (power != 0) noun += " " + raised(unit, power);
  }
  return noun;
}

std::string describe(const Dimension& dimension) {
  return (dimension.matches(dimensions::money) ? "an " : "a ") + noun_for(dimension);
}

std::string with_units(std::string_view number, const Dimension& dimension) {
  const bool is_sum =
      number.find(" + ") != std::string_view::npos || number.find(" - ") != std::string_view::npos;
  std::string text = is_sum ? fmt::format("({})", number) : std::string(number);
  for (const auto& [unit, power] : factors_of(dimension)) {
    if (power == 1) {
      text += fmt::format("{}{}", is_literal(text) ? " " : " * 1 ", unit);
    } else if (power != 0) {
      text += fmt::format(" {} {}", power > 0 ? '*' : '/', raised(unit, std::abs(power)));
    }
  }
  return text;
}

std::optional<Unit> find_unit(std::string_view name) {
  if (name.empty()) return std::nullopt;
  for (const auto& [spellings, unit] : physical_units) {
    if (std::ranges::find(spellings, name) != spellings.end()) return unit;
  }
  const auto* currency = std::ranges::find(currencies, name);
  if (currency == currencies.end()) return std::nullopt;
  return Unit{{.money = 1, .currency = *currency}};
}

std::vector<std::string_view> unit_names() {
  std::vector<std::string_view> names;
  for (const NamedUnit& named : physical_units) {
    for (const std::string_view spelling : named.spellings) {
      if (!spelling.empty()) names.push_back(spelling);
    }
  }
  names.insert(names.end(), currencies.begin(), currencies.end());
  return names;
}

}  // namespace ftm::frontend
