#include "backends/stpn/measures.h"

#include "backends/stpn/space/graph.h"

namespace ftm::stpn {
namespace {

using Asked = ir::Question::Kind;

constexpr std::size_t event_channel = level_channel(0);

struct Estimate {
  Real value = 0;
  Real error = 0;
};

class Measurer {
 public:
  Measurer(const ir::Question& question, Markings& markings, Timeline& timeline)
      : question_(question),
        markings_(markings),
        timebase_(markings.timebase()),
        timeline_(timeline),
        record_(timeline.record()) {}

  backends::Solution run(std::span<const double> times) {
    if (question_.kind == Asked::Mttf) {
      add(mean_time());
    } else if (question_.kind == Asked::TimeTo) {
      add(time_to_level());
    } else {
      // The latest time comes first, so that one window can serve them all.
      double latest = 0;
      for (const double time : times) latest = time < ir::forever ? std::max(latest, time) : latest;
      timeline_.reach(timebase_.ticks(latest));
      const bool is_chance = question_.kind <= Asked::MeanUnavailability;
      is_chance ? add_chances(times) : add_totals(times);
    }
    return std::move(solution_);
  }

 private:
  /// The laws' own parameters are rounded, too.
  void add(Estimate estimate) {
    const bool is_finite = std::isfinite(estimate.value);
    solution_.values.push_back(static_cast<double>(estimate.value));
    solution_.errors.push_back(
        static_cast<double>(is_finite ? estimate.error + 1e-13L * estimate.value : 0));
  }

  Reading read(double hours) {
    const Ticks time = timebase_.ticks(hours);
    if (time == endless) throw Refused({}, far_apart);
    timeline_.reach(time);
    return record_.at(time);
  }

  void add_chances(std::span<const double> times) {
    for (const double hours : times) {
      const bool is_beyond = timebase_.ticks(hours) == endless;
      if (is_beyond && hours < ir::forever && markings_.slowest() > endless >> 30) {
        throw Refused({}, far_apart);
      }
      const Reading reading = is_beyond ? in_the_end() : read(hours);
      const Real span = in_units(timebase_.ticks(hours));
      const bool is_mean = question_.kind == Asked::MeanUnavailability && !is_beyond && span > 0;
      Estimate chance{
          is_mean ? reading.integrals[event_channel] / span : reading.sums[event_channel],
          reading.lost};
      // If only lost runs are left, what has not met the event is what has ended without it.
      const Real spared = reading.sums[ended_channel] - chance.value;
      if (question_.kind == Asked::Unreliability && 1 - chance.value - spared <= reading.lost) {
        chance = {question_.complement ? spared : 1 - spared, 2 * reading.lost};
      } else if (question_.complement) {
        chance.value = 1 - chance.value;
      }
      add({std::clamp<Real>(chance.value, 0, 1), std::min<Real>(chance.error, 1)});
    }
  }

  Reading in_the_end() {
    timeline_.finish();
    if (!record_.cycle()) return record_.last();
    const Cycle cycle = *record_.cycle();
    if (cycle.leak > 0) return record_.after_cycles(infinitely);
    check_recurrence();
    // The drift is bounded only over a finite time, here a hundred of the slowest waits.
    const Real count =
        100 * std::max<Real>(1, in_units(markings_.slowest()) / in_units(cycle.length));
    Reading reading = record_.last();
    reading.lost = record_.after_cycles(count).lost;
    reading.sums[event_channel] = (record_.last().integrals[event_channel] -
                                   record_.at(cycle.start).integrals[event_channel]) /
                                  in_units(cycle.length);
    constexpr int samples = 61;
    for (int i = 0; i < samples && question_.kind == Asked::Unavailability; ++i) {
      const Real level = record_.at(cycle.start + cycle.length / samples * i).sums[event_channel];
      if (markings_.calendars().empty() &&
          std::abs(level - reading.sums[event_channel]) <= reading.lost)
        continue;
      throw Refused(
          {},
          "fixed times keep the chance at a time from settling; `within: forever` gives its mean");
    }
    return reading;
  }

  /// A way out, however rare, would decide the long run.
  void check_recurrence() {
    const Graph graph(markings_);
    const std::vector<MarkingId> present = timeline_.present();
    const std::vector<bool> returns = graph.leading_to({present.front()});
    const std::vector<bool> follows = graph.following(present);
    for (MarkingId id = 0; id < follows.size(); ++id) {
      if (follows[id] && !returns[id]) {
        throw Refused({}, "the long run depends on markings that may be left for good");
      }
    }
  }

