#include "backends/markov/space/permanence.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <unordered_map>

namespace ftm::markov {
namespace {

using ir::ExprId;
using ir::Op;

/// That an expression keeps a truth value for good; for a number, false stands for 0.
struct Claim {
  ExprId expr = ir::never;
  bool truth = false;
};

/// A claim holds if `now` does, and in at least `needed` of the groups some claim holds.
struct Argument {
  ExprId now = ir::always;
  std::vector<std::vector<Claim>> groups;
  std::size_t needed = 0;
};

class Prover {
 public:
  Prover(Net& net, const Effects& effects)
      : exprs_(net.network.exprs), variables_(net.network.variables), effects_(effects) {}

  /// Depth first. A claim that is met again within its own proof counts as unproven there.
  ExprId prove(Claim root) {
    struct Frame {
      Claim claim;
      Argument argument;
      std::vector<Claim> waiting;
    };
    std::vector<Frame> path;
    const auto enter = [&](Claim claim) {
      if (proof(claim)) return;
      proof(claim) = ir::never;
      Frame frame{claim, argue(claim)};
      for (const auto& group : frame.argument.groups) {
        frame.waiting.insert(frame.waiting.end(), group.begin(), group.end());
      }
      path.push_back(std::move(frame));
    };
    enter(root);
    while (!path.empty()) {
      Frame& frame = path.back();
      if (frame.waiting.empty()) {
        const ExprId condition = conclude(frame.argument);
        proof(frame.claim) = condition;
        path.pop_back();
      } else {
        const Claim next = frame.waiting.back();
        frame.waiting.pop_back();
        enter(next);
      }
    }
    return *proof(root);
  }

 private:
  std::optional<ExprId>& proof(Claim claim) {
    const std::size_t index = 2 * ir::index_of(claim.expr) + (claim.truth ? 1 : 0);
    if (index >= proofs_.size()) proofs_.resize(2 * exprs_.size());
    return proofs_[index];
  }

  ExprId conclude(const Argument& argument) {
    std::vector<ExprId> groups;
    groups.reserve(argument.groups.size());
    for (const std::vector<Claim>& group : argument.groups) {
      std::vector<ExprId> proofs;
      proofs.reserve(group.size());
      for (const Claim claim : group) proofs.push_back(*proof(claim));
      groups.push_back(exprs_.any(std::move(proofs)));
    }
    if (argument.needed == 0) return argument.now;
    const auto needed = static_cast<std::uint32_t>(argument.needed);
    return exprs_.all({argument.now, exprs_.apply(Op::AtLeast, std::move(groups), needed)});
  }

  Argument argue(Claim claim) {
    const ir::Node node = exprs_[claim.expr];
    const std::size_t size = node.operands.size();
    const auto of_operands = [&](std::size_t needed) {
      Argument argument{.needed = needed};
      for (const ExprId operand : node.operands)
        argument.groups.push_back({{operand, claim.truth}});
      return argument;
    };
    const auto vote = [&](std::size_t k) { return of_operands(claim.truth ? k : size + 1 - k); };
    if (const std::optional<ir::VariableId> variable = tested_variable(node)) {
      return argue_test(claim, *variable);
    }
    switch (node.op) {
      case Op::Constant: return {(node.value != 0) == claim.truth ? ir::always : ir::never};
      case Op::Not: return {ir::always, {{{node.operands[0], !claim.truth}}}, 1};
      case Op::And: return vote(size);
      case Op::Or: return vote(1);
      case Op::AtLeast: return vote(node.index);
      case Op::Xor:
        if (size == 2) {
          const ExprId a = node.operands[0];
          const ExprId b = node.operands[1];
          return {ir::always, {{{a, true}, {b, claim.truth}}, {{a, false}, {b, !claim.truth}}}, 2};
        }
        break;
      case Op::Multiply:
        if (!claim.truth) return of_operands(1);
        break;
      case Op::Select:
        if (!claim.truth) return argue_choice(node);
        break;
      default: break;
    }
    return {ir::never};
  }

  /// A selection by `1 + event` is 0 if each of its two choices is 0 or is never made.
  Argument argue_choice(const ir::Node& node) const {
    const ir::Node& choice = exprs_[node.operands[0]];
    if (node.operands.size() != 3 || choice.op != Op::Add || choice.operands.size() != 2 ||
        choice.operands[1] != ir::always) {
      return {ir::never};
    }
    const ExprId event = choice.operands[0];
    return {
        ir::always,
        {{{event, true}, {node.operands[1], false}}, {{event, false}, {node.operands[2], false}}},
        2};
  }

