#include "backends/export/simplify.h"

#include <map>

#include "backends/export/terms.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;

/// It bounds the depth of the recursion too.
constexpr std::size_t most_visits = 2000;
/// The work on a gate grows with the square of its inputs.
constexpr std::size_t widest_gate = 32;

/// Simplifies each operand only where it matters, given the others.
class Simplifier {
 public:
  Simplifier(ir::ExprPool& exprs, Diagrams& diagrams) : exprs_(exprs), diagrams_(diagrams) {}

  ExprId visit(ExprId expr, Diagrams::Id care) {
    if (const auto found = visited_.find({expr, care}); found != visited_.end())
      return found->second;
    if (++visits_ > most_visits) return expr;
    const ExprId result = shorten(expr, care);
    visited_[{expr, care}] = result;
    return result;
  }

 private:
  ExprId shorten(ExprId expr, Diagrams::Id care) {
    ir::Node node = exprs_[expr];
    if (const auto value = diagrams_.constant_value(diagrams_.of(expr), care)) {
      return exprs_.constant(*value);
    }
    if (!ir::is_pure(node.op) || node.operands.size() > widest_gate) return expr;
    if (const std::optional<Choice> choice = as_choice(exprs_, expr)) {
      return shorten_choice(expr, *choice, care);
    }
    if (node.op == Op::And || node.op == Op::Or) return shorten_junction(node, care);
    for (ExprId& operand : node.operands) operand = visit(operand, care);
    return exprs_.add(node);
  }

  ExprId shorten_choice(ExprId expr, Choice choice, Diagrams::Id care) {
    const Diagrams::Id whole = diagrams_.of(expr);
    for (const ExprId arm : {choice.otherwise, choice.then}) {
      if (diagrams_.agree(whole, diagrams_.of(arm), care)) return visit(arm, care);
    }
    const Diagrams::Id holds = diagrams_.of(choice.condition);
    return choose(exprs_,
                  {visit(choice.condition, care), visit(choice.then, diagrams_.both(care, holds)),
                   visit(choice.otherwise, diagrams_.both(care, diagrams_.negation(holds)))});
  }

  ExprId shorten_junction(ir::Node node, Diagrams::Id care) {
    const auto undecided_by = [&](ExprId operand) {
      const Diagrams::Id holds = diagrams_.of(operand);
      return node.op == Op::And ? holds : diagrams_.negation(holds);
    };
    std::vector<Diagrams::Id> undecided_by_later(node.operands.size(), Diagrams::one);
    for (std::size_t i = node.operands.size() - 1; i > 0; --i) {
      undecided_by_later[i - 1] =
          diagrams_.both(undecided_by(node.operands[i]), undecided_by_later[i]);
    }
    std::vector<ExprId> kept;
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      const Diagrams::Id matters = diagrams_.both(care, undecided_by_later[i]);
      if (matters == Diagrams::zero) continue;
      const ExprId operand = visit(node.operands[i], matters);
      care = diagrams_.both(care, undecided_by(operand));
      if (exprs_[operand].op == node.op) {
        kept.insert(kept.end(), exprs_[operand].operands.begin(), exprs_[operand].operands.end());
      } else {
        kept.push_back(operand);
      }
    }
    return exprs_.apply(node.op, kept);
  }

  ir::ExprPool& exprs_;
  Diagrams& diagrams_;
  std::map<std::pair<ExprId, Diagrams::Id>, ExprId> visited_;
  std::size_t visits_ = 0;
};

}  // namespace

ExprId simplify(ir::ExprPool& exprs, Diagrams& diagrams, ExprId expr, Diagrams::Id care) {
  return Simplifier(exprs, diagrams).visit(expr, care);
}

}  // namespace ftm::exports
