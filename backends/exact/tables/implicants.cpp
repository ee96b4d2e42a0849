#include "backends/exact/tables/implicants.h"

#include <limits>
#include <vector>

namespace ftm::exact {
namespace {

/// Coudert and Madre's recursion: an implicant without the top variable is one of both branches,
/// and one with it is an implicant of its branch but not of both.
class PrimeSearch {
 public:
  PrimeSearch(const Shape& shape, Edge sign, ZddStore& sets, const Limits& limits)
      : shape_(shape), sign_(sign), sets_(sets), functions_(limits) {}

  Edge run() { return primes(functions_.copy_in(shape_.bdd) ^ sign_); }

 private:
  static constexpr Edge unknown = std::numeric_limits<Edge>::max();

  Edge primes(Edge function) {
    if (node_of(function) == 0) return function;
    if (function >= known_.size()) known_.resize(2 * functions_.size(), unknown);
    if (known_[function] != unknown) return known_[function];
    const std::uint32_t level = functions_.level(function);
    const auto [high, low] = functions_.branches(function, level);
    const std::uint8_t polarity = shape_.polarities[level];
    const bool rises = (polarity == Positive) == (sign_ == 0);
    const Edge common = polarity == (Positive | Negative) ? functions_.both(high, low)
                        : rises                           ? low
                                                          : high;
    const Edge without = primes(common);
    const Edge if_clear = sets_.subtract(primes(low), without);
    const Edge if_holds = sets_.subtract(primes(high), without);
    const Edge result =
        sets_.family(2 * level, if_holds, sets_.family(2 * level + 1, if_clear, without));
    return known_[function] = result;
  }

  const Shape& shape_;
  Edge sign_;
  ZddStore& sets_;
  BddStore functions_;
  std::vector<Edge> known_;
};

}  // namespace

Edge Implicants::of(const Shape& shape, Edge sign) {
  const std::pair key{&shape, sign};
  if (!known_.contains(key)) {
    with_stack_for(2 * shape.variables.size(), [&] {
      const Edge sets = PrimeSearch(shape, sign, sets_, limits_).run();
      known_[key] = sets;
    });
  }
  return known_[key];
}

}  // namespace ftm::exact
