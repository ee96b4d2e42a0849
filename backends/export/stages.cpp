#include "backends/export/stages.h"

#include <cmath>
#include <map>

#include <fmt/core.h>

#include "backends/export/inexpressible.h"
#include "backends/export/names.h"
#include "backends/export/terms.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;

constexpr int most_stages = 100'000;

/// Adds the law as runs of equal stages.
void add_stages(const ir::Clock& clock, const ir::Law& law, std::vector<ir::Erlang>& runs) {
  const auto* gamma = law.as<ir::Gamma>();
  const auto* weibull = law.as<ir::Weibull>();
  if (const auto* exponential = law.as<ir::Exponential>()) {
    runs.push_back({1, exponential->rate});
  } else if (const auto* erlang = law.as<ir::Erlang>()) {
    runs.push_back(*erlang);
  } else if (gamma != nullptr && gamma->shape == std::floor(gamma->shape) &&
             gamma->shape <= most_stages) {
    runs.push_back({static_cast<int>(gamma->shape), 1 / gamma->scale});
  } else if (weibull != nullptr && weibull->shape == 1) {
    runs.push_back({1, 1 / weibull->scale});
  } else if (const auto* series = law.as<ir::Series>()) {
    for (const ir::Law& part : series->laws) add_stages(clock, part, runs);
  } else if (!ir::is_instant(law)) {
    throw Inexpressible(clock.span,
                        fmt::format("has only exponential stages, and `{}` waits for a time with "
                                    "the law `{}`",
                                    clock.name, law_name(law)));
  }
}

std::vector<ir::Erlang> stages_of(const ir::Clock& clock) {
  const auto* timer = std::get_if<ir::Timer>(&clock.timing);
  if (timer == nullptr) {
    throw Inexpressible(
        clock.span,
        fmt::format("has only exponential stages, and `{}` has a fixed period", clock.name));
  }
  std::vector<ir::Erlang> runs;
  add_stages(clock, timer->law, runs);
  return runs;
}

void restart_at_first_stage(ir::Block& block, const std::map<ir::ClockId, ir::VariableId>& stages) {
  for (ir::Statement& statement : block) {
    if (auto* branch = std::get_if<ir::Branch>(&statement.form)) {
      restart_at_first_stage(branch->then, stages);
      restart_at_first_stage(branch->otherwise, stages);
    } else if (const auto* restart = std::get_if<ir::Restart>(&statement.form)) {
      const auto stage = stages.find(restart->clock);
      if (stage != stages.end()) statement.form = ir::Assign{stage->second, ir::never};
    }
  }
}

/// The clock is left with its last stage. Returns the variable that counts those before it.
ir::VariableId split_clock(ir::Network& network, ir::ClockId id, std::vector<ir::Erlang> runs) {
  ir::ExprPool& exprs = network.exprs;
  const ir::Clock clock = network.clocks[id];
  const auto& timer = std::get<ir::Timer>(clock.timing);
  const auto variable = static_cast<ir::VariableId>(network.variables.size());
  const ExprId stage = exprs.leaf(Op::Variable, variable);
  const ir::Statement reset{ir::Assign{variable, ir::never}};
  const ir::Statement advance{ir::Assign{variable, exprs.apply(Op::Add, {stage, ir::always})}};

  --runs.back().stages;
  int passed = 0;
  for (const auto [stages, rate] : runs) {
    if (stages == 0) continue;
    if (stages > most_stages - passed) {
      throw Inexpressible(clock.span,
                          fmt::format("export is limited to laws of {} stages", most_stages));
    }
    const ExprId has_begun =
        passed == 0 ? ir::always : exprs.apply(Op::LessEqual, {exprs.constant(passed), stage});
    passed += stages;
    const ExprId is_current = exprs.all(
        {timer.enabled, has_begun, exprs.apply(Op::Less, {stage, exprs.constant(passed)})});
    network.clocks.push_back({clock.name + ".stage",
                              clock.span,
                              ir::Timer{{ir::Exponential{rate}}, is_current, timer.speed},
                              {advance}});
  }
  network.variables.push_back({clock.name + ".stage", clock.span, 0, passed});
  network.clocks[id].timing = ir::Timer{{ir::Exponential{runs.back().rate}},
                                        exprs.all({timer.enabled, equals(exprs, stage, passed)}),
                                        timer.speed};
  network.clocks[id].body.insert(network.clocks[id].body.begin(), reset);
  // As the last rule, it sees the state in which a disabled timer forgets its time.
  const ExprId is_stale =
      exprs.all({exprs.negation(timer.enabled), exprs.negation(equals(exprs, stage, 0))});
  if (is_stale != ir::never)
    network.rules.push_back({clock.name + ".stage", clock.span, is_stale, {reset}});
  return variable;
}

}  // namespace

void expand_stages(ir::Network& network) {
  std::map<ir::ClockId, ir::VariableId> stages;
  const std::size_t clocks = network.clocks.size();
  for (ir::ClockId id = 0; id < clocks; ++id) {
    const std::vector<ir::Erlang> runs = stages_of(network.clocks[id]);
    if (runs.size() == 1 && runs[0].stages == 1) {
      std::get<ir::Timer>(network.clocks[id].timing).law = {ir::Exponential{runs[0].rate}};
    } else {
      stages[id] = split_clock(network, id, runs);
    }
  }
  restart_at_first_stage(network.start, stages);
  for (ir::Clock& clock : network.clocks) restart_at_first_stage(clock.body, stages);
  for (ir::Rule& rule : network.rules) restart_at_first_stage(rule.body, stages);
}

}  // namespace ftm::exports
