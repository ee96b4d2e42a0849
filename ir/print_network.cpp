#include <fmt/core.h>

#include "ir/expr_printer.h"
#include "ir/overloaded.h"
#include "ir/print.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

class NetworkPrinter {
 public:
  explicit NetworkPrinter(const Network& network)
      : network_(network),
        expr_(network.exprs, roots_of(network), [&network](const Node& node, const std::string&) {
          return network.variables[node.index].name;
        }) {}

  std::string print() {
    text_ = fmt::format("network {}\n", network_.name);
    for (const Variable& variable : network_.variables) print_variable(variable);
    for (const std::string& definition : expr_.definitions()) line("let " + definition);
    if (!network_.start.empty()) print_block("start", network_.start);
    for (const Clock& clock : network_.clocks) {
      print_block(fmt::format("clock {} {}", clock.name, timing_of(clock)), clock.body);
    }
    for (const Rule& rule : network_.rules) {
      print_block(fmt::format("rule {} when {}", rule.name, expr_(rule.guard)), rule.body);
    }
    for (const Reward& reward : network_.rewards) print_reward(reward);
    for (const Probe& probe : network_.probes) {
      line("probe " + to_string(probe.question, subject_of(probe)));
    }
    return std::move(text_);
  }

 private:
  void line(const std::string& text) { text_ += std::string(2 * depth_, ' ') + text + '\n'; }

  std::string unless_always(const char* word, ExprId expr) const {
    return expr == always ? "" : fmt::format(" {} {}", word, expr_(expr));
  }

  static std::string spell(const Periodic& times) {
    return fmt::format("every {} h from {} h", times.period, times.first);
  }

  std::string timing_of(const Clock& clock) const {
    return match(
        clock.timing,
        [&](const Timer& timer) {
          return "~ " + to_string(timer.law) + unless_always("while", timer.enabled) +
                 unless_always("speed", timer.speed);
        },
        [&](const Calendar& calendar) {
          return spell(calendar.times) + unless_always("needed", calendar.needed);
        });
  }

  std::string subject_of(const Probe& probe) const {
    return match(
        probe.watch, [&](const Passage& p) { return network_.variables[p.reached].name; },
        [&](const Snapshot& snapshot) { return expr_(snapshot.event); },
        [&](const Total& total) {
          std::string names;
          for (const RewardId id : total.rewards) {
            names += (names.empty() ? "" : ", ") + network_.rewards[id].name;
          }
          return names;
        });
  }

  void print_variable(const Variable& variable) {
    if (!variable.stopwatch) {
      line(fmt::format("var {}: {} .. {} = {}", variable.name, variable.min, variable.max,
                       variable.initial));
      return;
    }
    std::string text = "stopwatch " + variable.name;
    for (const Periodic& times : variable.stopwatch->resets) text += ", reset " + spell(times);
    line(text);
  }

  void print_reward(const Reward& reward) {
    std::string text = "reward " + reward.name;
    if (reward.rate != never) text += " rate " + expr_(reward.rate);
    for (const Fee& fee : reward.fees) text += fmt::format(", {} {}", fee.amount, spell(fee.times));
    line(text);
  }

  void print_block(const std::string& heading, const Block& block) {
    line(heading);
    ++depth_;
    for (const Statement& statement : block) {
      match(
          statement.form,
          [&](const Assign& assign) {
            line(network_.variables[assign.variable].name + " := " + expr_(assign.value));
          },
          [&](const Restart& restart) { line("restart " + network_.clocks[restart.clock].name); },
          [&](const Earn& earn) {
            line(network_.rewards[earn.reward].name + " += " + expr_(earn.amount));
          },
          [&](const Branch& branch) {
            print_block("if " + expr_(branch.condition), branch.then);
            if (!branch.otherwise.empty()) print_block("else", branch.otherwise);
          });
    }
    --depth_;
  }

  const Network& network_;
  ExprPrinter expr_;
  std::string text_;
  std::size_t depth_ = 1;
};

}  // namespace

std::string to_string(const Network& network) { return NetworkPrinter(network).print(); }

}  // namespace ftm::ir
