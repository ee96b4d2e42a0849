#include "backends/markov/analysis.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/markov/chain/lumping.h"

namespace ftm::markov {
namespace {

// The relative error from truncation that is aimed at, and that is accepted from interpolation.
constexpr double accuracy = 1e-10;
constexpr double interpolated_accuracy = 1e-6;
/// The work from which on interpolation is tried first.
constexpr double heavy_work = 1e10;

struct Attempt {
  std::vector<Estimate> results;
  bool is_accurate = false;
};

Attempt attempt(Transient& transient, std::span<const double> times, double tolerance,
                const Analysis::Measure& measure) {
  for (;;) {
    std::vector<Reading> readings;
    readings.reserve(times.size());
    for (const double time : times) readings.push_back(transient.at(time, times.back()));
    std::vector<Estimate> results = measure(readings);
    double factor = 1;
    for (const Estimate& result : results) {
      const double allowed = tolerance * std::abs(result.value);
      if (result.reducible <= allowed) continue;
      factor = std::min(factor, allowed > 0 ? allowed / result.reducible : negligible);
    }
    if (factor == 1 || !transient.refine(factor)) return {std::move(results), factor == 1};
  }
}

}  // namespace

Analysis::Analysis(Net net, const Reductions& reductions, Meter& meter)
    : net_(std::move(net)),
      reductions_(reductions),
      meter_(meter),
      schedule_(schedule_of(net_)),
      loan_(meter) {}

void Analysis::reset() {
  cycles_.reset();
  uniformisation_.reset();
  squaring_.reset();
}

const Chain& Analysis::chain(double horizon) {
  if (refusal_) throw Refused(*refusal_);
  if (!chain_ || (!schedule_.cycle() && horizon > horizon_)) build(horizon);
  return *chain_;
}

double Analysis::top_rate() {
  chain();
  return top_rate_;
}

Statistics Analysis::statistics() const {
  if (!chain_) return {};
  return {.states = chain_->states(), .transitions = chain_->transitions()};
}

void Analysis::build(double horizon) {
  if (!schedule_.cycle()) meter_.expect(1000 * schedule_.count(horizon));
  const std::set<TickKind> kinds = schedule_.kinds(horizon);
  const auto is_known = [this](TickKind kind) { return chain_->jumps.contains(kind); };
  if (!chain_ || !std::ranges::all_of(kinds, is_known)) {
    reset();
    chain_.reset();
    loan_.resize(0);
    try {
      chain_ = explore(net_, kinds, reductions_, meter_);
    } catch (const Refused& refusal) {
      refusal_ = refusal;
      throw;
    }
    loan_.resize(chain_->bytes());
    top_rate_ = chain_->top_rate();
    has_tried_lumping_ = false;
    // On a small chain it costs next to nothing.
    lump_if_it_pays(1e8);
  }
  horizon_ = horizon;
}

/// `work` is what the question at hand would take without it.
void Analysis::lump_if_it_pays(double work) {
  const auto round = static_cast<double>(3 * chain_->transitions() + 30 * chain_->states());
  const double rounds = std::min(work, meter_.work_left()) / 8 / round;
  if (!reductions_.lumping || has_tried_lumping_ || rounds < 16) return;
  has_tried_lumping_ = rounds > 64;
  reset();
  if (std::optional<Chain> lumped =
          lump(*chain_, static_cast<std::size_t>(std::min(rounds, 256.0)), meter_)) {
    chain_ = std::move(lumped);
    loan_.resize(chain_->bytes());
    top_rate_ = chain_->top_rate();
    has_tried_lumping_ = true;
  }
}

Propagator& Analysis::propagator(double horizon, double points) {
  const double stepping = uniformisation_work(*chain_, top_rate_, horizon);
  const double squaring = squaring_work(*chain_, top_rate_, horizon, points);
  if (squaring_ && squaring < stepping) return *squaring_;
  const bool prefers_steps = stepping <= std::min(squaring, meter_.work_left());
  // Without ticks the steps may end early, in a Tail. That is worth a try as long as the other way.
  constexpr double short_work = 1e8;
  constexpr double longest_try = 3e10;
  const bool may_end_early = schedule_.cycle() && schedule_.cycle()->length == 0;
  if (prefers_steps || (may_end_early && squaring > short_work)) {
    if (!uniformisation_) uniformisation_ = make_uniformisation(*chain_, meter_);
    if (prefers_steps) return *uniformisation_;
    const double trial = std::min({squaring / 2, meter_.work_left() / 2, longest_try});
    uniformisation_->at(horizon * (trial / stepping), horizon);
    if (uniformisation_->reaches_far()) return *uniformisation_;
  }
  // Squaring skips the zeros of its matrices, so it may well do with less.
  meter_.expect(std::min(stepping, squaring / 4));
  if (!squaring_) squaring_ = make_squaring(*chain_, meter_);
  return *squaring_;
}

std::vector<Estimate> Analysis::measure(std::span<const double> times, bool is_search,
                                        const Measure& measure) {
  if (times.empty()) return measure({});
  const double horizon = times.back();
  const auto points = static_cast<double>(times.size());
  chain(horizon);
  if (!uniformisation_ && !squaring_) {
    lump_if_it_pays(uniformisation_work(*chain_, top_rate_, horizon));
    const double work = uniformisation_work(*chain_, top_rate_, horizon);
    if (!is_search && work > heavy_work && schedule_.count(horizon) > 8 * points &&
        squaring_work(*chain_, top_rate_, horizon, points) > work / 8) {
      meter_.expect(work / 8);
      Attempt quick =
          attempt(*make_interpolation(*chain_, meter_), times, interpolated_accuracy, measure);
      if (quick.is_accurate) return std::move(quick.results);
    }
  }
  return attempt(propagator(horizon, is_search ? std::max(points, 100.0) : points), times, accuracy,
                 measure)
      .results;
}

Estimate Analysis::limit(Limit limit, std::size_t gauge) {
  if (!schedule_.cycle()) {
    refuse_period(
        "has no common period with the other tasks within a million runs, which an "
        "answer for all time needs");
  }
  chain();
  if (chain_->jumps.empty()) {
    return limit_of(limit, chain_->flow.to, chain_->flow.earns.column(gauge), chain_->initial,
                    meter_);
  }
  if (!cycles_) {
    const double end = schedule_.cycle()->start + schedule_.cycle()->length;
    lump_if_it_pays(8 * uniformisation_work(*chain_, top_rate_, end));
    cycles_.emplace(*chain_, propagator(end, 1), meter_);
  }
  return cycles_->limit(limit, gauge);
}

void Analysis::refuse_period(const std::string& reason) const {
  const std::vector<ir::Clock>& clocks = net_.network.clocks;
  const auto clock = std::find_if(clocks.rbegin(), clocks.rend(), [](const ir::Clock& candidate) {
    const auto* calendar = std::get_if<ir::Calendar>(&candidate.timing);
    return calendar != nullptr && calendar->times.period != ir::forever;
  });
  if (clock == clocks.rend()) throw Refused({}, "the schedule " + reason);
  throw Refused(clock->span, fmt::format("`{}` {}", clock->name, reason));
}

}  // namespace ftm::markov
