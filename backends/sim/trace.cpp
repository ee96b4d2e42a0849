#include "backends/sim/trace.h"

#include <fmt/core.h>

#include "backends/sim/machine.h"

namespace ftm::sim {

double trace(const ir::Network& network, const sampling::Recording& recording, std::uint64_t seed,
             const std::function<bool(const TraceEntry&)>& report) {
  const Samplers samplers = make_samplers(network);
  Machine machine(network, recording, samplers);
  std::atomic<bool> stop = false;
  double stopped_at = 0;
  const auto tell = [&](const std::string& subject, const std::string& caption) {
    if (stop) return;
    stopped_at = machine.hours();
    stop = !report({stopped_at, subject, caption});
  };
  const auto subject_of = [](const std::string& name) { return name.substr(0, name.rfind('.')); };
  machine.on_change = [&](ir::VariableId id, int value) {
    const ir::Variable& variable = network.variables[id];
    if (variable.name.ends_with(".tokens")) {
      tell(subject_of(variable.name), fmt::format("has {} token{}", value, value == 1 ? "" : "s"));
    }
    const auto index = static_cast<std::size_t>(value - variable.min);
    if (index >= variable.captions.size() || variable.captions[index].empty()) return;
    tell(subject_of(variable.name), variable.captions[index]);
  };
  std::vector<bool> is_cost(network.rewards.size());
  for (const ir::Probe& probe : network.probes) {
    if (probe.question.kind != ir::Question::Kind::Cost) continue;
    for (const ir::RewardId id : std::get<ir::Total>(probe.watch).rewards) is_cost[id] = true;
  }
  machine.on_earn = [&](ir::RewardId id, double amount) {
    const std::string& name = network.rewards[id].name;
    if (name.ends_with(".fired")) tell(subject_of(name), "fires");
    if (is_cost[id]) tell("cost", fmt::format("grows by {}", amount));
  };
  std::vector<double> row(recording.row_size());
  machine.run({seed, 0}, row, stop);
  return stop ? stopped_at : machine.hours();
}

}  // namespace ftm::sim
