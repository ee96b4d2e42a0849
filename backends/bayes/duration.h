#pragma once

#include <memory>
#include <vector>

#include "backends/bayes/network.h"
#include "runtime/distribution.h"

namespace ftm::bayes {

/// Times that differ by less than this share are one time.
constexpr double same_time = 1e-12;

/// A chance and its complement, each with its own relative accuracy.
struct Split {
  double below = 0;
  double above = 1;
};

/// The chance of lying above `from` and not above `to`.
double mass_between(const Split& from, const Split& to);

/// A law that is no Series.
class Duration {
 public:
  explicit Duration(const ir::Law& law);

  bool is_atomic() const { return is_atomic_; }
  /// Its atoms, or else where its density jumps.
  const std::vector<double>& breaks() const { return breaks_; }
  /// The breaks and some quantiles, between which it hides nothing. All are finite.
  std::vector<double> landmarks() const;
  const runtime::Distribution& distribution() const { return *distribution_; }

  Split at(double time) const;
  /// The mean of `at` over a range.
  Split mean_over(double from, double to, const std::vector<double>& landmarks) const;

 private:
  std::unique_ptr<runtime::Distribution> distribution_;
  std::vector<double> breaks_;
  double median_;
  bool is_atomic_;
};

/// When a clock that switches at `switch_time` has used up `work`; maybe never.
double finish_time(const Speeds& speeds, double switch_time, double work);

}  // namespace ftm::bayes
