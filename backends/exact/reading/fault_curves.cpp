#include "backends/exact/reading/fault_curves.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/exact/curves/convolution.h"
#include "backends/exact/curves/duration.h"
#include "backends/exact/curves/periodic.h"
#include "backends/exact/curves/repair.h"
#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

std::string text_of(const std::vector<ir::Periodic>& ticks) {
  std::string text;
  for (const ir::Periodic& each : ticks) text += fmt::format(" {}+{}", each.first, each.period);
  return text;
}

ir::Law time_to_phase(const ir::Fault& fault, int phase) {
  ir::Series series;
  for (int i = 0; i + 1 < phase; ++i) series.laws.push_back(fault.phases[i].law);
  if (series.laws.size() == 1) return series.laws[0];
  const ir::Law life{std::move(series)};
  const std::vector<ir::Law> stages = stages_of(life);
  if (stages.size() > most_nested_stages) {
    throw Refused(fault.span, fmt::format("`{}` has more than {} phases with different laws",
                                          fault.name, most_nested_stages));
  }
  return stages.size() == 1 ? stages[0] : ir::Law{ir::Series{stages}};
}

std::optional<double> rate_of(const ir::Law& law) {
  const auto* exponential = law.as<ir::Exponential>();
  return exponential != nullptr ? std::optional(exponential->rate) : std::nullopt;
}

std::optional<ir::Gamma> as_gamma(const ir::Law& law) {
  if (const auto* gamma = law.as<ir::Gamma>()) return *gamma;
  if (const auto* erlang = law.as<ir::Erlang>()) {
    return ir::Gamma{static_cast<double>(erlang->stages), 1 / erlang->rate};
  }
  const std::optional<double> rate = rate_of(law);
  return rate ? std::optional(ir::Gamma{1, 1 / *rate}) : std::nullopt;
}

}  // namespace

CurvePtr FaultCurves::shared(std::string key, const std::function<CurvePtr()>& make) {
  if (const auto known = known_.find(key); known != known_.end()) return known->second;
  CurvePtr curve = make();
  return known_[std::move(key)] = std::move(curve);
}

CurvePtr FaultCurves::of_law(const ir::Law& law) {
  return shared(ir::to_string(law), [&] { return curve_of_law(law, limits_); });
}

CurvePtr FaultCurves::replaced(const ir::Law& law, const std::vector<ir::Periodic>& ticks) {
  if (ticks.empty()) return of_law(law);
  return shared("replaced " + ir::to_string(law) + text_of(ticks),
                [&] { return replaced_at(of_law(law), ticks); });
}

CurvePtr FaultCurves::given(const CurvePtr& narrower, const CurvePtr& wider) {
  const auto address = [](const CurvePtr& curve) { return static_cast<const void*>(curve.get()); };
  return shared(fmt::format("{} given {}", address(narrower), address(wider)),
                [&] { return conditional(narrower, wider); });
}

CurvePtr FaultCurves::of_fault(const ir::Fault& fault, int phase, const Upkeep& upkeep,
                               Reading reading) {
  const ir::Law life = time_to_phase(fault, phase);
  if (!upkeep.is_restored()) return of_law(life);
  if (reading == Reading::Passage) return first_passage(fault, life, upkeep);
  if (upkeep.obstacle) throw Refused(*upkeep.obstacle);
  if (const auto* now = life.as<ir::Probability>())
    return restored_for_good(fault, now->chance, upkeep);
  if (!upkeep.repair && (!upkeep.only_if_failed || is_memoryless(fault))) {
    return replaced(life, upkeep.ticks);
  }
  if (phase != fault.failed_phase()) {
    throw Refused(upkeep.span,
                  fmt::format("`{}` is restored, and its phases are read", fault.name));
  }
  if (upkeep.repair && (upkeep.ticks.empty() || !ir::is_instant(*upkeep.repair))) {
    return repaired(fault, life, upkeep, reading);
  }
  if (is_memoryless(fault)) return replaced(life, upkeep.ticks);
  return shared("tested " + ir::to_string(life) + text_of(upkeep.ticks), [&] {
    const CurvePtr curve = of_law(life);
    if (curve->at(0).holds > 0) {
      throw Refused(fault.span, fmt::format("`{}` may fail as soon as it is restored", fault.name));
    }
    return tested_at(curve->traits.closed_form ? curve : tabulated(curve), upkeep.ticks[0]);
  });
}