  /// The variable, if the node is one or compares one with a constant.
  std::optional<ir::VariableId> tested_variable(const ir::Node& node) const {
    if (node.op == Op::Variable) return node.index;
    if (node.op != Op::Less && node.op != Op::LessEqual && node.op != Op::Equal)
      return std::nullopt;
    const ir::Node& left = exprs_[node.operands[0]];
    const ir::Node& right = exprs_[node.operands[1]];
    if (left.op == Op::Variable && right.op == Op::Constant) return left.index;
    if (left.op == Op::Constant && right.op == Op::Variable) return right.index;
    return std::nullopt;
  }

  bool passes(ExprId test, double value) const {
    const ir::Node& node = exprs_[test];
    if (node.op == Op::Variable) return value != 0;
    const std::array operands{exprs_.constant_value(node.operands[0]).value_or(value),
                              exprs_.constant_value(node.operands[1]).value_or(value)};
    return ir::evaluate(node, operands) != 0;
  }

  /// A test keeps its outcome if no assignment that would change it can be executed.
  Argument argue_test(Claim claim, ir::VariableId id) {
    const ir::Variable& variable = variables_[id];
    constexpr std::size_t most_values = 32;
    constexpr int widest_range = 1 << 20;
    if (variable.max - variable.min > widest_range) return {ir::never};
    std::vector<double> values;
    for (std::int64_t value = variable.min; value <= variable.max; ++value) {
      if (passes(claim.expr, static_cast<double>(value)) == claim.truth) {
        values.push_back(static_cast<double>(value));
      }
      if (values.size() > most_values || !afford(1)) return {ir::never};
    }
    // The value of a variable that counts is not fixed by its being other than 0.
    if (claim.truth && exprs_[claim.expr].op == Op::Variable && values != std::vector{1.0}) {
      return {ir::never};
    }
    Argument argument{claim.truth ? claim.expr : exprs_.negation(claim.expr)};
    for (const Effect& effect : effects_.on_variable[id]) {
      for (const double value : values) {
        const std::optional<double> result =
            exprs_.constant_value(supposing(effect.value, id, value));
        if (result && passes(claim.expr, *result) == claim.truth) continue;
        std::vector<Claim> obstacles;
        obstacles.reserve(effect.conditions.size());
        for (const ExprId condition : effect.conditions) {
          obstacles.push_back({effect.is_first ? supposing(condition, id, value) : condition});
        }
        if (obstacles.empty() || !afford(obstacles.size())) return {ir::never};
        argument.groups.push_back(std::move(obstacles));
      }
    }
    argument.needed = argument.groups.size();
    return argument;
  }

  /// An expression that equals `expr` for as long as the variable has this value.
  ExprId supposing(ExprId expr, ir::VariableId variable, double value) {
    if (exprs_[expr].op == Op::Constant || !afford(1)) return expr;
    std::unordered_map<ExprId, ExprId> images;
    for (const ExprId id : exprs_.cone(expr)) {
      const ir::Node& node = exprs_[id];
      afford(1 + node.operands.size());
      if (node.op == Op::Variable && node.index == variable) {
        images[id] = exprs_.constant(value);
      } else if (std::ranges::any_of(node.operands, [&](ExprId o) { return images.contains(o); })) {
        ir::Node image = node;
        for (ExprId& operand : image.operands) {
          if (images.contains(operand)) operand = images[operand];
        }
        images[id] = exprs_.add(std::move(image));
      }
    }
    return images.contains(expr) ? images[expr] : expr;
  }

  /// Once the allowance is spent, no more tests are proven.
  bool afford(std::size_t work) {
    allowance_ -= static_cast<double>(work);
    return allowance_ > 0;
  }

  ir::ExprPool& exprs_;
  const std::vector<ir::Variable>& variables_;
  const Effects& effects_;
  std::vector<std::optional<ExprId>> proofs_;
  double allowance_ = 5e6;
};

}  // namespace

std::vector<Permanence> find_permanence(Net& net, const Effects& effects) {
  std::vector<Permanence> found(net.network.exprs.size());
  Prover prover(net, effects);
  for (std::size_t i = 0; i < found.size(); ++i)
    found[i].holds = prover.prove({ir::expr_id(i), true});
  for (std::size_t i = 0; i < found.size(); ++i) {
    found[i].is_zero = prover.prove({ir::expr_id(i), false});
  }
  return found;
}

}  // namespace ftm::markov
