#include "backends/sampling/budget.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "backends/common/laws.h"
#include "ir/overloaded.h"
#include "ir/valuation.h"
#include "ir/walk.h"

namespace ftm::sampling {
namespace {

constexpr double default_precision = 0.01;
constexpr double default_work = 8e10;
constexpr double fewest_default_runs = 1e4;
constexpr double most_default_runs = 1e8;
constexpr double most_runs = 1e15;

constexpr std::array<std::uint64_t, 10> looks_in_decade{10, 12, 15, 20, 25, 30, 40, 50, 60, 80};

double mean_of(const ir::Law& law) {
  const auto* series = law.as<ir::Series>();
  if (series == nullptr) return backends::make_distribution(law)->mean();
  double sum = 0;
  for (const ir::Law& part : series->laws) sum += mean_of(part);
  return sum;
}

/// The assignments by which a timer changes what enables it.
std::vector<const ir::Assign*> own_moves(const ir::Network& network, const ir::Clock& clock) {
  const auto* timer = std::get_if<ir::Timer>(&clock.timing);
  if (timer == nullptr) return {};
  const std::vector<ir::VariableId> read = ir::variables_read(network.exprs, {&timer->enabled, 1});
  std::vector<const ir::Assign*> moves;
  for (const ir::Statement& statement : clock.body) {
    const auto* assign = std::get_if<ir::Assign>(&statement.form);
    if (assign == nullptr || !std::ranges::binary_search(read, assign->variable)) continue;
    const ir::Node& value = network.exprs[assign->value];
    const int initial = network.variables[assign->variable].initial;
    if (value.op == ir::Op::Add || (value.op == ir::Op::Constant && value.value > initial)) {
      moves.push_back(assign);
    }
  }
  return moves;
}

/// For each clock, how often it can fire: a few times, if nothing takes back its moves.
std::vector<double> most_firings(const ir::Network& network) {
  std::map<const ir::Assign*, std::size_t> movers;
  for (std::size_t clock = 0; clock < network.clocks.size(); ++clock) {
    for (const ir::Assign* move : own_moves(network, network.clocks[clock])) movers[move] = clock;
  }
  std::vector<bool> restored(network.variables.size());
  ir::for_each_block(network, [&](const ir::Block& block) {
    ir::for_each_statement(block, [&](const ir::Statement& statement) {
      const auto* assign = std::get_if<ir::Assign>(&statement.form);
      if (assign == nullptr || movers.contains(assign)) return;
      const double last = network.variables[assign->variable].max;
      if (network.exprs.constant_value(assign->value) != last) restored[assign->variable] = true;
    });
  });
  std::vector<double> most(network.clocks.size(), ir::forever);
  for (const auto& [move, clock] : movers) {
    if (restored[move->variable]) continue;
    const ir::Variable& variable = network.variables[move->variable];
    most[clock] = std::min<double>(most[clock], variable.max - variable.min);
  }
  return most;
}

/// By clock, the time between firings of those that run from the start. The others, such as
/// repairs, wait for one of these.
std::map<std::size_t, double> paces_of(const ir::Network& network) {
  const ir::Valuation start(network);
  std::map<std::size_t, double> paces;
  for (std::size_t clock = 0; clock < network.clocks.size(); ++clock) {
    const double pace = ir::match(
        network.clocks[clock].timing,
        [&](const ir::Timer& timer) {
          return start.holds(timer.enabled) ? mean_of(timer.law) : ir::forever;
        },
        [&](const ir::Calendar& calendar) {
          return start.holds(calendar.needed) ? calendar.times.period : ir::forever;
        });
    if (pace > 0 && pace < ir::forever) paces[clock] = pace;
  }
  return paces;
}

double work_of(const ir::Network& network, const Recording& recording, double life) {
  const std::map<std::size_t, double> paces = paces_of(network);
  double slowest = 0;
  for (const auto& [clock, pace] : paces) slowest = std::max(slowest, pace);
  double length = recording.checkpoints.empty() ? 0 : recording.checkpoints.back();
  for (const Recording::Passage& passage : recording.passages) {
    length =
        std::max(length, passage.horizon < ir::forever ? passage.horizon : std::min(slowest, life));
  }
  const std::vector<double> most = most_firings(network);
  double firings = 0;
  for (const auto& [clock, pace] : paces) firings += std::min(length / pace, most[clock]);
  const auto size = static_cast<double>(network.clocks.size() + network.rules.size());
  return 20 + 5 * size + firings * (10 + size / 4) + 4 * static_cast<double>(recording.row_size());
}

}  // namespace

double work_per_run(std::span<const ir::Network* const> networks, const Plan& plan, double life) {
  double work = 4 * static_cast<double>(plan.pairs.size());
  for (std::size_t i = 0; i < networks.size(); ++i) {
    work += work_of(*networks[i], plan.recordings[i], life);
  }
  return work / static_cast<double>(networks.size());
}

std::uint64_t max_runs_for(double work_per_run, double precision) {
  const double usual =
      std::clamp(default_work / work_per_run, fewest_default_runs, most_default_runs);
  // Asking for more digits is asking for the runs that they take.
  const double finer = std::max(default_precision / precision, 1.0);
  const auto runs = static_cast<std::uint64_t>(std::min(usual * finer * finer, most_runs));
  const std::vector<std::uint64_t> looks = looks_up_to(runs + 1);
  return looks[looks.size() - 2];
}

std::vector<std::uint64_t> looks_up_to(std::uint64_t runs) {
  std::vector<std::uint64_t> looks;
  for (std::uint64_t unit = 100; unit <= runs / 10; unit *= 10) {
    for (const std::uint64_t multiple : looks_in_decade) {
      if (multiple <= (runs - 1) / unit) looks.push_back(multiple * unit);
    }
  }
  looks.push_back(runs);
  return looks;
}

}  // namespace ftm::sampling
