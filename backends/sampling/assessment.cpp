#include "backends/sampling/assessment.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

namespace ftm::sampling {
namespace {

using backends::Bounded;
using backends::Verdict;
using runtime::Interval;
using runtime::Moments;

/// The chance that each end of a 95% interval may miss.
constexpr double usual_tail = 0.025;

/// How far below and above the mean a run may lie that is too rare to have been seen.
Interval reach_of_total(const Series& series, const Moments& sample, double time) {
  const double discount = series.question->discount;
  const double factor = std::max(discount_factor(0, discount), discount_factor(time, discount));
  const auto gain = [&](double step, double rate) {
    const double most = factor * (step + (time > 0 ? rate * time : 0));
    // Without a bound on the amounts, those seen give the scale.
    return std::isinf(most) && sample.max > sample.min
               ? std::copysign(sample.max - sample.min, most)
               : most;
  };
  const double loss = gain(series.gains.step.low, series.gains.rate.low);
  return {std::min(sample.mean, 0.0) + loss,
          std::max(sample.mean, 0.0) + gain(series.gains.step.high, series.gains.rate.high)};
}

Interval reach_of(const Series& series, const Moments& sample, std::size_t point) {
  if (series.kind == Series::Kind::Total) {
    return reach_of_total(series, sample, series.question->times[point]);
  }
  if (series.kind == Series::Kind::Lifetime) return {0, 2 * sample.max};
  return {0, 1};
}

/// The least or greatest of many estimates is wrong as soon as any one is.
double tail_for(const ir::ExprPool& formulas, std::span<const ir::ExprId> cone, double tail) {
  double answers = 0;
  bool picks = false;
  for (const ir::ExprId id : cone) {
    const ir::Op op = formulas[id].op;
    answers += op == ir::Op::Answer ? 1 : 0;
    picks = picks || op == ir::Op::Min || op == ir::Op::Max || ir::is_event(op);
  }
  return picks ? tail / std::max(answers, 1.0) : tail;
}

/// As `cost(...) - cost(...) with (p: 1)` does where `p` is 1 anyway.
bool cancels(const ir::Node& node, const Bounded& result) {
  return node.op == ir::Op::Subtract && node.operands[0] == node.operands[1] && result.value == 0;
}

}  // namespace

Assessment::Assessment(const Job& job, const Plan& plan, Tally& tally, Method method, int looks)
    : job_(job),
      plan_(plan),
      tally_(tally),
      method_(method),
      looks_(looks),
      covariance_([this](Observable one, Observable other) { return covariance(one, other); }) {
  passed_.reserve(tally.series.size());
  for (SeriesTally& series : tally.series) {
    if (series.window) series.window->sort();
    std::vector<std::uint64_t>& passed = passed_.emplace_back(series.passed);
    std::partial_sum(passed.begin(), passed.end(), passed.begin());
  }
}

Estimate Assessment::measure(const ir::Formula& formula, double precision) const {
  Estimate estimate{.points = std::vector<Bounded>(points_of({&formula, 1}))};
  for (std::size_t point = 0; point < estimate.points.size(); ++point) {
    estimate.points[point] = evaluate(formula, point, usual_tail).estimate;
  }
  estimate.precise = relative_width(estimate.points) <= precision;
  if (method_ == Method::Exact) {
    estimate.rows = causes(formula);
    estimate.notes = notes(formula);
    estimate.infinite = backends::questions_of(job_.formulas, formula);
    std::erase_if(estimate.infinite, [this](ir::QuestionId question) {
      return !job_.is_sampled(question) || tally_.series[plan_.series_of.at(question)].endless == 0;
    });
  }
  return estimate;
}

Verdict Assessment::verdict(const ir::Requirement& requirement) const {
  const std::size_t points = points_of(std::array{requirement.left, requirement.right});
  const double tail = usual_tail / looks_;
  Verdict verdict = Verdict::Holds;
  for (std::size_t point = 0; point < points; ++point) {
    const Verdict here = verdict_at(requirement, point, tail);
    if (here == Verdict::Holds) continue;
    verdict = Verdict::Undecided;
    // Any one point can refute a curve, so the points share the risk of doing so wrongly.
    if (here == Verdict::Fails &&
        verdict_at(requirement, point, tail / static_cast<double>(points)) == Verdict::Fails) {
      return Verdict::Fails;
    }
  }
  return verdict;
}

Verdict Assessment::verdict_at(const ir::Requirement& requirement, std::size_t point,
                               double tail) const {
  const std::array sides{evaluate(requirement.left, point, tail),
                         evaluate(requirement.right, point, tail)};
  Bounded left = sides[0].estimate;
  Bounded right = sides[1].estimate;
  if (!sides[0].slopes.empty() && !sides[1].slopes.empty()) {
    left = combine({.op = ir::Op::Subtract}, sides, covariance_).estimate;
    right = Bounded::exactly(0);
  }
  return backends::decide({&left, 1}, requirement.relation, {&right, 1});
}

Uncertain Assessment::evaluate(const ir::Formula& formula, std::size_t point, double tail) const {
  const std::vector<ir::ExprId> cone = job_.formulas.cone(formula.expr);
  tail = tail_for(job_.formulas, cone, tail);
  std::vector<Uncertain> values;
  values.reserve(cone.size());
  std::vector<Uncertain> operands;
  for (const ir::ExprId id : cone) {
    const ir::Node& node = job_.formulas[id];
    if (node.op != ir::Op::Answer) {
      operands.clear();
      for (const ir::ExprId operand : node.operands) {
        operands.push_back(values[std::ranges::lower_bound(cone, operand) - cone.begin()]);
      }
      values.push_back(combine(node, operands, covariance_));
      if (cancels(node, values.back().estimate)) values.back() = {};
    } else if (const auto solved = job_.solved.find(node.index); solved != job_.solved.end()) {
      values.push_back({.estimate = backends::point_of(solved->second, point)});
    } else if (const auto known = job_.known.find(node.index); known != job_.known.end()) {
      values.push_back({.estimate = known->second[known->second.size() == 1 ? 0 : point]});
    } else {
      values.push_back(answer(plan_.observable(node.index, point), tail));
    }
  }
  return std::move(values.back());
}

Uncertain Assessment::answer(Observable observable, double tail) const {
  const Series& series = plan_.series[observable.series];
  const SeriesTally& sums = tally_.series[observable.series];
  const ir::Question& question = *series.question;
  if (sums.window) {
    const auto [low, high] = sums.window->interval(tail);
    return {.estimate = {sums.window->quantile(), low, high}, .sampled = true};
  }
  // One run that never fails proves the mean infinite.
  if (sums.endless > 0) return {.estimate = Bounded::exactly(ir::forever)};

  const Moments sample = moments(observable);
  const Interval reach = reach_of(series, sample, observable.point);
  const double farthest = std::max(std::max(reach.high, sample.max) - sample.mean,
                                   sample.mean - std::min(reach.low, sample.min));
  Uncertain result{.sampled = true,
                   .slopes = {{observable, question.complement ? -1 : 1}},
                   .unseen = farthest / sample.count};
  if (series.kind == Series::Kind::Passed || series.kind == Series::Kind::Holding) {
    result.estimate = chance(sample, question.complement, tail);
    return result;
  }
  const auto [low, high] = runtime::mean_interval(sample, reach, tail);
  const double fees =
      series.fees.empty()
          ? 0
          : fees_within(series.fees, question.times[observable.point], question.discount);
  result.estimate = question.complement ? Bounded{1 - sample.mean, 1 - high, 1 - low}
                                        : Bounded{sample.mean + fees, low + fees, high + fees};
  return result;
}

Moments Assessment::moments(Observable observable) const {
  const Series& series = plan_.series[observable.series];
  if (series.kind != Series::Kind::Passed) {
    return tally_.series[observable.series].moments[observable.point];
  }
  return Moments::of_trials(passed_[observable.series][series.places[observable.point]],
                            tally_.runs);
}

Bounded Assessment::chance(const Moments& sample, bool complement, double tail) const {
  auto hits = static_cast<std::uint64_t>(std::llround(sample.mean * sample.count));
  if (complement) hits = tally_.runs - hits;
  const Moments trials = Moments::of_trials(hits, tally_.runs);
  const auto [low, high] = method_ == Method::Exact
                               ? runtime::binomial_interval(hits, tally_.runs, tail)
                               : runtime::mean_interval(trials, {0, 1}, tail);
  return {trials.mean, low, high};
}

double Assessment::covariance(Observable one, Observable other) const {
  const auto runs = static_cast<double>(tally_.runs);
  if (one == other) return moments(one).squares / (runs * runs);
  const auto pair =
      std::ranges::lower_bound(plan_.pairs, std::pair(std::min(one, other), std::max(one, other)));
  return tally_.pairs.at(pair - plan_.pairs.begin()).products / (runs * runs);
}

std::vector<EstimatedRow> Assessment::causes(const ir::Formula& formula) const {
  const ir::Node& node = job_.formulas[formula.expr];
  if (node.op != ir::Op::Answer || !job_.is_sampled(node.index)) return {};
  const Series& total = plan_.series[plan_.series_of.at(node.index)];
  std::multimap<double, EstimatedRow, std::greater<>> ranked;
  for (const std::size_t cause : total.causes) {
    EstimatedRow row{plan_.series[cause].name, std::vector<Bounded>(total.points())};
    for (std::size_t point = 0; point < total.points(); ++point) {
      row.points[point] = answer({cause, point}, usual_tail).estimate;
    }
    const double largest = std::ranges::max(row.points, {}, &Bounded::value).value;
    ranked.emplace(largest, std::move(row));
  }
  std::vector<EstimatedRow> rows;
  rows.reserve(ranked.size());
  for (auto& [largest, row] : ranked) rows.push_back(std::move(row));
  return rows;
}

std::vector<std::string> Assessment::notes(const ir::Formula& formula) const {
  std::vector<std::string> notes;
  for (const ir::QuestionId question : backends::questions_of(job_.formulas, formula)) {
    if (!job_.is_sampled(question)) continue;
    const std::uint64_t endless = tally_.series[plan_.series_of.at(question)].endless;
    if (endless == 0) continue;
    notes.push_back(
        fmt::format("the event never came in {} of {} runs, so its mean time is infinite", endless,
                    tally_.runs));
  }
  return notes;
}

double relative_width(std::span<const Bounded> points) {
  const auto is_finite = [](const Bounded& point) { return std::isfinite(point.value); };
  const bool some_finite = std::ranges::any_of(points, is_finite);
  double half_width = 0;
  double size = 0;
  for (const Bounded& point : points) {
    if (is_finite(point)) size = std::max(size, std::abs(point.value));
    if (point.low != point.high && (is_finite(point) || !some_finite)) {
      half_width = std::max(half_width, (point.high - point.low) / 2);
    }
  }
  return half_width == 0 ? 0 : half_width / size;
}

}  // namespace ftm::sampling
