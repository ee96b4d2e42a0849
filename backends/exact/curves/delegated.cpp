#include "backends/exact/curves/delegated.h"

#include <algorithm>
#include <map>

#include "backends/exact/curves/duration.h"
#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

/// The module's questions; the complement of each comes just after it.
constexpr ir::QuestionId point_question = 0;
constexpr ir::QuestionId mean_question = 2;

double shortest_life(const ir::Model& model) {
  double shortest = ir::forever;
  const auto consider = [&shortest](const ir::Law& law) {
    if (const double mean = mean_of(law); mean > 0) shortest = std::min(shortest, mean);
  };
  for (const ir::Fault& fault : model.faults) consider(fault.phases[0].law);
  for (const ir::Shock& shock : model.shocks) consider(shock.law);
  for (const ir::Transition& transition : model.transitions) {
    if (transition.law) consider(*transition.law);
  }
  // Tasks and delays may change it even if no fault does.
  return shortest == ir::forever ? 1 : shortest;
}

class DelegatedCurve final : public Curve {
 public:
  DelegatedCurve(ir::Model model, const Delegate& delegate)
      : Curve({.closed_form = false, .scale = shortest_life(model)}) {
    for (const ir::Task& task : model.tasks) {
      if (const auto* ticks = std::get_if<ir::Periodic>(&task.schedule)) ticks_.push_back(*ticks);
    }
    solver_ = delegate(std::move(model));
  }

  void evaluate(std::span<const double> times, std::span<Chance> chances) const override {
    std::vector<double> missing;
    for (const double time : times) {
      if (!known_.contains(time)) missing.push_back(time);
    }
    std::ranges::sort(missing);
    missing.erase(std::ranges::unique(missing).begin(), missing.end());
    const std::vector<Chance> found = ask(point_question, missing);
    for (std::size_t i = 0; i < missing.size(); ++i) known_[missing[i]] = found[i];
    for (std::size_t i = 0; i < times.size(); ++i) chances[i] = known_[times[i]];
  }

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    kinks.push_back({0, 0});
    for (const ir::Periodic& ticks : ticks_) add_ticks(ticks, until, kinks);
    // The event may come and go soon after the start or a tick, which quadrature must be shown.
    constexpr double step = 64;
    double age = traits.scale;
    while (age * step < std::min(until, 1e300)) {
      age *= step;
      kinks.push_back({age, 4});
      for (const ir::Periodic& ticks : ticks_) {
        if (age < ticks.period) add_ticks({ticks.first + age, ticks.period}, until, kinks);
      }
    }
  }

  LongRun long_run() const override {
    return {constant_curve(ask(mean_question, {ir::forever})[0]), {}, !ticks_.empty()};
  }

 private:
  backends::Solution answer(ir::QuestionId question, std::span<const double> times) const {
    if (times.empty()) return {};
    backends::Outcome outcome = solver_(question, times);
    if (auto* refusal = std::get_if<backends::Refusal>(&outcome))
      throw Refused(std::move(*refusal));
    return std::get<backends::Solution>(std::move(outcome));
  }

  /// The complement is asked for only where taking from 1 would lose digits.
  std::vector<Chance> ask(ir::QuestionId question, const std::vector<double>& times) const {
    constexpr double nearly_sure = 0.99;
    const backends::Solution direct = answer(question, times);
    std::vector<double> late;
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (direct.values[i] > nearly_sure) late.push_back(times[i]);
    }
    const backends::Solution complement = answer(question + 1, late);
    std::vector<Chance> chances;
    chances.reserve(times.size());
    for (std::size_t i = 0, next = 0; i < times.size(); ++i) {
      const bool is_late = direct.values[i] > nearly_sure;
      const backends::Solution& source = is_late ? complement : direct;
      const std::size_t at = is_late ? next++ : i;
      chances.push_back(
          Chance{source.values[at], 1 - source.values[at], source.errors[at]}.negated_if(is_late));
    }
    return chances;
  }

  ModuleSolver solver_;
  std::vector<ir::Periodic> ticks_;
  mutable std::map<double, Chance> known_;
};

}  // namespace

CurvePtr delegated_curve(ir::Submodel module, ir::Question::Kind kind, const Delegate& delegate) {
  const auto add_both_sides = [&module](ir::Question::Kind asked) {
    for (const bool complement : {false, true}) {
      module.model.questions.push_back(
          {.kind = asked, .event = module.event, .times = {ir::forever}, .complement = complement});
    }
  };
  add_both_sides(kind);
  if (kind == ir::Question::Kind::Unavailability) {
    add_both_sides(ir::Question::Kind::MeanUnavailability);
  }
  return std::make_shared<DelegatedCurve>(std::move(module.model), delegate);
}

}  // namespace ftm::exact
