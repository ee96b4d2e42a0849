#include "ir/verify.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>

#include <fmt/core.h>

#include "ir/error.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

void expect(bool holds, std::string_view subject, std::string_view invariant) {
  if (!holds) throw Bug(fmt::format("invalid IR at `{}`: expected {}", subject, invariant));
}

bool is_chance(double value) { return value >= 0 && value <= 1; }
bool is_size(double value) { return value >= 0 && std::isfinite(value); }
bool is_positive(double value) { return value > 0 && std::isfinite(value); }

bool is_duration(const Law& law) {
  return match(
      law.form, [](const Exponential& l) { return is_size(l.rate); },
      [](const Erlang& l) { return l.stages >= 1 && is_size(l.rate); },
      [](const Weibull& l) { return is_positive(l.shape) && is_positive(l.scale); },
      [](const Gamma& l) { return is_positive(l.shape) && is_positive(l.scale); },
      [](const Lognormal& l) { return is_positive(l.median) && is_positive(l.sigma); },
      [](const Normal& l) { return std::isfinite(l.mean) && is_positive(l.sd); },
      [](const Uniform& l) { return is_size(l.min) && is_positive(l.max - l.min); },
      [](const Fixed& l) { return is_size(l.time); },
      [](const Expolynomial& l) { return !l.pieces.empty(); },
      [](const Empirical& l) {
        return !l.times.empty() && is_size(l.times[0]) && std::ranges::is_sorted(l.times);
      },
      [](const Probability&) { return false; },
      [](const Series& l) { return !l.laws.empty() && std::ranges::all_of(l.laws, is_duration); });
}

bool is_lifetime(const Law& law) {
  const auto* probability = law.as<Probability>();
  return probability != nullptr ? is_chance(probability->chance) : is_duration(law);
}

bool has_right_arity(const Node& node) {
  const std::size_t count = node.operands.size();
  switch (node.op) {
    case Op::Constant:
    case Op::Failed:
    case Op::Phase:
    case Op::AgeAtLeast:
    case Op::AgeAbove:
    case Op::Tokens:
    case Op::Variable:
    case Op::Answer: return count == 0;
    case Op::Signal:
    case Op::PartFailure:
    case Op::Chance:
    case Op::Not:
    case Op::Exp:
    case Op::Ln:
    case Op::Sqrt:
    case Op::Abs: return count == 1;
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
    case Op::Power: return count == 2;
    case Op::Select: return count >= 2;
    default: return count >= 1;
  }
}

/// Checks the shape of each node, and knows which ones contain a draw.
class PoolCheck {
 public:
  explicit PoolCheck(const ExprPool& exprs) : draws_(exprs.size()) {
    for (std::size_t i = 0; i < exprs.size(); ++i) {
      const Node& node = exprs[expr_id(i)];
      expect(has_right_arity(node), "an expression", "the right number of operands");
      draws_[i] = node.op == Op::Chance;
      for (const ExprId operand : node.operands) {
        expect(index_of(operand) < i, "an expression", "operands that come before it");
        draws_[i] = draws_[i] || draws_[index_of(operand)];
      }
    }
  }

  void condition(ExprId id, std::string_view subject) const {
    expect(index_of(id) < draws_.size(), subject, "an expression of this pool");
  }

  void value(ExprId id, std::string_view subject) const {
    condition(id, subject);
    expect(!draws_[index_of(id)], subject, "no draw outside a condition");
  }

 private:
  std::vector<bool> draws_;
};

bool all_below(const std::vector<std::uint32_t>& ids, std::size_t count) {
  return std::ranges::all_of(ids, [count](std::uint32_t id) { return id < count; });
}

void verify_nodes(const Model& model) {
  std::set<std::pair<const void*, std::uint32_t>> taken;
  const auto own_entry = [&taken](const auto& table, const Node& node) {
    expect(node.index < table.size() && taken.emplace(&table, node.index).second, "a gate",
           "an entry of its own in its table");
  };
  for (std::size_t i = 0; i < model.exprs.size(); ++i) {
    const Node& node = model.exprs[expr_id(i)];
    switch (node.op) {
      case Op::Failed:
      case Op::Phase:
      case Op::AgeAtLeast:
      case Op::AgeAbove: expect(node.index < model.faults.size(), "an event", "a fault"); break;
      case Op::Tokens: expect(node.index < model.places.size(), "a number", "a place"); break;
      case Op::PriorityAnd:
      case Op::PriorityOr: own_entry(model.priority_gates, node); break;
      case Op::Signal: own_entry(model.signals, node); break;
      case Op::Spare:
        own_entry(model.spares, node);
        expect(model.spares[node.index].parts.size() == node.operands.size(),
               model.spares[node.index].name, "an entry for each unit");
        break;
      case Op::PartFailure: expect(node.index < model.parts.size(), "an event", "a part"); break;
      default: expect(node.op != Op::Variable && node.op != Op::Answer, model.name, "model nodes");
    }
  }
}

