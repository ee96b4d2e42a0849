#include "backends/sampling/tally.h"

#include <algorithm>

namespace ftm::sampling {
namespace {

/// Counts the deadlines that lie before a time: at a guess if they are evenly spaced.
class DeadlineFinder {
 public:
  explicit DeadlineFinder(std::span<const double> deadlines)
      : deadlines_(deadlines),
        last_(static_cast<double>(deadlines.size() - 1)),
        density_(last_ / (deadlines.back() - deadlines.front())) {}

  std::size_t missed_by(double time) const {
    if (deadlines_.size() == 1) return static_cast<std::size_t>(deadlines_[0] < time);
    if (time > deadlines_.back()) return deadlines_.size();
    const double place = std::max(1.0, (time - deadlines_.front()) * density_ + 1);
    const auto guess = static_cast<std::size_t>(std::min(last_, place));
    if (deadlines_[guess - 1] < time && time <= deadlines_[guess]) return guess;
    return static_cast<std::size_t>(std::ranges::lower_bound(deadlines_, time) -
                                    deadlines_.begin());
  }

 private:
  std::span<const double> deadlines_;
  double last_;
  double density_;
};

/// Blocks fit the processor's cache, but hold enough runs to be worth merging if memory allows.
std::size_t runs_in_block(const Plan& plan) {
  std::size_t row_size = 0;
  for (const Recording& recording : plan.recordings) row_size += recording.row_size();
  const std::size_t numbers = std::max<std::size_t>(row_size, 1);
  return std::max(std::clamp<std::size_t>(4096 / numbers, 1, 1024),
                  std::min<std::size_t>(500'000 / numbers, 32));
}

}  // namespace

Tally::Tally(const Plan& plan) : series(plan.series.size()), pairs(plan.pairs.size()) {
  for (std::size_t i = 0; i < series.size(); ++i) {
    const Series& planned = plan.series[i];
    if (planned.kind == Series::Kind::Passed) {
      series[i].passed.resize(planned.deadlines.size() + 1);
    } else if (planned.kind == Series::Kind::Quantile) {
      series[i].window.emplace(1 - planned.question->level);
    } else {
      series[i].moments.resize(planned.points());
    }
  }
}

void Tally::merge(const Tally& later) {
  runs += later.runs;
  for (std::size_t i = 0; i < series.size(); ++i) {
    SeriesTally& own = series[i];
    const SeriesTally& added = later.series[i];
    for (std::size_t k = 0; k < own.passed.size(); ++k) own.passed[k] += added.passed[k];
    for (std::size_t k = 0; k < own.moments.size(); ++k) own.moments[k].merge(added.moments[k]);
    own.endless += added.endless;
    for (const double time : added.times) own.window->add(time);
  }
  for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i].merge(later.pairs[i]);
}

Tallier::Tallier(const Plan& plan)
    : plan_(plan),
      capacity_(runs_in_block(plan)),
      discounted_(plan.series.size()),
      first_(capacity_),
      second_(capacity_) {
  for (const Recording& recording : plan.recordings) {
    rows_.emplace_back(capacity_ * recording.row_size());
  }
}

Tallier::Column Tallier::column(const Series& series, std::size_t place_in_row) const {
  return {rows_[series.network].data() + place_in_row, plan_.recordings[series.network].row_size()};
}

void Tallier::add(std::size_t runs, Tally& tally) {
  const std::span first(first_.data(), runs);
  const std::span second(second_.data(), runs);
  tally.runs += runs;
  for (std::size_t index = 0; index < plan_.series.size(); ++index) {
    const Series& series = plan_.series[index];
    SeriesTally& sums = tally.series[index];
    const Column passage = column(series, series.passage);
    if (series.kind == Series::Kind::Passed) {
      const DeadlineFinder deadlines(series.deadlines);
      for (std::size_t run = 0; run < runs; ++run) ++sums.passed[deadlines.missed_by(passage(run))];
    } else if (series.kind == Series::Kind::Quantile) {
      for (std::size_t run = 0; run < runs; ++run) sums.times.push_back(passage(run));
    } else if (series.kind == Series::Kind::Lifetime) {
      for (std::size_t run = 0; run < runs; ++run) {
        sums.endless += static_cast<std::uint64_t>(passage(run) == ir::forever);
      }
    }
    discount(index, runs);
    for (std::size_t point = 0; point < sums.moments.size(); ++point) {
      read({index, point}, first);
      sums.moments[point].merge(runtime::Moments::of(first));
    }
  }
  for (std::size_t i = 0; i < plan_.pairs.size(); ++i) {
    read(plan_.pairs[i].first, first);
    read(plan_.pairs[i].second, second);
    tally.pairs[i].merge(runtime::Comoments::of(first, second));
  }
}

void Tallier::read(Observable observable, std::span<double> values) const {
  const Series& series = plan_.series[observable.series];
  const Recording& recording = plan_.recordings[series.network];
  const auto from_column = [&](std::size_t place_in_row, auto update) {
    const Column cell = column(series, place_in_row);
    for (std::size_t run = 0; run < values.size(); ++run) {
      values[run] = update(values[run], cell(run));
    }
  };
  if (series.kind == Series::Kind::Lifetime) {
    from_column(series.passage, [](double, double time) { return time == ir::forever ? 0 : time; });
    return;
  }
  const std::size_t place = series.places[observable.point];
  if (series.kind == Series::Kind::Passed) {
    const double deadline = series.deadlines[place];
    from_column(series.passage,
                [deadline](double, double time) { return static_cast<double>(time <= deadline); });
  } else if (series.kind == Series::Kind::Share) {
    const double time = recording.checkpoints[place];
    const std::size_t gauge = time == 0 ? series.gauges.back() : series.gauges.front();
    from_column(recording.column(place, gauge), [time](double, double held) {
      return time == 0 ? held : std::min(held / time, 1.0);
    });
  } else if (!series.factors.empty()) {
    std::copy_n(&discounted_[observable.series][place * capacity_], values.size(), values.begin());
  } else {
    std::ranges::fill(values, 0);
    for (const std::size_t gauge : series.gauges) {
      from_column(recording.column(place, gauge), std::plus<>());
    }
  }
}

void Tallier::discount(std::size_t series, std::size_t runs) {
  const std::vector<double>& factors = plan_.series[series].factors;
  if (factors.empty()) return;
  const Recording& recording = plan_.recordings[plan_.series[series].network];
  const std::vector<double>& rows = rows_[plan_.series[series].network];
  const std::size_t row_size = recording.row_size();
  std::vector<double>& totals = discounted_[series];
  totals.resize(factors.size() * capacity_);
  for (std::size_t run = 0; run < runs; ++run) {
    double before = 0;
    double total = 0;
    for (std::size_t place = 0; place < factors.size(); ++place) {
      double earned = 0;
      for (const std::size_t gauge : plan_.series[series].gauges) {
        earned += rows[run * row_size + recording.column(place, gauge)];
      }
      total += (earned - before) * factors[place];
      totals[place * capacity_ + run] = total;
      before = earned;
    }
  }
}

}  // namespace ftm::sampling
