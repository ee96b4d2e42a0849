#include "backends/export/tree.h"

#include <algorithm>
#include <set>

#include "ir/pipeline.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;

/// The top event, and those that act on it from beside the tree.
std::vector<ExprId> tree_roots(const ir::Model& model) {
  std::vector<ExprId> roots{model.top};
  for (const ir::Trigger& trigger : model.triggers) roots.push_back(trigger.when);
  for (const ir::Restriction& restriction : model.restrictions) {
    roots.insert(roots.end(), restriction.events.begin(), restriction.events.end());
  }
  for (std::size_t id = 0; id < model.exprs.size(); ++id) {
    if (model.exprs[ir::expr_id(id)].op == Op::Spare) roots.push_back(ir::expr_id(id));
  }
  return roots;
}

/// The user's gates stay as they are, unless a count has to become a voting gate.
ir::Model sliced_to_top(ir::Model model) {
  using Kind = ir::Question::Kind;
  model.questions = {{.kind = Kind::Unreliability, .event = model.top, .times = {1}},
                     {.kind = Kind::Unavailability, .event = model.top, .times = {1}}};
  model = ir::optimise(std::move(model), {.disabled = {"simplify"}});
  const auto is_count = [&](ExprId id) { return model.exprs[id].op == Op::Add; };
  if (std::ranges::none_of(model.exprs.cone(tree_roots(model)), is_count)) return model;
  return ir::optimise(std::move(model));
}

/// For each node, the place of its gate or of a named gate above it.
std::vector<ir::Span> places_of(const ir::Model& model) {
  std::vector<ir::Span> spans(model.exprs.size(), model.parts.front().span);
  std::vector<bool> is_named(spans.size());
  for (const ir::Gate& gate : model.gates) {
    spans[ir::index_of(gate.event)] = gate.span;
    is_named[ir::index_of(gate.event)] = true;
  }
  for (std::size_t id = spans.size(); id-- > 0;) {
    const ir::Node& node = model.exprs[ir::expr_id(id)];
    if (node.op == Op::Spare) spans[id] = model.spares[node.index].span;
    if (node.op == Op::PriorityAnd || node.op == Op::PriorityOr) {
      spans[id] = model.priority_gates[node.index].span;
    }
    if (node.op == Op::PartFailure && !is_named[id]) spans[id] = model.parts[node.index].span;
    for (const ExprId operand : node.operands) {
      if (!is_named[ir::index_of(operand)]) spans[ir::index_of(operand)] = spans[id];
    }
  }
  return spans;
}

std::string label_of(const std::string& name, const std::string& description) {
  return plain_line(description.empty() ? name : name + ": " + description);
}

}  // namespace

Tree::Tree(ir::Model whole) : model(sliced_to_top(std::move(whole))) {
  refuse_any(model.accelerations, "cannot express `accelerate`");
  refuse_any(model.places, "cannot express places and transitions");
  refuse_any(model.signals, "cannot express alarms, `delay` or `lead_to`");
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
    const ir::Fault& fault = model.faults[id];
    elements.push_back({.op = Op::Failed,
                        .index = id,
                        .name = identifiers.make(fault.name),
                        .label = label_of(fault.name, fault.description),
                        .span = fault.span});
  }
  const std::vector<ir::Span> spans = places_of(model);
  const auto is_comparison = [](const ir::Node& node) { return node.op >= Op::Less; };
  for (const ExprId id : model.exprs.cone(tree_roots(model), is_comparison)) {
    elements_of_[id] = translate(id, spans[ir::index_of(id)]);
  }
  top = element_of(model.top);
  if (elements[top].inputs.empty()) top = add_gate(Op::Or, 0, {top}, elements[top].span);
  name_elements();
}

std::size_t Tree::add_gate(Op op, std::uint32_t index, std::vector<std::size_t> inputs,
                           ir::Span span) {
  std::set<std::size_t> seen;
  for (std::size_t& input : inputs) {
    if (!seen.insert(input).second) input = add_gate(Op::Or, 0, {input}, span);
  }
  elements.push_back({.op = op, .index = index, .inputs = std::move(inputs), .span = span});
  return elements.size() - 1;
}

std::size_t Tree::translate(ExprId id, ir::Span span) {
  const ir::Node& node = model.exprs[id];
  if (node.op == Op::AgeAtLeast || node.op == Op::AgeAbove) {
    throw Inexpressible(span, "cannot express a test of a fault's age");
  }
  if (node.op >= Op::Less || node.op == Op::Phase) {
    throw Inexpressible(span,
                        "has gates on failures only, and this event compares numbers or phases");
  }
  std::vector<std::size_t> inputs;
  inputs.reserve(node.operands.size());
  for (const ExprId operand : node.operands) inputs.push_back(element_of(operand));
  switch (node.op) {
    case Op::Failed: return node.index;
    case Op::PartFailure: return inputs[0];
    case Op::Constant: return add_gate(Op::Constant, node.value != 0 ? 1 : 0, {}, span);
    case Op::Xor: {
      std::size_t parity = inputs[0];
      for (std::size_t i = 1; i < inputs.size(); ++i)
        parity = add_gate(Op::Xor, 0, {parity, inputs[i]}, span);
      return parity;
    }
    case Op::Adjacent: {
      std::vector<std::size_t> rows;
      for (auto first = inputs.begin(); inputs.end() - first >= node.index; ++first) {
        rows.push_back(add_gate(Op::And, 0, {first, first + node.index}, span));
      }
      return add_gate(Op::Or, 0, rows, span);
    }
    default: return add_gate(node.op, node.index, inputs, span);
  }
}

void Tree::name_elements() {
  const auto name = [this](std::size_t index, const std::string& text,
                           const std::string& description) {
    Element& element = elements[index];
    if (!element.name.empty() || text.empty()) return;
    element.name = identifiers.make(text);
    element.label = label_of(text, description);
  };
  for (const ir::Gate& gate : model.gates) {
    if (elements_of_.contains(gate.event))
      name(element_of(gate.event), gate.name, gate.description);
  }
  name(top, model.name, "");
  for (std::size_t id = 0; id < model.exprs.size(); ++id) {
    const ir::Node& node = model.exprs[ir::expr_id(id)];
    if (node.op == Op::PartFailure && elements_of_.contains(ir::expr_id(id))) {
      name(element_of(ir::expr_id(id)), model.parts[node.index].name, "");
    }
  }
  for (Element& element : elements) {
    if (element.name.empty()) element.name = identifiers.make("gate");
  }
}

}  // namespace ftm::exports
