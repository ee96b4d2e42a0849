#include <fmt/core.h>

#include "backends/exact/diagram/kernel.h"
#include "tests/exact/answers.h"

using namespace ftm;
using namespace ftm::tests;

namespace {

using Kind = ir::Question::Kind;

/// Gates that alternate between And and Or. With a shared fault, no part of it is a module.
ir::Model chain_of(unsigned gates, bool shares) {
  ir::Model model;
  model.parts.push_back({});
  model.faults.assign(gates + 2, {.name = "f", .phases = {{"", {ir::Probability{0.5}}}}});
  ir::ExprPool& exprs = model.exprs;
  const ir::ExprId shared = exprs.leaf(ir::Op::Failed, gates + 1);
  model.top = shares ? shared : exprs.leaf(ir::Op::Failed, gates);
  for (unsigned i = 0; i < gates; ++i) {
    model.top = exprs.apply(i % 2 == 0 ? ir::Op::Or : ir::Op::And,
                            {model.top, exprs.leaf(ir::Op::Failed, i)});
  }
  if (shares) model.top = exprs.apply(ir::Op::Xor, {model.top, shared});
  return model;
}

backends::Solution ask(ir::Model model, ir::Question question) {
  question.event = model.top;
  model.questions = {std::move(question)};
  return solution_in(exact::make_solver(std::move(model), {})->solve(0));
}

}  // namespace

TEST_CASE("a chain of 50,000 gates") {
  const ir::Model chain = chain_of(50'000, false);
  check_point(ask(chain, {.kind = Kind::Unreliability, .times = {1}}), 0, 1.0 / 3, 1e-9);
  check_point(ask(chain, {.kind = Kind::CutSets}), 0, 25'001);
  CHECK(ask(chain, {.kind = Kind::Importance, .times = {1}}).rows[0].cells[0][0] == near(2.0 / 3));
  check_point(ask(chain_of(50'000, true), {.kind = Kind::Unavailability, .times = {1}}), 0, 0.5,
              1e-9);
}

TEST_CASE("cut sets are counted without being listed") {
  const std::string text = "component P { fault f[10] ~ probability(1%); fails when any(f) }\n" +
                           component("part p[15]: P; fails when all(p)");
  const backends::Solution table = solution_in(outcome_of(text, "cut_sets()"));
  CHECK(table.values[0] == 1e15);
  CHECK(table.rows.size() == 20);
  CHECK(solution_in(outcome_of(text, "cut_sets(max_order: 14)")).values[0] == 0);
}

TEST_CASE("a long train of mixed coaches follows its rule") {
  const std::string text =
      "component A { fault f[2] ~ probability(3%); fails when all(f) }\n"
      "component B { fault f ~ probability(0.2%); fails when f }\n"
      "train T { coach front[400]: A; coach middle[100]: B; coach rear[500]: A\n"
      "  fails when count(coaches) > 3 or adjacent(2, coaches) }";
  // By the number of coaches out, and whether the last one is.
  std::array<std::array<double, 2>, 4> runs{{{1, 0}}};
  for (int coach = 0; coach < 1000; ++coach) {
    const double out = coach >= 400 && coach < 500 ? 0.002 : 0.0009;
    for (std::size_t count = runs.size(); count-- > 0;) {
      runs[count] = {(runs[count][0] + runs[count][1]) * (1 - out),
                     count > 0 ? runs[count - 1][0] * out : 0};
    }
  }
  double truth = 0;
  for (const auto& [working, out] : runs) truth += working + out;
  check_point(solution_in(outcome_of(text, "reliability(at: 1 h)")), 0, truth, 1e-10);
}

TEST_CASE("threads do not change a curve") {
  const ir::Model model =
      scenario_of(component("fault f[9] ~ weibull(shape: 2, scale: 1 h); fails when atleast(4, f)"),
                  {"unreliability(at: 0 h .. 3 h step 0.00005 h)"})
          .model;
  const auto curve = [&](unsigned threads) {
    return solution_in(exact::make_solver(model, {.threads = threads})->solve(0)).values;
  };
  CHECK((curve(1) == curve(3)));
}

TEST_CASE("generated code gives the digits of the loop") {
  exact::Logic logic;
  std::vector<exact::Edge> votes(7);
  for (unsigned i = 0; i < votes.size(); ++i) votes[i] = logic.variable(i);
  const exact::Diagram diagram =
      exact::DiagramMaker({}, true).make(logic, logic.at_least(3, votes));
  std::vector<double> chances(1003);
  for (std::size_t i = 0; i < chances.size(); ++i) chances[i] = static_cast<double>(i) / 1002;
  std::vector<const double*> rows(2 * votes.size());
  for (std::size_t i = 0; i < votes.size(); ++i) rows[2 * i] = chances.data();

  const exact::Kernel loop(diagram, 1);
  const exact::Kernel compiled(diagram, 1'000'000'000);
  REQUIRE(!loop.is_compiled());
  REQUIRE(compiled.is_compiled());
  std::vector<double> by_loop(chances.size());
  std::vector<double> by_code(chances.size());
  loop.run(rows, by_loop);
  compiled.run(rows, by_code);
  CHECK(by_loop[501] == near(99.0 / 128));
  CHECK((by_loop == by_code));
}
