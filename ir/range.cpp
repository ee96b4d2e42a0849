#include "ir/range.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

#include "ir/nets.h"

namespace ftm::ir {
namespace {

constexpr Range unbounded{-forever, forever, false};
constexpr Range truth_values{0, 1, true};
/// Nodes times combinations, up to which trying every combination is quick.
constexpr double enumeration_budget = 1 << 20;

Range exactly(double value) {
  return std::isfinite(value) ? Range{value, value, value == std::floor(value)} : unbounded;
}

Range hull(const Range& a, const Range& b) {
  return {std::min(a.min, b.min), std::max(a.max, b.max), a.whole && b.whole};
}

/// For operations that are monotone in each operand.
Range at_corners(const Node& node, const Range& a, const Range& b) {
  std::optional<Range> range;
  for (const double x : {a.min, a.max}) {
    for (const double y : {b.min, b.max}) {
      const std::vector<double> operands{x, y};
      const Range corner = exactly(evaluate(node, operands));
      range = range ? hull(*range, corner) : corner;
    }
  }
  const bool keeps_whole = node.op == Op::Add || node.op == Op::Subtract ||
                           node.op == Op::Multiply || node.op == Op::Min || node.op == Op::Max;
  range->whole = range->whole && keeps_whole && a.whole && b.whole;
  return *range;
}

Range bound(const Node& node, std::span<const Range> operands) {
  const Range& a = operands.front();
  const Range& b = operands.back();
  switch (node.op) {
    case Op::Divide: return b.min <= 0 && b.max >= 0 ? unbounded : at_corners(node, a, b);
    case Op::Power: return a.min < 0 ? unbounded : at_corners(node, a, b);
    case Op::Exp:
    case Op::Ln:
    case Op::Sqrt: return at_corners(node, a, a);
    case Op::Abs: return {std::max({a.min, -a.max, 0.0}), std::max(-a.min, a.max), a.whole};
    case Op::Select: {
      Range range = b;
      for (const Range& option : operands.subspan(1)) range = hull(range, option);
      return range;
    }
    default: {
      Range range = a;
      for (const Range& next : operands.subspan(1)) range = at_corners(node, range, next);
      return range;
    }
  }
}

int most_in(std::span<const int> tokens, PlaceId place) {
  return tokens.empty() ? most_tokens : tokens[place];
}

Range by_intervals(const Model& model, const std::vector<ExprId>& cone,
                   std::span<const int> tokens) {
  std::unordered_map<ExprId, Range> ranges;
  for (const ExprId id : cone) {
    const Node& node = model.exprs[id];
    if (node.op == Op::Constant) {
      ranges[id] = exactly(node.value);
    } else if (node.op == Op::Phase) {
      ranges[id] = {1, static_cast<double>(model.faults[node.index].failed_phase())};
    } else if (node.op == Op::Tokens) {
      ranges[id] = {0, static_cast<double>(most_in(tokens, node.index))};
    } else if (is_event(node.op)) {
      ranges[id] = truth_values;
    } else {
      std::vector<Range> operands;
      operands.reserve(node.operands.size());
      for (const ExprId operand : node.operands) operands.push_back(ranges[operand]);
      ranges[id] = bound(node, operands);
    }
  }
  return ranges[cone.back()];
}

/// A fault's phase; or tokens or an event whose causes are not looked into, counted from 1 too.
struct Input {
  int value = 1;
  int last = 2;
};
using Inputs = std::map<std::pair<bool, std::size_t>, Input>;

Inputs::key_type input_key(const Node& node, ExprId id) {
  const bool is_fault = node.op == Op::Phase || node.op == Op::Failed;
  return {is_fault, is_fault ? node.index : index_of(id)};
}

Range value_at(const Model& model, const std::vector<ExprId>& cone, const Inputs& inputs) {
  std::unordered_map<ExprId, double> values;
  std::vector<double> operands;
  for (const ExprId id : cone) {
    const Node& node = model.exprs[id];
    if (!is_pure(node.op)) {
      const Input& input = inputs.at(input_key(node, id));
      values[id] = node.op == Op::Phase ? input.value : input.value == input.last;
      if (node.op == Op::Tokens) values[id] = input.value - 1;
      continue;
    }
    operands.clear();
    for (const ExprId operand : node.operands) operands.push_back(values[operand]);
    if (node.op == Op::Select &&
        !(operands[0] >= 1 && operands[0] < static_cast<double>(operands.size()))) {
      return unbounded;
    }
    values[id] = evaluate(node, operands);
  }
  return exactly(values[cone.back()]);
}

bool next_combination(Inputs& inputs) {
  for (auto& [key, input] : inputs) {
    if (++input.value <= input.last) return true;
    input.value = 1;
  }
  return false;
}

}  // namespace

Range range_of(const Model& model, ExprId expr, std::span<const int> tokens) {
  const std::vector<ExprId> cone =
      model.exprs.cone({&expr, 1}, [](const Node& node) { return !is_pure(node.op); });
  Inputs inputs;
  for (const ExprId id : cone) {
    const Node& node = model.exprs[id];
    if (is_pure(node.op)) continue;
    const auto key = input_key(node, id);
    inputs[key].last = key.first ? model.faults[node.index].failed_phase() : 2;
    if (node.op == Op::Tokens) inputs[key].last = most_in(tokens, node.index) + 1;
  }
  auto work = static_cast<double>(cone.size());
  for (const auto& [key, input] : inputs) work *= input.last;
  if (work > enumeration_budget) return by_intervals(model, cone, tokens);

  Range range = value_at(model, cone, inputs);
  while (next_combination(inputs)) range = hull(range, value_at(model, cone, inputs));
  return range;
}

}  // namespace ftm::ir