void verify_fault(const Model& model, const Fault& fault) {
  expect(fault.part < model.parts.size(), fault.name, "a part");
  expect(!fault.phases.empty(), fault.name, "a working phase");
  for (const Phase& phase : fault.phases) {
    expect(fault.phases.size() == 1 ? is_lifetime(phase.law) : is_duration(phase.law), fault.name,
           "a valid law");
  }
  expect(is_size(fault.dormancy), fault.name, "a dormancy that is not negative");
  expect(!fault.repair || is_duration(*fault.repair), fault.name, "a valid law of repair");
}

void verify_task(const Model& model, const PoolCheck& pool, const Task& task) {
  const auto need = [&task](bool holds, std::string_view what) { expect(holds, task.name, what); };
  need(task.part < model.parts.size(), "a part");
  need(!task.duration || is_duration(*task.duration), "a valid duration");
  need(!task.crew || *task.crew < model.crews.size(), "a crew");
  need(all_below(task.replaces, model.tasks.size()), "tasks to replace");
  match(
      task.schedule, [](const OnRequest&) {},
      [&](const Periodic& p) { need(is_size(p.first) && is_positive(p.period), "a period"); },
      [&](const Renewal& r) { need(is_duration(r.law) && !is_instant(r.law), "a valid period"); },
      [&](const OnOnset& onset) { pool.value(onset.event, task.name); });
  for_each_action(task.actions, [&](const Action& action) {
    match(
        action.form,
        [&](const Restore& restore) {
          need(restore.fault < model.faults.size() && restore.phase >= 1 &&
                   restore.phase <= model.faults[restore.fault].failed_phase(),
               "a phase of a fault to restore");
        },
        [&](const Pay& pay) { pool.value(pay.amount, task.name); },
        [&](const Count& count) { need(count.label < model.labels.size(), "a label"); },
        [&](const Clear& clear) { need(model.exprs[clear.alarm].op == Op::Signal, "an alarm"); },
        [&](const Request& request) { need(request.task < model.tasks.size(), "a task to do"); },
        [](const Decide&) {});
  });
}

void verify_dependencies(const Model& model, const PoolCheck& pool) {
  for (const Shock& shock : model.shocks) {
    expect(is_lifetime(shock.law), shock.name, "a valid law");
    expect(all_below(shock.members, model.faults.size()), shock.name, "faults");
  }
  for (const Acceleration& acceleration : model.accelerations) {
    expect(all_below(acceleration.faults, model.faults.size()), "an acceleration", "faults");
    pool.value(acceleration.factor, "an acceleration");
    pool.value(acceleration.when, "an acceleration");
  }
  for (const Trigger& trigger : model.triggers) {
    expect(all_below(trigger.faults, model.faults.size()), "a trigger", "faults");
    expect(is_chance(trigger.chance), "a trigger", "a probability");
    pool.value(trigger.when, "a trigger");
  }
}

void verify_nets(const Model& model, const PoolCheck& pool) {
  for (const Place& place : model.places) {
    expect(place.part < model.parts.size() && place.tokens >= 0, place.name, "a part and tokens");
  }
  for (const Transition& transition : model.transitions) {
    const std::string& name = transition.name;
    expect(transition.part < model.parts.size(), name, "a part");
    expect(all_below(transition.inputs, model.places.size()) &&
               all_below(transition.outputs, model.places.size()),
           name, "places");
    expect(!transition.law || is_duration(*transition.law), name, "a valid law");
    expect(is_positive(transition.weight), name, "a positive weight");
    pool.value(transition.when, name);
  }
}

