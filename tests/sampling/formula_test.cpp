#include "backends/common/formula.h"

#include <array>
#include <cmath>

#include <doctest/doctest.h>

#include "runtime/random.h"

namespace ftm::backends {
namespace {

using ir::Op;

TEST_CASE("bounds hold the result for any operands within theirs") {
  runtime::RandomStream random(1, 0);
  const auto whole = [&] { return std::floor(7 * random.uniform()) - 3; };
  for (const Op op : {Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Power, Op::Min, Op::Max,
                      Op::Exp, Op::Ln, Op::Sqrt, Op::Abs, Op::Less, Op::LessEqual, Op::Equal}) {
    CAPTURE(static_cast<int>(op));
    int escapes = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      std::array<Bounded, 2> operands;
      std::array<double, 2> truths{};
      for (std::size_t i = 0; i < 2; ++i) {
        const auto [low, high] = std::minmax({whole(), whole()});
        operands[i] = {high, low, high};
        truths[i] = low + random.open_uniform() * (high - low);
      }
      const Bounded result = evaluate_bounded({.op = op}, operands);
      const double truth = ir::evaluate({.op = op}, truths);
      if (std::isfinite(truth) && !(result.low <= truth && truth <= result.high)) ++escapes;
    }
    CHECK(escapes == 0);
  }
}

TEST_CASE("a formula pairs a curve with a single value") {
  ir::ExprPool pool;
  const ir::ExprId ratio =
      pool.apply(Op::Divide, {pool.leaf(Op::Answer, 1), pool.leaf(Op::Answer, 0)});
  const std::array solutions{Solution{.values = {0, 2}, .errors = {0, 1}},
                             Solution{.values = {6}, .errors = {0}}};
  const std::vector<Bounded> points =
      evaluate_formula(pool, {.expr = ratio, .axis = ir::Axis{{0, 1}}},
                       [&](ir::QuestionId id) -> const Solution& { return solutions[id]; });
  CHECK(points[0].low == ir::forever);
  CHECK(points[1].value == 3);
  CHECK(points[1].low == 2);
  CHECK(points[1].error() == 3);
}

TEST_CASE("a bound inside the error leaves a requirement undecided") {
  using enum ir::Requirement::Relation;
  const std::array one{Bounded::exactly(1)};
  CHECK(decide(one, Less, one) == Verdict::Fails);
  CHECK(decide(one, GreaterEqual, one) == Verdict::Holds);
  CHECK(decide(std::array{Bounded{0.9, 0.8, 1.1}}, Less, one) == Verdict::Undecided);
  CHECK(decide(std::array{Bounded{1, 0, 2}, Bounded{0, 0, 0.5}}, Greater, one) == Verdict::Fails);
}

}  // namespace
}  // namespace ftm::backends
