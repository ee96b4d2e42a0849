#include "backends/exact/tables/importance.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

#include "backends/exact/curves/convolution.h"
#include "backends/exact/refused.h"
#include "backends/exact/tables/involvement.h"
#include "backends/exact/tables/sensitivity.h"

namespace ftm::exact {
namespace {

/// What one fault does to an event at one time.
struct Effect {
  /// The event's chance if the fault is failed from the start, and if it never fails.
  Sensitivity sensitivity;
  /// How much of the event's chance would go with the fault.
  double excess = 0;
  /// That some cut set with the fault holds.
  Chance involved;
};

/// The effects of a tree's faults, those behind its delays included.
class Effects {
 public:
  Effects(const Tree& tree, const Limits& limits) : tree_(tree), limits_(limits) {
    try {
      involvement_.emplace(tree.diagram, limits);
    } catch (const TooLarge&) {
      knows_involvement_ = false;
    }
    for (std::size_t index = 0; index < tree.variables.size(); ++index) {
      const Variable& variable = tree.variables[index];
      if (variable.kind == Variable::Kind::Fault) faults_.push_back({&variable, index});
      if (variable.kind == Variable::Kind::Delay) add_delayed_faults(index);
    }
    std::ranges::stable_sort(faults_, {}, [](const Fault& fault) { return fault.variable->rank; });
  }

  std::size_t size() const { return faults_.size(); }
  const Variable& fault(std::size_t row) const { return *faults_[row].variable; }
  bool knows_involvement() const { return knows_involvement_; }

  std::vector<Effect> at(double time) const {
    std::vector<Chance> events(tree_.diagram.events());
    std::unordered_map<const Curve*, Chance> known;
    for (std::size_t i = 0; i < tree_.variables.size(); ++i) {
      const auto [entry, is_new] = known.try_emplace(tree_.variables[i].curve.get());
      if (is_new) entry->second = entry->first->at(time);
      events[1 + i] = entry->second;
    }
    std::vector<Chance> nodes;
    evaluate_modules(tree_.diagram, events, nodes);
    const std::vector<Sensitivity> sensitivities = sensitivities_of(tree_.diagram, events, limits_);
    const std::vector<double> involved =
        involvement_ ? involvement_->at(events) : std::vector<double>(2 * events.size());

    std::vector<Effect> effects;
    effects.reserve(faults_.size());
    for (const Fault& fault : faults_) {
      const Chance own = events[1 + fault.index];
      const Sensitivity& outer = sensitivities[1 + fault.index];
      const bool is_direct = !fault.if_failed;
      const Chance if_failed = is_direct ? Chance::of(1) : fault.if_failed->at(time);
      const Chance if_sound = is_direct ? Chance::of(0) : fault.if_sound->at(time);
      const Chance within = is_direct ? own : fault.involved->at(time);
      effects.push_back({{mixture(if_failed, outer.if_holds, outer.if_clear),
                          mixture(if_sound, outer.if_holds, outer.if_clear),
                          outer.slope * difference(if_failed, if_sound)},
                         outer.slope * (is_direct ? own.holds : difference(own, if_sound)),
                         Chance::of(involved[edge_to(1 + fault.index)] * within.holds)});
    }
    return effects;
  }

  /// The convolutions of all the faults ask for much the same times.
  const Effect& remembered(double time, std::size_t row) const {
    if (remembered_.size() * faults_.size() > limits_.bytes / 1024) remembered_.clear();
    auto known = remembered_.find(time);
    if (known == remembered_.end()) known = remembered_.emplace(time, at(time)).first;
    return known->second[row];
  }

 private:
  struct Fault {
    const Variable* variable = nullptr;
    /// The variable of this tree that it is, or lies behind.
    std::size_t index = 0;
    /// Behind a delay: what the three chances of its Effect come to after that delay.
    CurvePtr if_failed, if_sound, involved;
  };

  class EffectCurve final : public PointCurve {
   public:
    using Part = Chance (*)(const Effect&);

