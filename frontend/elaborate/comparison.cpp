#include "frontend/elaborate/comparison.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/lists.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/lint/lint.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

using syntax::Relation;

/// The relation with its sides swapped.
Relation mirrored(Relation relation) {
  switch (relation) {
    case Relation::Less: return Relation::Greater;
    case Relation::LessEqual: return Relation::GreaterEqual;
    case Relation::Greater: return Relation::Less;
    case Relation::GreaterEqual: return Relation::LessEqual;
    default: return relation;
  }
}

/// Any relation to a bound, from the two events `x >= bound` and `x > bound`. They are made on
/// demand, as each age in the model costs a clock.
ir::ExprId from_thresholds(ir::ExprPool& exprs, Relation relation,
                           const std::function<ir::ExprId(bool strictly)>& reaches) {
  switch (relation) {
    case Relation::GreaterEqual: return reaches(false);
    case Relation::Greater: return reaches(true);
    case Relation::Less: return exprs.negation(reaches(false));
    case Relation::LessEqual: return exprs.negation(reaches(true));
    case Relation::Equal: return exprs.all({reaches(false), exprs.negation(reaches(true))});
    default: return exprs.any({exprs.negation(reaches(false)), reaches(true)});
  }
}

Value compare_age(const Scope& scope, Age age, Relation relation, const Operand& bound,
                  ir::Span span) {
  const auto time =
      expect_constant(scope, bound, dimensions::time, Sign::NotNegative, "the bound on an age");
  if (relation == Relation::Equal || relation == Relation::NotEqual) {
    return scope.report(codes::wrong_kind, span, "an age equals a time for no more than an instant",
                        "compare it with `>=` or `<`");
  }
  if (!time) return Poison{};
  return Event{from_thresholds(scope.exprs(), relation, [&](bool strictly) {
    if (*time == 0 && !strictly) return ir::always;
    const ir::Op op = strictly ? ir::Op::AgeAbove : ir::Op::AgeAtLeast;
    return scope.exprs().add({.op = op, .index = age.fault, .value = *time});
  })};
}

/// The events that the node counts, if that is all that it does.
std::optional<std::vector<ir::ExprId>> counted_events(const ir::ExprPool& exprs, ir::ExprId id) {
  const auto is_event = [&](ir::ExprId e) { return e == ir::always || ir::is_event(exprs[e].op); };
  if (is_event(id)) return std::vector{id};
  const ir::Node& node = exprs[id];
  if (node.op != ir::Op::Add || !std::ranges::all_of(node.operands, is_event)) return std::nullopt;
  return node.operands;
}

ir::ExprId compare_nodes(ir::ExprPool& exprs, ir::ExprId left, Relation relation,
                         ir::ExprId right) {
  switch (relation) {
    case Relation::Less: return exprs.apply(ir::Op::Less, {left, right});
    case Relation::LessEqual: return exprs.apply(ir::Op::LessEqual, {left, right});
    case Relation::Equal: return exprs.apply(ir::Op::Equal, {left, right});
    case Relation::NotEqual: return exprs.negation(exprs.apply(ir::Op::Equal, {left, right}));
    default: return compare_nodes(exprs, right, mirrored(relation), left);
  }
}

void warn_of_missing_phase(const Scope& scope, const ir::Fault& fault, double bound,
                           ir::Span span) {
  if (bound >= 1 && bound <= fault.failed_phase()) return;
  scope.report(codes::no_such_phase, span,
               fmt::format("`{}` has no phase {}", fault.name, show(bound)),
               fmt::format("its phases run from 1, as new, to {}, failed", fault.failed_phase()));
}

ir::ExprId compare_with_constant(const Scope& scope, const Quantity& left, Relation relation,
                                 double bound, ir::Span span) {
  ir::ExprPool& exprs = scope.exprs();
  if (left.is_constant()) {
    const double value = nearly_equal(left.value, bound) ? bound : left.value;
    return from_thresholds(exprs, relation, [&](bool strictly) {
      return (strictly ? value > bound : value >= bound) ? ir::always : ir::never;
    });
  }
  bound = whole_number(bound).value_or(bound);
  // As a vote, a count keeps the model a tree of gates.
  if (const auto events = counted_events(exprs, left.expr)) {
    const ir::ExprId vote = from_thresholds(exprs, relation, [&](bool strictly) {
      const double needed = strictly ? std::floor(bound) + 1 : std::ceil(bound);
      const double votes = std::clamp(needed, 0.0, static_cast<double>(events->size()) + 1);
      return exprs.apply(ir::Op::AtLeast, *events, static_cast<std::uint32_t>(votes));
    });
    lint::Survey* const survey = scope.context.workspace.survey;
    if (survey != nullptr) lint::observe_count(*survey, span, vote, events->size());
    return vote;
  }
  if (exprs[left.expr].op == ir::Op::Phase) {
    warn_of_missing_phase(scope, scope.model().faults[exprs[left.expr].index], bound, span);
  }
  return compare_nodes(exprs, left.expr, relation, exprs.constant(bound));
}

Value test_phase(const Scope& scope, const Operand& subject, const syntax::Name& name) {
  const auto* ref = subject.value.as<FaultRef>();
  if (ref == nullptr) {
    return wrong_kind(scope, subject, "a fault",
                      subject.value.as<ListValue>() != nullptr
                          ? fmt::format("write `any(NAME[*] is {})`, or pick one item", name.text)
                          : "only a fault has phases");
  }
  const std::optional<int> phase = phase_named(scope, ref->fault, name);
  if (!phase) return Poison{};
  ir::ExprPool& exprs = scope.exprs();
  if (*phase == scope.model().faults[ref->fault].failed_phase()) {
    return Event{exprs.leaf(ir::Op::Failed, ref->fault)};
  }
  return Event{
      exprs.apply(ir::Op::Equal, {exprs.leaf(ir::Op::Phase, ref->fault), exprs.constant(*phase)})};
}

}  // namespace

Value evaluate_comparison(const Scope& scope, const syntax::Comparison& comparison, ir::Span span) {
  const std::array sides{evaluate(scope, *comparison.left), evaluate(scope, *comparison.right)};
  const Relation relation = comparison.relation;
  if (const auto* age = sides[0].value.as<Age>()) {
    return compare_age(scope, *age, relation, sides[1], span);
  }
  if (const auto* age = sides[1].value.as<Age>()) {
    return compare_age(scope, *age, mirrored(relation), sides[0], span);
  }
  if (!common_dimension(scope, sides)) return Poison{};
  const Quantity& left = *sides[0].value.as<Quantity>();
  const Quantity& right = *sides[1].value.as<Quantity>();
  if (left.stage == Quantity::Stage::Answer || right.stage == Quantity::Stage::Answer) {
    return scope.report(codes::misplaced, span, "measures can only be compared by `require`",
                        "give the comparison a `require` line of its own in a study");
  }
  if (left.stage == Quantity::Stage::Unknown || right.stage == Quantity::Stage::Unknown) {
    return Poison{};
  }
  if (right.is_constant())
    return Event{compare_with_constant(scope, left, relation, right.value, span)};
  if (left.is_constant()) {
    return Event{compare_with_constant(scope, right, mirrored(relation), left.value, span)};
  }
  return Event{compare_nodes(scope.exprs(), left.expr, relation, right.expr)};
}

Value evaluate_is(const Scope& scope, const syntax::Is& test) {
  return for_each_spread(scope, *test.fault, [&](const Operand& fault) {
    return test_phase(scope, fault, test.phase);
  });
}

}  // namespace ftm::frontend
