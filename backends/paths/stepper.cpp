#include "backends/paths/stepper.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "backends/common/solver.h"

namespace ftm::paths {

void Meter::spend(double work) {
  if (interrupt_ != nullptr && interrupt_->load(std::memory_order_relaxed)) {
    throw backends::Interrupted();
  }
  if (!(work <= left_)) throw OverBudget();
  left_ -= work;
  spent_ += work;
}

bool Moment::has_restarted(ir::ClockId clock) const {
  return std::ranges::binary_search(restarted, clock);
}

std::size_t Moment::bytes() const {
  return sizeof(Moment) + sizeof(int) * values.size() + sizeof(Note) * notes.size();
}

struct Stepper::Thread {
  Moment moment;
  /// What is left of each block that has been entered, the innermost last.
  std::vector<std::span<const ir::Statement>> blocks;
};

Stepper::Stepper(const ir::Network& network, Meter& meter)
    : network_(network), meter_(meter), values_(network) {}

Moment Stepper::opening() const {
  Moment moment;
  for (const ir::Variable& variable : network_.variables) moment.values.push_back(variable.initial);
  return moment;
}

const ir::Valuation& Stepper::load(const std::vector<int>& values) {
  double work = 20 + static_cast<double>(network_.variables.size());
  for (ir::VariableId id = 0; id < network_.variables.size(); ++id) {
    if (values_.variable(id) == values[id]) continue;
    values_.assign(id, values[id]);
    work += 300;
  }
  meter_.spend(work);
  return values_;
}

const ir::Rule* Stepper::next_rule(const std::vector<int>& values) {
  load(values);
  meter_.spend(static_cast<double>(network_.rules.size()));
  const auto rule = std::ranges::find_if(
      network_.rules, [this](const ir::Rule& one) { return values_.holds(one.guard); });
  return rule == network_.rules.end() ? nullptr : &*rule;
}

void Stepper::execute(Moment moment, const ir::Block& block, std::vector<Moment>& ends) {
  std::vector<Thread> threads;
  threads.push_back({std::move(moment), {std::span(block)}});
  while (!threads.empty()) {
    Thread thread = std::move(threads.back());
    threads.pop_back();
    run(thread, threads);
    ends.push_back(std::move(thread.moment));
  }
}

void Stepper::run(Thread& thread, std::vector<Thread>& forks) {
  Moment& moment = thread.moment;
  load(moment.values);
  while (!thread.blocks.empty()) {
    std::span<const ir::Statement>& rest = thread.blocks.back();
    if (rest.empty()) {
      thread.blocks.pop_back();
      continue;
    }
    const auto& form = rest.front().form;
    rest = rest.subspan(1);
    meter_.spend(40);
    if (const auto* assignment = std::get_if<ir::Assign>(&form)) {
      assign(*assignment, moment);
    } else if (const auto* earn = std::get_if<ir::Earn>(&form)) {
      moment.notes.push_back({true, earn->reward});
    } else if (const auto* restart = std::get_if<ir::Restart>(&form)) {
      if (moment.has_restarted(restart->clock)) continue;
      moment.restarted.insert(std::ranges::lower_bound(moment.restarted, restart->clock),
                              restart->clock);
    } else {
      const auto& branch = std::get<ir::Branch>(form);
      const auto [yes, no] = chances_of(branch.condition);
      const bool is_open = yes > 0 && no > 0;
      const bool holds = is_open && choose ? choose() : yes > 0;
      if (is_open && !choose) {
        meter_.keep(moment.bytes());
        Thread& other = forks.emplace_back(thread);
        other.moment.chance *= no;
        other.blocks.emplace_back(branch.otherwise);
      }
      if (is_open) moment.chance *= holds ? yes : no;
      thread.blocks.emplace_back(holds ? branch.then : branch.otherwise);
    }
  }
}

void Stepper::assign(const ir::Assign& assignment, Moment& moment) {
  const auto value = static_cast<int>(values_[assignment.value]);
  int& held = moment.values[assignment.variable];
  if (value == held) return;
  meter_.spend(300);
  moment.notes.push_back({false, assignment.variable, held, value});
  held = value;
  values_.assign(assignment.variable, value);
}

std::pair<double, double> Stepper::chances_of(ir::ExprId condition) {
  const auto [entry, is_new] = draws_.try_emplace(condition);
  std::vector<ir::ExprId>& draws = entry->second;
  if (is_new) {
    draws = network_.exprs.cone(condition);
    std::erase_if(draws, [this](ir::ExprId id) { return network_.exprs[id].op != ir::Op::Chance; });
  }
  if (draws.size() > 30) throw OverBudget();
  meter_.spend(
      std::ldexp(100.0 * static_cast<double>(draws.size()), static_cast<int>(draws.size())));
  std::pair<double, double> chances;
  for (std::uint32_t successes = 0; successes < 1U << draws.size(); ++successes) {
    double chance = 1;
    for (std::size_t i = 0; i < draws.size(); ++i) {
      const double odds = std::clamp(values_[network_.exprs[draws[i]].operands[0]], 0.0, 1.0);
      const bool succeeds = (successes >> i & 1) != 0;
      chance *= succeeds ? odds : 1 - odds;
      values_.change(draws[i], succeeds ? 1 : 0);
    }
    (values_.holds(condition) ? chances.first : chances.second) += chance;
  }
  return chances;
}

}  // namespace ftm::paths
