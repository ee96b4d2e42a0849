#include "driver/plan/open_means.h"

#include <algorithm>
#include <map>

#include "ir/passes/passes.h"
#include "ir/pipeline.h"
#include "ir/range.h"
#include "ir/standby.h"
#include "ir/trend.h"
#include "ir/walk.h"

namespace ftm::driver {
namespace {

using ir::Op;

/// Whether wear alone can close a gate or end a comparison. What only tasks read does not count.
bool has_closing_gate(ir::Model model) {
  model.tasks.clear();
  const std::vector<ir::ExprId> nodes = model.exprs.cone(ir::roots_of(model));
  for (ir::Fault& fault : model.faults) fault.repair.reset();
  const std::vector<ir::Trend> trends = ir::trends_of(model, ir::Offline::Ignored);
  return std::ranges::any_of(nodes, [&](ir::ExprId id) {
    const ir::Node& node = model.exprs[id];
    switch (node.op) {
      case Op::PriorityAnd:
      case Op::PriorityOr:
      case Op::Not:
      case Op::Xor: return true;
      case Op::Less:
      case Op::LessEqual:
      case Op::Equal: return trends[ir::index_of(id)].falls;
      case Op::Signal: return model.signals[node.index].chance < 1;
      default: return false;
    }
  });
}

bool has_single_draw(const ir::Model& model) {
  const auto is_draw = [](const ir::Law& law) { return law.as<ir::Probability>() != nullptr; };
  return std::ranges::any_of(model.faults, is_draw,
                             [](const ir::Fault& fault) { return fault.phases[0].law; }) ||
         std::ranges::any_of(model.shocks, is_draw, &ir::Shock::law) ||
         std::ranges::any_of(model.triggers,
                             [](const ir::Trigger& trigger) { return trigger.chance < 1; });
}

bool can_halt_a_fault(const ir::Model& model) {
  const auto excludes = [](const ir::Restriction& restriction) {
    return restriction.kind == ir::Restriction::Kind::Exclusive;
  };
  const auto stops = [&](const ir::Acceleration& acceleration) {
    return ir::range_of(model, acceleration.factor).min <= 0;
  };
  // A unit that fails in its sleep never wakes the rest. A lone cold spare just waits for its turn.
  const auto may_sleep_on = [&](const ir::StandbyUnit& unit) {
    const auto is_cold = [&](ir::FaultId id) { return model.faults[id].dormancy == 0; };
    return !unit.inner_spares.empty() ||
           (unit.faults.size() > 1 && std::ranges::any_of(unit.faults, is_cold));
  };
  return std::ranges::any_of(model.restrictions, excludes) ||
         std::ranges::any_of(model.accelerations, stops) ||
         std::ranges::any_of(ir::analyse_standby(model).units, may_sleep_on);
}

/// How a formula may move as the open answers grow.
struct Response {
  bool rises = false;
  bool falls = false;
  bool may_be_negative = false;
};

Response response_of(const ir::Node& node, std::span<const Response> operands) {
  Response all;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const bool opposes = i == 1 && (node.op == Op::Subtract || node.op == Op::Divide);
    all.rises = all.rises || (opposes ? operands[i].falls : operands[i].rises);
    all.falls = all.falls || (opposes ? operands[i].rises : operands[i].falls);
    all.may_be_negative = all.may_be_negative || operands[i].may_be_negative;
  }
  const bool moves = all.rises || all.falls;
  const Response erratic{moves, moves, true};
  switch (node.op) {
    case Op::Constant: return {.may_be_negative = node.value < 0};
    case Op::Add:
    case Op::Min:
    case Op::Max:
    case Op::Exp:
    case Op::Sqrt: return all;
    case Op::Subtract:
    case Op::Ln: return {all.rises, all.falls, true};
    case Op::Multiply:
    case Op::Divide: return all.may_be_negative ? erratic : all;
    default: return erratic;
  }
}

Response response_of(const ir::ExprPool& formulas, ir::ExprId root,
                     std::span<const ir::QuestionId> open) {
  std::map<ir::ExprId, Response> responses;
  for (const ir::ExprId id : formulas.cone(root)) {
    const ir::Node& node = formulas[id];
    std::vector<Response> operands;
    operands.reserve(node.operands.size());
    for (const ir::ExprId operand : node.operands) operands.push_back(responses.at(operand));
    responses[id] = node.op == Op::Answer
                        ? Response{.rises = std::ranges::find(open, node.index) != open.end()}
                        : response_of(node, operands);
  }
  return responses.at(root);
}

}  // namespace

bool may_be_ruled_out(const ir::Model& model, ir::QuestionId question) {
  ir::Model sliced = ir::with_questions(model, {&question, 1});
  ir::slice(sliced);
  return !sliced.places.empty() || has_single_draw(sliced) || can_halt_a_fault(sliced) ||
         has_closing_gate(std::move(sliced));
}

bool rests_on_upper_end(const ir::ExprPool& formulas, const ir::Requirement& requirement,
                        backends::Verdict verdict, std::span<const ir::QuestionId> open) {
  using enum ir::Requirement::Relation;
  const Response left = response_of(formulas, requirement.left.expr, open);
  const Response right = response_of(formulas, requirement.right.expr, open);
  const bool asks_less = requirement.relation == Less || requirement.relation == LessEqual;
  const bool left_is_less = asks_less == (verdict == backends::Verdict::Holds);
  return left_is_less ? left.rises || right.falls : left.falls || right.rises;
}

}  // namespace ftm::driver
