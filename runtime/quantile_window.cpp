#include "runtime/quantile_window.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/bisect.h"
#include "runtime/special.h"

namespace ftm::runtime {

void QuantileWindow::sort() { std::ranges::sort(inside_); }

double QuantileWindow::quantile() const {
  // 1 - 0.7 is a little more than 0.3, which must not cost a rank.
  const double rank = std::ceil(p_ * static_cast<double>(count_) * (1 - 1e-14));
  return ranked(static_cast<std::uint64_t>(rank)).low;
}

Interval QuantileWindow::interval(double tail) const {
  if (p_ == 0) return {0, 0};
  const auto chance_of_at_least = [this](std::uint64_t rank) {
    return beta_below(static_cast<double>(rank), static_cast<double>(count_ - rank + 1), p_);
  };
  const auto first_rank_below = [&](double chance) {
    return first_passing(1, count_ + 1,
                         [&](std::uint64_t rank) { return chance_of_at_least(rank) < chance; });
  };
  return {ranked(first_rank_below(1 - tail) - 1).low, ranked(first_rank_below(tail)).high};
}

Interval QuantileWindow::ranked(std::uint64_t rank) const {
  if (rank == 0) return {0, 0};
  if (rank > count_) return {endless, endless};
  if (rank <= below_) return {0, low_};
  rank -= below_;
  if (rank <= at_low_) return {low_, low_};
  rank -= at_low_;
  if (rank <= inside_.size()) return {inside_[rank - 1], inside_[rank - 1]};
  if (rank - inside_.size() <= at_high_) return {high_, high_};
  return {high_, endless};
}

void QuantileWindow::narrow() {
  sort();
  const double centre = p_ * static_cast<double>(count_);
  const double margin = 8 * std::sqrt(centre * (1 - p_)) + 32;
  const auto time_near = [this](double rank) {
    return std::clamp(ranked(static_cast<std::uint64_t>(std::max(rank, 0.0))).high, low_, high_);
  };
  const double low = time_near(centre - margin);
  const double high = time_near(centre + margin);

  std::vector<double> times;
  times.swap(inside_);
  const std::uint64_t at_old_low = std::exchange(at_low_, 0);
  const std::uint64_t at_old_high = std::exchange(at_high_, 0);
  const auto place = [&](double time, std::uint64_t copies) {
    if (time < low) {
      below_ += copies;
    } else if (time == low) {
      at_low_ += copies;
    } else if (time == high) {
      at_high_ += copies;
    } else if (time < high) {
      inside_.push_back(time);
    }
  };
  place(low_, at_old_low);
  for (const double time : times) place(time, 1);
  place(high_, at_old_high);
  low_ = low;
  high_ = high;
  capacity_ = std::max(capacity_, 2 * inside_.size());
}

}  // namespace ftm::runtime
