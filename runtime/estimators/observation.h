#pragma once

#include <limits>
#include <vector>

namespace ftm::runtime {

/// What is known of one duration: it is `low` if that equals `high`, and else lies in (low, high].
/// `low` is finite and not negative. `weight` units were seen to do the same.
struct Observation {
  double low = 0;
  double high = 0;
  double weight = 1;

  static Observation exactly(double time, double weight = 1) { return {time, time, weight}; }
  /// Censored on the right: still working at that time.
  static Observation after(double time, double weight = 1) {
    return {time, std::numeric_limits<double>::infinity(), weight};
  }
  /// Censored on the left: found failed at the first look.
  static Observation before(double time, double weight = 1) { return {0, time, weight}; }
  static Observation between(double low, double high, double weight = 1) {
    return {low, high, weight};
  }

  bool is_exact() const { return low == high; }
  bool is_event() const { return high < std::numeric_limits<double>::infinity(); }
  bool operator==(const Observation&) const = default;
};

/// Observations in order, with equal ones merged, and their totals by weight.
struct LifeData {
  std::vector<Observation> observations;
  double exact = 0;
  double right_censored = 0;
  double left_censored = 0;
  double interval_censored = 0;
  /// The time for which units are known to have worked.
  double exposure = 0;

  LifeData() = default;
  /// Throws std::invalid_argument on an observation that is not as described above.
  explicit LifeData(std::vector<Observation> seen);

  double events() const { return exact + left_censored + interval_censored; }
};

}  // namespace ftm::runtime