  Estimate mean_time() {
    timeline_.finish();
    const Reading end = record_.cycle() && record_.cycle()->leak > 0
                            ? record_.after_cycles(infinitely)
                            : record_.last();
    if (end.sums[ended_channel] - end.sums[event_channel] > 4 * end.lost) return {infinitely};
    const Graph graph(markings_);
    std::vector<MarkingId> goals;
    for (MarkingId id = 0; id < markings_.size(); ++id) {
      if (markings_[id].is_goal) goals.push_back(id);
    }
    const std::vector<bool> can_fail = graph.leading_to(goals);
    const auto is_safe = [&](MarkingId id) { return !can_fail[id]; };
    if (goals.empty() || std::ranges::any_of(timeline_.present(), is_safe)) return {infinitely};
    if (std::ranges::count(can_fail, false) > 0 ||
        (record_.cycle() && record_.cycle()->leak == 0)) {
      throw Refused({}, "it cannot tell whether the event is sure to come");
    }
    const Real span = in_units(record_.end());
    Real mean = span * record_.last().sums[event_channel] - record_.last().integrals[event_channel];
    Real rest = in_units(markings_.slowest());
    if (const std::optional<Cycle>& cycle = record_.cycle()) {
      const Real before =
          in_units(cycle->start) - record_.at(cycle->start).integrals[event_channel];
      mean = before + (span - record_.last().integrals[event_channel] - before) / cycle->leak;
      rest = std::max(rest, in_units(cycle->length) / cycle->leak);
    }
    // How long the lost runs would have lived is not known, and is taken generously.
    const Real error = end.lost * (span + 10 * std::max(mean, rest));
    return {mean * timebase_.hours_in_unit(), error * timebase_.hours_in_unit()};
  }

  /// The first time at which the chance, moved by so many times its error, reaches the target.
  Real first_time(Real target, int errors, Ticks latest) const {
    const auto is_reached = [&](Ticks time) {
      const Reading reading = record_.at(time);
      return reading.sums[event_channel] + errors * (reading.lost + 1e-15L * target) >= target;
    };
    if (is_reached(0)) return 0;
    Ticks early = 0;
    while (latest - early > std::max<Ticks>(latest >> 52, 1)) {
      const Ticks middle = early + (latest - early) / 2;
      (is_reached(middle) ? latest : early) = middle;
    }
    return timebase_.hours(latest);
  }

  Estimate time_to_level() {
    const Real target = 1 - Real{question_.level};
    for (Ticks time = std::clamp<Ticks>(markings_.slowest(), 1, endless / 8); time < endless / 4;
         time *= 4) {
      timeline_.reach(time);
      const Reading reading = record_.at(time);
      if (reading.sums[event_channel] - 2 * reading.lost - 1e-15L * target >= target) {
        const Real value = first_time(target, 0, time);
        return {value, std::max(value - first_time(target, 1, time),
                                first_time(target, -1, time) - value)};
      }
      if (!timeline_.has_ended()) continue;
      if (record_.last().sums[event_channel] + record_.last().lost + 1e-15L < target)
        return {infinitely};
      if (time > record_.end()) break;
    }
    throw Refused({}, "it cannot tell whether the reliability ever falls to this level");
  }

  Estimate total_of(const Reading& reading, std::size_t gauge, double hours) const {
    const Markings::Extremes most = markings_.extremes(gauge);
    const Real span = in_units(timebase_.ticks(hours));
    return {reading.sums[impulse_channel(gauge)] +
                reading.integrals[level_channel(gauge)] * timebase_.hours_in_unit(),
            reading.lost * (most.level * hours + most.pace * span + most.burst)};
  }

  /// Summed by parts: what is earned by a year's end counts by how much more that year weighs than
  /// the next.
  std::vector<Estimate> discounted_totals(double hours) {
    constexpr double hours_a_year = 8760;
    const double discount = question_.kind == Asked::Cost ? question_.discount : 0;
    const double years =
        discount == 0 ? 1 : std::max(1.0, std::ceil(hours / hours_a_year * (1 - 1e-12)));
    if (years > 100'000) {
      throw Refused({}, "costs are discounted year by year, and over at most 100,000 years");
    }
    std::vector<Estimate> totals(markings_.gauges());
    for (int year = 1; year <= years; ++year) {
      const double end = year == years ? hours : year * hours_a_year;
      const Real weight =
          std::pow(1.0L + discount, -year) * (year == years ? 1 : discount / (1.0L + discount));
      const Reading reading = read(end);
      for (std::size_t gauge = 0; gauge < totals.size(); ++gauge) {
        const Estimate total = total_of(reading, gauge, end);
        totals[gauge].value += weight * total.value;
        totals[gauge].error += std::abs(weight) * total.error;
      }
    }
    return totals;
  }

  void add_totals(std::span<const double> times) {
    if (std::ranges::count(times, ir::forever) > 0)
      throw Refused({}, "a total needs a finite time");
    const ir::Network& network = markings_.network();
    std::vector<backends::Row> rows;
    for (const ir::RewardId reward : std::get<ir::Total>(network.probes[0].watch).rewards) {
      rows.push_back({network.rewards[reward].name, {{}}});
    }
    for (const double hours : times) {
      Estimate sum;
      const std::vector<Estimate> totals = discounted_totals(hours);
      for (std::size_t gauge = 0; gauge < totals.size(); ++gauge) {
        const Real value = std::max<Real>(totals[gauge].value, 0);
        sum = {sum.value + value, sum.error + totals[gauge].error};
        rows[gauge].cells[0].push_back(static_cast<double>(value));
      }
      add(sum);
    }
    if (question_.kind != Asked::Causes && question_.split == ir::Question::Split::None) return;
    solution_.columns = {"value"};
    solution_.rows = std::move(rows);
  }

  const ir::Question& question_;
  Markings& markings_;
  const Timebase& timebase_;
  Timeline& timeline_;
  const Record& record_;
  backends::Solution solution_;
};

}  // namespace

backends::Solution measure(const ir::Question& question, std::span<const double> times,
                           Markings& markings, Timeline& timeline) {
  return Measurer(question, markings, timeline).run(times);
}

}  // namespace ftm::stpn
