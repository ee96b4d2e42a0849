#include "backends/exact/reading/explain.h"

#include <fmt/core.h>

#include "ir/walk.h"

namespace ftm::exact {
namespace {

const ir::Fault* first_fault_below(const ir::Model& model, ir::ExprId node) {
  for (const ir::ExprId id : model.exprs.cone(node)) {
    if (ir::reads_fault(model.exprs[id].op)) return &model.faults[model.exprs[id].index];
  }
  return nullptr;
}

}  // namespace

ir::Span place_of(const ir::Model& model, ir::ExprId node) {
  std::vector<bool> is_above(model.exprs.size());
  is_above[ir::index_of(node)] = true;
  for (std::size_t i = ir::index_of(node); i < model.exprs.size(); ++i) {
    for (const ir::ExprId operand : model.exprs[ir::expr_id(i)].operands) {
      if (is_above[ir::index_of(operand)]) is_above[i] = true;
    }
  }
  const ir::Gate* nearest = nullptr;
  for (const ir::Gate& gate : model.gates) {
    if (!is_above[ir::index_of(gate.event)]) continue;
    if (nearest == nullptr || gate.event < nearest->event) nearest = &gate;
  }
  if (nearest != nullptr) return nearest->span;
  const ir::Fault* fault = first_fault_below(model, node);
  return fault != nullptr ? fault->span : ir::Span{};
}

std::string name_of(const ir::Model& model, ir::ExprId node) {
  for (const ir::Gate& gate : model.gates) {
    if (gate.event == node) return gate.name;
  }
  const ir::Node& top = model.exprs[node];
  if (top.op == ir::Op::PartFailure && top.index != 0) return model.parts[top.index].name;
  const ir::Fault* fault = first_fault_below(model, node);
  if (fault == nullptr && !model.places.empty()) return "the net of " + model.places[0].name;
  if (fault == nullptr) return model.name;
  return top.op == ir::Op::Failed ? fault->name : fmt::format("the gate over {}", fault->name);
}

backends::Refusal why_it_ends(const ir::Model& model, ir::ExprId cause,
                              const std::string& consequence) {
  const ir::Node& node = model.exprs[cause];
  const auto refusal = [&](ir::Span span, const std::string& fact) {
    return backends::Refusal{span, fmt::format("{}, so {}", fact, consequence)};
  };
  if (ir::reads_fault(node.op)) {
    const ir::Fault& fault = model.faults[node.index];
    return refusal(fault.span, fmt::format("`{}` is restored", fault.name));
  }
  if (node.op == ir::Op::Tokens) {
    const ir::Place& place = model.places[node.index];
    return refusal(place.span, fmt::format("`{}` can lose tokens", place.name));
  }
  if (node.op == ir::Op::Signal) {
    const ir::Signal& alarm = model.signals[node.index];
    return refusal(alarm.span, fmt::format("alarm `{}` is cleared", alarm.name));
  }
  if (node.op == ir::Op::PartFailure) {
    const ir::Part& part = model.parts[node.index];
    return refusal(part.span, fmt::format("a `{}` is taken offline", part.type));
  }
  const ir::Fault* fault = first_fault_below(model, cause);
  // A comparison of a count may have become a negated vote.
  const char* word = node.op == ir::Op::Xor ? "`xor`" : "`not` or in a comparison";
  return refusal(place_of(model, cause),
                 fmt::format("`{}` is read under {}", fault != nullptr ? fault->name : "", word));
}

}  // namespace ftm::exact