void verify_block(const Network& network, const PoolCheck& pool, const Block& block) {
  for_each_statement(block, [&](const Statement& statement) {
    match(
        statement.form,
        [&](const Assign& assign) {
          expect(assign.variable < network.variables.size(), "an assignment", "a variable");
          const Variable& variable = network.variables[assign.variable];
          pool.value(assign.value, variable.name);
          const double value = network.exprs.constant_value(assign.value).value_or(variable.min);
          expect(value >= variable.min && value <= variable.max, variable.name, "a value in range");
        },
        [&](const Restart& restart) {
          expect(restart.clock < network.clocks.size() &&
                     std::holds_alternative<Timer>(network.clocks[restart.clock].timing),
                 "a restart", "a timer");
        },
        [&](const Earn& earn) {
          expect(earn.reward < network.rewards.size(), "an earning", "a reward");
          pool.value(earn.amount, network.rewards[earn.reward].name);
        },
        [](const Branch&) {});
  });
}

void verify_clock(const PoolCheck& pool, const Clock& clock) {
  match(
      clock.timing,
      [&](const Timer& timer) {
        expect(is_duration(timer.law) && !is_instant(timer.law), clock.name, "a valid law");
        pool.value(timer.enabled, clock.name);
        pool.value(timer.speed, clock.name);
      },
      [&](const Calendar& calendar) {
        expect(is_positive(calendar.times.first) && is_positive(calendar.times.period), clock.name,
               "positive times");
        pool.value(calendar.needed, clock.name);
      });
}

}  // namespace

void verify(const Model& model) {
  const PoolCheck pool(model.exprs);
  for (const ExprId root : roots_of(model)) pool.condition(root, model.name);
  verify_nodes(model);
  expect(!model.parts.empty(), model.name, "a root part");
  for (PartId id = 0; id < model.parts.size(); ++id) {
    const Part& part = model.parts[id];
    expect(id == 0 ? !part.parent : part.parent && *part.parent < id, part.name,
           "a parent that comes before it");
  }
  for (const Fault& fault : model.faults) verify_fault(model, fault);
  for (const Gate& gate : model.gates) pool.value(gate.event, gate.name);
  for (const Signal& signal : model.signals) {
    expect(is_chance(signal.chance) && is_size(signal.spurious_rate), signal.name, "valid odds");
    expect(!signal.delay || is_duration(*signal.delay), signal.name, "a valid delay");
  }
  verify_dependencies(model, pool);
  verify_nets(model, pool);
  for (const Task& task : model.tasks) verify_task(model, pool, task);
  for (const Crew& crew : model.crews) expect(crew.size >= 1, crew.name, "a member");
  for (const Question& question : model.questions) {
    pool.value(question.event, "a question");
    for (const Observation& seen : question.evidence) pool.value(seen.event, "an observation");
    expect(all_below(question.labels, model.labels.size()) &&
               all_below(question.tasks, model.tasks.size()),
           "a question", "labels and tasks to count");
    expect(std::ranges::all_of(question.times, [](double time) { return time >= 0; }), "a question",
           "times that are not negative");
  }
}

void verify(const Network& network) {
  const PoolCheck pool(network.exprs);
  for (const ExprId root : roots_of(network)) pool.condition(root, network.name);
  for (std::size_t i = 0; i < network.exprs.size(); ++i) {
    const Node& node = network.exprs[expr_id(i)];
    expect(node.op == Op::Variable ? node.index < network.variables.size()
                                   : is_pure(node.op) || node.op == Op::Chance,
           network.name, "network nodes");
  }
  for (const Variable& variable : network.variables) {
    expect(variable.min <= variable.initial && variable.initial <= variable.max, variable.name,
           "an initial value in range");
  }
  for_each_block(network, [&](const Block& block) { verify_block(network, pool, block); });
  for (const Clock& clock : network.clocks) verify_clock(pool, clock);
  for (const Rule& rule : network.rules) pool.value(rule.guard, rule.name);
  for (const Reward& reward : network.rewards) pool.value(reward.rate, reward.name);
  for (const Probe& probe : network.probes) {
    match(
        probe.watch,
        [&](const Passage& passage) {
          expect(passage.reached < network.variables.size(), "a probe", "a variable");
        },
        [&](const Snapshot& snapshot) { pool.value(snapshot.event, "a probe"); },
        [&](const Total& total) {
          expect(all_below(total.rewards, network.rewards.size()), "a probe", "rewards");
        });
  }
}

}  // namespace ftm::ir
