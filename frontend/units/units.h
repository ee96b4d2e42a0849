#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ftm::frontend {

/// Powers of hours, kilometres and a currency.
struct Dimension {
  int time = 0;
  int distance = 0;
  int money = 0;
  /// Empty without money, and for money whose currency is not known.
  std::string_view currency;

  /// Whatever the currencies.
  bool matches(const Dimension& other) const {
    return time == other.time && distance == other.distance && money == other.money;
  }
  bool is_plain() const { return matches({}); }
};

namespace dimensions {
constexpr Dimension plain{};
constexpr Dimension time{.time = 1};
constexpr Dimension rate{.time = -1};
constexpr Dimension distance{.distance = 1};
constexpr Dimension speed{.time = -1, .distance = 1};
constexpr Dimension money{.money = 1};
constexpr Dimension money_rate{.time = -1, .money = 1};
}  // namespace dimensions

bool mix_currencies(const Dimension& a, const Dimension& b);

/// The dimension of `a * b^power`.
Dimension product(const Dimension& a, const Dimension& b, int power = 1);

/// With distance in the place of time: a rate becomes so much a kilometre.
Dimension along_the_track(const Dimension& dimension);

/// `rate`, `amount of money`, `value in h^2`
std::string noun_for(const Dimension& dimension);

/// The noun with its article.
std::string describe(const Dimension& dimension);

/// The expression `number` with units added: `3e-5 / h`.
std::string with_units(std::string_view number, const Dimension& dimension);

struct Unit {
  Dimension dimension;
  /// Its size is a fraction, so that `90 min` is exactly 1.5 h.
  double numerator = 1;
  double denominator = 1;

  double times(double count) const { return count * numerator / denominator; }
};

std::optional<Unit> find_unit(std::string_view name);

std::vector<std::string_view> unit_names();

}  // namespace ftm::frontend
