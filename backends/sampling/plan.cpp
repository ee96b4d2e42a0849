#include "backends/sampling/plan.h"

#include <algorithm>
#include <array>
#include <limits>
#include <set>

#include <fmt/core.h>

#include "ir/error.h"
#include "ir/overloaded.h"

namespace ftm::sampling {
namespace {

using Asked = ir::Question::Kind;
using Split = ir::Question::Split;

constexpr std::size_t max_row_size = 2'000'000;

template <class Value>
void sort_without_repeats(std::vector<Value>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

std::size_t place_among(const std::vector<double>& sorted, double time) {
  return static_cast<std::size_t>(std::ranges::lower_bound(sorted, time) - sorted.begin());
}

/// Adds a series for each probe of one network, and what it needs to that network's recording.
class Planner {
 public:
  Planner(const ir::Network& network, Plan& plan)
      : network_(network),
        gains_(possible_gains(network)),
        plan_(plan),
        first_series_(plan.series.size()) {}

  std::size_t add(const ir::Probe& probe, bool with_causes) {
    const ir::Question& question = probe.question;
    if (const auto refused = refusal(question)) throw ir::Bug(refused->reason);
    Series series = ir::match(
        probe.watch, [&](const ir::Passage& passage) { return of_passage(question, passage); },
        [&](const ir::Snapshot& snapshot) {
          return Series{.kind = Series::Kind::Holding, .gauges = {gauge(snapshot.event)}};
        },
        [&](const ir::Total& total) { return of_total(question, total.rewards); });
    series.question = &question;
    if (!std::holds_alternative<ir::Passage>(probe.watch)) add_checkpoints(question);
    if (with_causes && (question.kind == Asked::Causes || question.split != Split::None)) {
      for (const ir::RewardId reward : std::get<ir::Total>(probe.watch).rewards) {
        series.causes.push_back(plan_.series.size());
        plan_.series.push_back(of_total(question, {&reward, 1}));
        plan_.series.back().name = network_.rewards[reward].name;
      }
    }
    plan_.series.push_back(std::move(series));
    return plan_.series.size() - 1;
  }

  void finish() && {
    std::vector<double>& checkpoints = recording_.checkpoints;
    sort_without_repeats(checkpoints);
    for (Series& series : std::span(plan_.series).subspan(first_series_)) {
      series.network = plan_.recordings.size();
      const ir::Question& question = *series.question;
      const bool passed = series.kind == Series::Kind::Passed;
      for (const double time : question.times) {
        series.places.push_back(passed ? place_among(series.deadlines, deadline(time))
                                       : place_among(checkpoints, time));
      }
      if (passed || question.times.empty()) continue;
      check_size(question);
      if (question.discount == 0) continue;
      for (std::size_t place = 0; place <= std::ranges::max(series.places); ++place) {
        series.factors.push_back(discount_factor(checkpoints[place], question.discount));
      }
    }
    plan_.recordings.push_back(std::move(recording_));
  }

 private:
  /// A passage that comes at `time` on paper may be a rounding error late.
  static double deadline(double time) {
    return std::min(time * (1 + 1e-13), std::numeric_limits<double>::max());
  }

  Series of_passage(const ir::Question& question, const ir::Passage& watch) {
    std::vector<Recording::Passage>& passages = recording_.passages;
    Series series{.passage = static_cast<std::size_t>(
                      std::ranges::find(passages, watch.reached, &Recording::Passage::reached) -
                      passages.begin())};
    if (series.passage == passages.size()) passages.push_back({watch.reached, 0});
    double& horizon = passages[series.passage].horizon;
    if (question.kind != Asked::Unreliability) {
      series.kind = question.kind == Asked::Mttf ? Series::Kind::Lifetime : Series::Kind::Quantile;
      horizon = ir::forever;
    }
    for (const double time : question.times) {
      horizon = std::max(horizon, time);
      series.deadlines.push_back(deadline(time));
    }
    sort_without_repeats(series.deadlines);
    return series;
  }

  Series of_total(const ir::Question& question, std::span<const ir::RewardId> rewards) {
    Series series{.kind = Series::Kind::Total, .question = &question};
    for (const ir::RewardId id : rewards) {
      const ir::Reward& reward = network_.rewards[id];
      series.gauges.push_back(gauge(id));
      series.fees.insert(series.fees.end(), reward.fees.begin(), reward.fees.end());
      runtime::Interval& step = series.gains.step;
      step = {std::min(step.low, gains_[id].step.low), std::max(step.high, gains_[id].step.high)};
      series.gains.rate.low += gains_[id].rate.low;
      series.gains.rate.high += gains_[id].rate.high;
    }
    if (question.kind == Asked::MeanUnavailability) {
      series.kind = Series::Kind::Share;
      if (std::ranges::min(question.times) == 0) {
        series.gauges.push_back(gauge(network_.rewards[rewards.front()].rate));
      }
    }
    return series;
  }

  std::size_t gauge(const Recording::Gauge& wanted) {
    const auto [entry, added] = gauges_.try_emplace(wanted, gauges_.size());
    if (added) recording_.gauges.push_back(wanted);
    return entry->second;
  }

  void add_checkpoints(const ir::Question& question) {
    std::vector<double>& checkpoints = recording_.checkpoints;
    checkpoints.insert(checkpoints.end(), question.times.begin(), question.times.end());
    if (question.discount == 0) return;
    const double last = std::ranges::max(question.times);
    for (int year = 1; year * hours_in_year < last; ++year) {
      checkpoints.push_back(year * hours_in_year);
    }
  }

  void check_size(const ir::Question& question) const {
    if (recording_.row_size() <= max_row_size) return;
    throw ir::ModelError(
        ir::ModelError::Kind::PastLimit, question.span,
        fmt::format("each run would record {} quantities at {} times, and the limit is {} numbers",
                    recording_.gauges.size(), recording_.checkpoints.size(), max_row_size),
        "use a longer step, or move the curves to a study of their own");
  }

  const ir::Network& network_;
  std::vector<Gains> gains_;
  std::map<Recording::Gauge, std::size_t> gauges_;
  Recording recording_;
  Plan& plan_;
  std::size_t first_series_;
};

/// The simulated questions that the formulas read.
std::set<ir::QuestionId> sampled_in(const Job& job, std::span<const ir::Formula> formulas) {
  std::set<ir::QuestionId> sampled;
  for (const ir::Formula& formula : formulas) {
    for (const ir::QuestionId question : backends::questions_of(job.formulas, formula)) {
      if (job.is_sampled(question)) sampled.insert(question);
    }
  }
  return sampled;
}

void add_pairs(Plan& plan, const Job& job, std::span<const ir::Formula> formulas) {
  std::set<ir::QuestionId> questions = sampled_in(job, formulas);
  std::erase_if(questions, [&](ir::QuestionId question) {
    return plan.series[plan.series_of.at(question)].kind == Series::Kind::Quantile;
  });
  for (std::size_t point = 0; point < points_of(formulas); ++point) {
    for (const ir::QuestionId one : questions) {
      for (const ir::QuestionId other : questions) {
        const std::pair pair(plan.observable(one, point), plan.observable(other, point));
        if (pair.first < pair.second) plan.pairs.push_back(pair);
      }
    }
  }
}

}  // namespace

Observable Plan::observable(ir::QuestionId question, std::size_t point) const {
  const std::size_t index = series_of.at(question);
  return {index, series[index].points() == 1 ? 0 : point};
}

std::size_t points_of(std::span<const ir::Formula> formulas) {
  std::size_t points = 1;
  for (const ir::Formula& formula : formulas) {
    if (formula.axis) points = std::max(points, formula.axis->points.size());
  }
  return points;
}

Plan make_plan(const Job& job) {
  std::vector<ir::Formula> formulas = job.measures;
  for (const ir::Requirement& requirement : job.requirements) {
    formulas.insert(formulas.end(), {requirement.left, requirement.right});
  }
  const std::set<ir::AnswerId> sampled = sampled_in(job, formulas);
  Plan plan;
  std::size_t first_probe = 0;
  for (const ir::Network* network : job.networks()) {
    Planner planner(*network, plan);
    for (const ir::AnswerId question : sampled) {
      const std::size_t probe = job.probes.at(question);
      if (probe < first_probe || probe >= first_probe + network->probes.size()) continue;
      const bool shown = std::ranges::any_of(job.measures, [&](const ir::Formula& measure) {
        const ir::Node& node = job.formulas[measure.expr];
        return node.op == ir::Op::Answer && node.index == question;
      });
      plan.series_of[question] = planner.add(network->probes[probe - first_probe], shown);
    }
    std::move(planner).finish();
    first_probe += network->probes.size();
  }
  for (std::size_t i = 0; i < job.streams.size(); ++i) plan.recordings[i].streams = job.streams[i];
  for (const ir::Formula& measure : job.measures) add_pairs(plan, job, {&measure, 1});
  for (const ir::Requirement& requirement : job.requirements) {
    add_pairs(plan, job, std::array{requirement.left, requirement.right});
  }
  sort_without_repeats(plan.pairs);
  return plan;
}

Plan make_plan(const ir::Network& network) {
  Plan plan;
  Planner planner(network, plan);
  for (const ir::Probe& probe : network.probes) {
    if (!refusal(probe.question)) planner.add(probe, false);
  }
  std::move(planner).finish();
  return plan;
}

}  // namespace ftm::sampling