CurvePtr FaultCurves::first_passage(const ir::Fault& fault, const ir::Law& life,
                                    const Upkeep& upkeep) {
  if (upkeep.only_if_failed || is_memoryless(fault) || life.as<ir::Probability>() != nullptr) {
    return of_law(life);
  }
  if (upkeep.obstacle) throw Refused(*upkeep.obstacle);
  if (upkeep.ticks.size() > 1) {
    throw Refused(upkeep.span,
                  fmt::format("`{}` is restored on more than one schedule", fault.name));
  }
  return shared("first " + ir::to_string(life) + text_of(upkeep.ticks),
                [&] { return first_failure_if_replaced_at(of_law(life), upkeep.ticks[0]); });
}

CurvePtr FaultCurves::restored_for_good(const ir::Fault& fault, double chance,
                                        const Upkeep& upkeep) {
  ir::Series wait;
  if (!upkeep.ticks.empty()) {
    wait.laws.push_back(
        {ir::Fixed{std::ranges::min(upkeep.ticks, {}, &ir::Periodic::first).first}});
  }
  if (upkeep.repair) wait.laws.push_back(*upkeep.repair);
  const ir::Law law{std::move(wait)};
  if (stages_of(law).size() > most_nested_stages) {
    throw Refused(upkeep.span, fmt::format("the repair of `{}` has too many phases", fault.name));
  }
  return shared(fmt::format("{} until {}", chance, ir::to_string(law)),
                [&] { return failed_until(chance, of_law(law)); });
}

CurvePtr FaultCurves::repaired(const ir::Fault& fault, const ir::Law& life, const Upkeep& upkeep,
                               Reading reading) {
  const ir::Law& repair = *upkeep.repair;
  const std::optional<double> failure_rate = rate_of(life);
  const std::optional<double> repair_rate = rate_of(repair);
  if (mean_of(life) == ir::forever || repair_rate == 0.0) return of_law(life);
  const std::string key =
      ir::to_string(life) + " repaired " + ir::to_string(repair) + text_of(upkeep.ticks);
  if (failure_rate && repair_rate) {
    return shared(key, [&] {
      return upkeep.ticks.empty()
                 ? repaired_at_rate(*failure_rate, *repair_rate, 0)
                 : tested_and_repaired(*failure_rate, *repair_rate, upkeep.ticks[0]);
    });
  }
  const bool is_spread = !ir::has_atoms(life) || !ir::has_atoms(repair);
  const bool is_steady = reading == Reading::LongRun || ir::is_instant(repair);
  if (upkeep.ticks.empty() && is_spread && is_steady && mean_of(repair) < ir::forever) {
    return shared("in the end " + key, [&] { return repaired_in_the_long_run(life, repair); });
  }
  const std::optional<ir::Gamma> gamma = as_gamma(life);
  if (const auto* fixed = repair.as<ir::Fixed>(); fixed && gamma && upkeep.ticks.empty()) {
    return shared(key, [&] { return repaired_in_fixed_time(*gamma, fixed->time); });
  }
  throw Refused(upkeep.span, fmt::format("with these laws of failure and repair, the state of `{}` "
                                         "has no closed form",
                                         fault.name));
}

CurvePtr FaultCurves::starting_failed(const ir::Fault& fault, const Upkeep& upkeep, double chance) {
  const std::optional<double> repair_rate = upkeep.repair ? rate_of(*upkeep.repair) : std::nullopt;
  if (upkeep.obstacle || !upkeep.ticks.empty() || !repair_rate || !is_memoryless(fault)) {
    return nullptr;
  }
  const double failure_rate = *rate_of(fault.phases[0].law);
  return shared(fmt::format("failed at first {} {} {}", chance, failure_rate, *repair_rate),
                [&] { return repaired_at_rate(failure_rate, *repair_rate, chance); });
}

}  // namespace ftm::exact
