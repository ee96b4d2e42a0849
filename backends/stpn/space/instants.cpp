#include "backends/stpn/space/instants.h"

#include "ir/nets.h"
#include "ir/overloaded.h"

namespace ftm::stpn {
namespace {

/// A loop of chances is followed until less than this is left in it.
constexpr Real negligible_chance = 1e-24L;
constexpr std::size_t most_draws = 20;

void merge_into(Endings& all, State state, const Ending& ending, Real share = 1) {
  if (share == 0) return;
  Ending& sum = all[std::move(state)];
  sum.chance += share * ending.chance;
  for (const auto& [reward, amount] : ending.earnings) sum.earnings[reward] += share * amount;
}

void merge_into(Endings& all, const Endings& more) {
  for (const auto& [state, ending] : more) merge_into(all, state, ending);
}

Real total_chance(const Endings& endings) {
  Real total = 0;
  for (const auto& [state, ending] : endings) total += ending.chance;
  return total;
}

}  // namespace

Instants::Instants(const ir::Network& network, const std::vector<std::vector<Leg>>& legs,
                   std::optional<ir::VariableId> goal, Meter& meter)
    : network_(network), legs_(legs), goal_(goal), meter_(meter), values_(network) {}

Endings Instants::start() {
  State state;
  for (const ir::Variable& variable : network_.variables) state.push_back(variable.initial);
  state.resize(state.size() + network_.clocks.size(), fresh_leg(0));
  return settle(execute({{state, {1}}}, network_.start));
}

Endings Instants::fire(const State& state, std::span<const ir::ClockId> due) {
  Endings endings{{state, {1}}};
  for (const ir::ClockId clock : due) endings = end_leg(std::move(endings), clock);
  return settle(std::move(endings));
}

const ir::Valuation& Instants::values_in(const State& state) {
  double work = 100 + 2 * static_cast<double>(state.size());
  for (ir::VariableId id = 0; id < network_.variables.size(); ++id) {
    if (values_.variable(id) == state[id]) continue;
    values_.assign(id, state[id]);
    work += 300;
  }
  meter_.spend(work);
  return values_;
}

Endings Instants::end_leg(Endings before, ir::ClockId clock) {
  const ir::Block& body = network_.clocks[clock].body;
  const auto* timer = std::get_if<ir::Timer>(&network_.clocks[clock].timing);
  if (timer == nullptr) return execute(std::move(before), body);
  const std::size_t entry = network_.variables.size() + clock;
  Endings fired;
  Endings others;
  for (const auto& [state, ending] : before) {
    const int leg = state[entry];
    if (leg < 0 || !values_in(state).holds(timer->enabled)) {
      merge_into(others, state, ending);
      continue;
    }
    const Real ends = legs_[clock][static_cast<std::size_t>(leg)].ends;
    State next = state;
    next[entry] = fresh_leg(leg + 1);
    merge_into(others, next, ending, 1 - ends);
    next[entry] = fresh_leg(0);
    merge_into(fired, std::move(next), ending, ends);
  }
  merge_into(others, execute(std::move(fired), body));
  return others;
}

Endings Instants::execute(Endings before, const ir::Block& block) {
  for (const ir::Statement& statement : block) {
    Endings after;
    while (!before.empty()) {
      auto entry = before.extract(before.begin());
      meter_.check_memory(after.size() * (100 + sizeof(int) * entry.key().size()));
      execute(statement, std::move(entry.key()), std::move(entry.mapped()), after);
    }
    before = std::move(after);
  }
  return before;
}

void Instants::execute(const ir::Statement& statement, State state, Ending ending, Endings& after) {
  const ir::Valuation& values = values_in(state);
  if (const auto* branch = std::get_if<ir::Branch>(&statement.form)) {
    const std::array chances{chance_of(branch->condition, true),
                             chance_of(branch->condition, false)};
    for (std::size_t side = 0; side < 2; ++side) {
      if (chances[side] == 0) continue;
      Endings taken;
      merge_into(taken, state, ending, chances[side]);
      merge_into(after, execute(std::move(taken), side == 0 ? branch->then : branch->otherwise));
    }
    return;
  }
  ir::match(
      statement.form,
      [&](const ir::Assign& assign) {
        state[assign.variable] = static_cast<int>(values[assign.value]);
      },
      [&](const ir::Restart& timer) {
        state[network_.variables.size() + timer.clock] = fresh_leg(0);
      },
      [&](const ir::Earn& earn) {
        ending.earnings[earn.reward] += ending.chance * values[earn.amount];
      },
      [](const ir::Branch&) {});
  merge_into(after, std::move(state), ending);
}

Real Instants::chance_of(ir::ExprId condition, bool outcome) {
  const auto [entry, is_new] = draws_.try_emplace(condition);
  std::vector<ir::ExprId>& draws = entry->second;
  if (is_new) {
    draws = network_.exprs.cone(condition);
    std::erase_if(draws, [this](ir::ExprId id) { return network_.exprs[id].op != ir::Op::Chance; });
  }
  if (draws.size() > most_draws) throw Refused({}, "a condition has more than 20 draws");
  Real sum = 0;
  for (unsigned successes = 0; successes < 1U << draws.size(); ++successes) {
    Real chance = 1;
    for (std::size_t i = 0; i < draws.size(); ++i) {
      const Real odds = std::clamp(values_[network_.exprs[draws[i]].operands[0]], 0.0, 1.0);
      const bool succeeds = (successes >> i & 1) != 0;
      chance *= succeeds ? odds : 1 - odds;
      values_.change(draws[i], succeeds ? 1 : 0);
    }
    meter_.spend(static_cast<double>(100 * draws.size()));
    if (values_.holds(condition) == outcome) sum += chance;
  }
  return sum;
}

Endings Instants::settle(Endings unsettled) {
  Endings settled;
  // To come back to the same states with nothing settled in between is a loop without an exit.
  Endings remembered;
  std::size_t next_look = 16;
  for (std::size_t round = 1; total_chance(unsettled) > negligible_chance; ++round) {
    Endings next;
    const ir::Rule* last = nullptr;
    for (const auto& [state, ending] : unsettled) {
      const ir::Valuation& values = values_in(state);
      const auto rule = std::ranges::find_if(
          network_.rules, [&](const ir::Rule& one) { return values.holds(one.guard); });
      meter_.spend(static_cast<double>(300 + 2 * network_.rules.size()));
      if (rule == network_.rules.end() || (goal_ && state[*goal_] != 0)) {
        merge_into(settled, state, ending);
        remembered.clear();
        continue;
      }
      last = &*rule;
      merge_into(next, execute({{state, ending}}, rule->body));
    }
    unsettled = std::move(next);
    if (last == nullptr) break;
    const auto state_of = [](const auto& entry) -> const State& { return entry.first; };
    if (std::ranges::equal(unsettled, remembered, {}, state_of, state_of)) report_loop(*last);
    if (round < next_look) continue;
    remembered = unsettled;
    next_look *= 2;
  }
  return settled;
}

void Instants::report_loop(const ir::Rule& rule) {
  if (rule.body.empty()) throw ir::overflow_of(rule);
  throw ir::ModelError(ir::ModelError::Kind::ZeroTimeLoop, rule.span,
                       "`" + rule.name + "` is part of a loop that takes no time",
                       "let one of its steps take time, or end what sets it off");
}

}  // namespace ftm::stpn
