#include "ir/expr.h"

#include <random>

#include <doctest/doctest.h>

#include "ir/range.h"

using namespace ftm::ir;

namespace {

/// Input i holds if bit i of `inputs` is set.
double value_of(const ExprPool& exprs, ExprId root, unsigned inputs) {
  std::vector<double> values(exprs.size());
  for (const ExprId id : exprs.cone(root)) {
    const Node& node = exprs[id];
    std::vector<double> operands;
    operands.reserve(node.operands.size());
    for (const ExprId operand : node.operands) operands.push_back(values[index_of(operand)]);
    values[index_of(id)] =
        node.op == Op::Failed ? inputs >> node.index & 1 : evaluate(node, operands);
  }
  return values[index_of(root)];
}

Model with_faults(std::size_t count, std::size_t working_phases) {
  Model model;
  model.faults.resize(count, {.phases = std::vector<Phase>(working_phases)});
  return model;
}

}  // namespace

TEST_CASE("equal nodes are one node") {
  ExprPool exprs;
  std::vector<ExprId> leaves(1000);
  for (std::uint32_t i = 0; i < leaves.size(); ++i) leaves[i] = exprs.leaf(Op::Failed, i);
  for (std::uint32_t i = 0; i < leaves.size(); ++i) CHECK(exprs.leaf(Op::Failed, i) == leaves[i]);
  CHECK(exprs.size() == 1002);
  CHECK(exprs.constant(-0.0) == never);
}

TEST_CASE("folding keeps the value of a gate") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    ExprPool exprs;
    const std::vector<ExprId> choices{never, always, exprs.leaf(Op::Failed, 0),
                                      exprs.leaf(Op::Failed, 1), exprs.leaf(Op::Failed, 2)};
    const std::vector<Op> ops{Op::And, Op::Or, Op::Xor, Op::AtLeast, Op::Adjacent, Op::Add};
    Node node{ops[random() % ops.size()], static_cast<std::uint32_t>(random() % 5)};
    node.operands.resize(1 + random() % 5);
    for (ExprId& operand : node.operands) operand = choices[random() % choices.size()];
    const ExprId folded = exprs.add(node);
    for (unsigned inputs = 0; inputs < 8; ++inputs) {
      std::vector<double> operands;
      operands.reserve(node.operands.size());
      for (const ExprId operand : node.operands)
        operands.push_back(value_of(exprs, operand, inputs));
      REQUIRE(value_of(exprs, folded, inputs) == evaluate(node, operands));
    }
  }
}

TEST_CASE("the range of an expression on few faults is tight") {
  Model model = with_faults(1, 3);
  ExprPool& exprs = model.exprs;
  const ExprId phase = exprs.leaf(Op::Phase, 0);
  const ExprId twice = exprs.apply(Op::Multiply, {phase, exprs.constant(2)});
  const Range range = range_of(model, exprs.apply(Op::Subtract, {twice, phase}));
  CHECK(range.min == 1);
  CHECK(range.max == 4);
  CHECK(range.whole);
  CHECK_FALSE(range_of(model, exprs.apply(Op::Divide, {phase, exprs.constant(2)})).whole);
  const ExprId gap = exprs.apply(Op::Subtract, {phase, exprs.constant(2)});
  CHECK(range_of(model, exprs.apply(Op::Divide, {always, gap})).max == forever);
}

TEST_CASE("the range of an expression on many faults comes from intervals") {
  Model model = with_faults(100, 1);
  std::vector<ExprId> events(100);
  for (std::uint32_t i = 0; i < events.size(); ++i) events[i] = model.exprs.leaf(Op::Failed, i);
  const ExprId count = model.exprs.apply(Op::Add, events);
  const Range range = range_of(model, model.exprs.apply(Op::Subtract, {always, count}));
  CHECK(range.min == -99);
  CHECK(range.max == 1);
  CHECK(range.whole);
}