    EffectCurve(std::shared_ptr<const Effects> effects, std::size_t row, Part part)
        : PointCurve({effects->tree_.causes.empty(), effects->tree_.curve->traits.scale}),
          effects_(std::move(effects)),
          row_(row),
          part_(part) {}

    void add_kinks(double until, std::vector<Kink>& kinks) const override {
      kinks.push_back({0, 0});
      effects_->tree_.curve->add_kinks(until, kinks);
    }

   private:
    Chance value(double time) const override {
      Chance chance = part_(effects_->remembered(time, row_));
      // The pass keeps no errors, and a convolution must not chase its noise.
      if (!traits.closed_form) chance.error += 1e-10 * chance.holds;
      chance.error += 1e-15 * chance.holds;
      return chance;
    }

    std::shared_ptr<const Effects> effects_;
    std::size_t row_;
    Part part_;
  };

  void add_delayed_faults(std::size_t index) {
    const auto inner = std::make_shared<const Effects>(*tree_.causes.at(index), limits_);
    knows_involvement_ = knows_involvement_ && inner->knows_involvement_;
    for (std::size_t row = 0; row < inner->size(); ++row) {
      const auto after_delay = [&](EffectCurve::Part part) {
        return delayed(std::make_shared<EffectCurve>(inner, row, part),
                       *tree_.variables[index].delay, limits_);
      };
      faults_.push_back({&inner->fault(row), index,
                         after_delay([](const Effect& e) { return e.sensitivity.if_holds; }),
                         after_delay([](const Effect& e) { return e.sensitivity.if_clear; }),
                         after_delay([](const Effect& e) { return e.involved; })});
    }
  }

  const Tree& tree_;
  Limits limits_;
  std::optional<Involvement> involvement_;
  bool knows_involvement_ = true;
  std::vector<Fault> faults_;
  mutable std::map<double, std::vector<Effect>> remembered_;
};

double peak_of(const backends::Row& row) {
  double peak = 0;
  for (const double slope : row.cells[0]) peak = std::max(peak, std::abs(slope));
  // Rounded, so that equal faults keep their order.
  return static_cast<float>(std::log(peak));
}

}  // namespace

backends::Solution importance_of(const Tree& tree, std::span<const double> times,
                                 const Limits& limits) {
  const Effects effects(tree, limits);
  backends::Solution solution{
      .columns = {"birnbaum", "fussell_vesely", "criticality", "raw", "rrw"}};
  if (effects.size() * times.size() > limits.bytes / 64) {
    throw Refused({}, "the table would not fit in memory; ask for fewer times");
  }
  for (std::size_t row = 0; row < effects.size(); ++row) {
    solution.rows.push_back({effects.fault(row).name, {5, std::vector<double>(times.size())}});
  }
  const std::vector<Bounded> tops = tree.curve->sample(times, false, 1);
  for (std::size_t point = 0; point < times.size(); ++point) {
    limits.check_interrupt();
    const double top = tops[point].value;
    solution.values.push_back(top);
    solution.errors.push_back(tops[point].error);
    const std::vector<Effect> now = effects.at(times[point]);
    for (std::size_t row = 0; row < now.size(); ++row) {
      const auto& [sensitivity, excess, involved] = now[row];
      const std::array cells{sensitivity.slope, std::min(involved.holds / top, 1.0), excess / top,
                             sensitivity.if_holds.holds / top, top / sensitivity.if_clear.holds};
      for (std::size_t i = 0; i < cells.size(); ++i)
        solution.rows[row].cells[i][point] = cells[i] + 0.0;
    }
  }
  std::ranges::stable_sort(solution.rows, std::greater(), peak_of);
  if (std::ranges::count(solution.values, 0.0) > 0) {
    solution.notes.emplace_back("where the event's chance is 0, ratios of 0 to it are undefined");
  }
  if (!effects.knows_involvement()) {
    solution.columns.erase(solution.columns.begin() + 1);
    for (backends::Row& row : solution.rows) row.cells.erase(row.cells.begin() + 1);
    solution.notes.emplace_back(
        "`fussell_vesely` is left out, as the unions of the cut sets do not fit in memory");
  }
  return solution;
}

}  // namespace ftm::exact
