#include <fmt/core.h>

#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

using frontend::Program;
using frontend::Request;
using frontend::UsageError;
using Kind = ir::Question::Kind;

constexpr auto planning = R"(
  param size = 2
  param interval = 3 months
  const horizon = 10 years
  component Bank(life = 1 year) { fault cell[size] ~ exponential(mean: life); fails when all(cell) }
  policy none for Bank {}
  policy swap for Bank { task swap every interval { restore all; cost 40 GBP } }
  study grid of Bank(life: 2 years) under none, swap {
    vary size in 1 .. 2
    vary interval in [interval / 3, 6 months]
    measure yearly = total / horizon
    measure total = cost(within: horizon, discount: 4%)
    require unreliability(at: [1 year, forever]) <=
      10%
  }
  study plain of Bank { measure life = mttf() }
)";

Strings points_for(const Request& request) {
  Program program = Program::from_text(planning);
  std::optional<frontend::Scenarios> scenarios = program.select(request);
  REQUIRE(scenarios);
  Strings points;
  for (std::size_t i = 0; i < scenarios->size(); ++i) {
    const ir::Scenario scenario = *scenarios->make(i);
    std::string point = scenario.study + "/" + scenario.policy;
    for (const ir::Parameter& one : scenario.parameters)
      point += fmt::format(" {}={}", one.name, one.value);
    points.push_back(point);
  }
  return points;
}

std::string errors_for(const std::string& text, const Request& request) {
  Program program = Program::from_text(text);
  CHECK(!program.select(request));
  return frontend::render_text(program.diagnostics().all(), program.sources());
}

ir::Question question_for(const std::string& measure) {
  return scenario_of(planning, {measure}).model.questions.at(0);
}

TEST_CASE("scenarios are ordered by study, policy and vary lines") {
  CHECK(points_for({}) == Strings{"grid/none size=1 interval=730", "grid/none size=1 interval=4380",
                                  "grid/none size=2 interval=730", "grid/none size=2 interval=4380",
                                  "grid/swap size=1 interval=730", "grid/swap size=1 interval=4380",
                                  "grid/swap size=2 interval=730", "grid/swap size=2 interval=4380",
                                  "plain/"});
  CHECK(points_for({.study = "plain"}) == Strings{"plain/"});
  CHECK(points_for({.study = "grid", .under = "swap", .settings = {"interval = 1 day"}}) ==
        Strings{"grid/swap interval=24 size=1", "grid/swap interval=24 size=2"});
  CHECK(points_for({.measures = {"mttf()"}, .under = "none + swap"}) == Strings{"/none + swap"});
}

TEST_CASE("measures read each other, and one question serves all who ask it") {
  const ir::Scenario scenario = first_scenario(Program::from_text(planning), {});
  CHECK(names_in(scenario.measures) == Strings{"yearly", "total"});
  CHECK(scenario.model.faults.at(0).phases[0].law == ir::Law{ir::Exponential{1.0 / 17520}});
  REQUIRE(scenario.model.questions.size() == 2);
  CHECK(scenario.model.questions[0].discount == 0.04);
  const ir::Formula& yearly = scenario.measures[0].formula;
  CHECK(scenario.formulas[yearly.expr].operands[0] == scenario.measures[1].formula.expr);
  // This policy has no costs, so the currency is that of its rival.
  CHECK(yearly.dimension == ir::Dimension{-1, 0, 1, "GBP"});

  const ir::Requirement& requirement = scenario.requirements.at(0);
  CHECK(requirement.text == "unreliability(at: [1 year, forever]) <= 10%");
  CHECK(requirement.relation == ir::Requirement::Relation::LessEqual);
  CHECK(requirement.left.axis->points == std::vector<double>{8760, ir::forever});
  CHECK(scenario.formulas.constant_value(requirement.right.expr) == 0.1);
}

TEST_CASE("each measure function asks its question") {
  CHECK(question_for("reliability(at: 1 day)").complement);
  CHECK(question_for("unavailability(at: 1 day)").kind == Kind::Unavailability);
  CHECK(question_for("availability(within: forever)").kind == Kind::MeanUnavailability);
  CHECK(question_for("time_to(reliability: 90%)").level == 0.9);
  CHECK(question_for("failures(within: 1 day)").kind == Kind::Failures);
  CHECK(question_for("causes(within: 1 day)").kind == Kind::Causes);
  CHECK(question_for("importance(at: [1 h, 2 h])").times == std::vector<double>{1, 2});
  const ir::Question sets =
      question_for("cut_sets(at: 1 day, max_order: 3, min_probability: 1e-9, rows: 5)");
  CHECK((sets.times == std::vector<double>{24} && sets.max_order == 3));
  CHECK((sets.min_probability == 1e-9 && sets.rows == 5));

  const ir::Scenario scenario = scenario_of(planning, {"mttf( cell[2] )", "mttf()"});
  CHECK(names_in(scenario.measures) == Strings{"mttf( cell[2] )", "mttf()"});
  CHECK(scenario.model.exprs[scenario.model.questions[0].event] == ir::Node{ir::Op::Failed, 1});
  CHECK(scenario.model.questions[1].event == scenario.model.top);
}

TEST_CASE("wrong usage is told apart from errors in the model") {
  const auto cure_for = [](const Request& request) {
    try {
      Program::from_text(planning).select(request);
    } catch (const UsageError& error) {
      return error.cure;
    }
    return std::string("no usage error");
  };
  CHECK(cure_for({.study = "gird"}) == "did you mean `grid`?");
  CHECK(cure_for({.of = "Pump"}) == "choose `Bank`");
  CHECK(cure_for({.under = "swop"}) == "did you mean `swap`?");
  CHECK(cure_for({.settings = {"x=1"}}) == "choose `interval` or `size`");
  CHECK(cure_for({.settings = {"horizon=1 h"}}).starts_with("declare it with `param`"));
  CHECK(cure_for({.settings = {"size"}}) == "write `--set NAME=VALUE`");
  CHECK(cure_for({.settings = {"size=1", "size=2"}}).starts_with("to compare"));
  CHECK_THROWS_AS(Program::from_text("component C {}").select({}), UsageError);
  CHECK_THROWS_AS(Program::from_files({"a.ftm", "b.ftm"}), UsageError);
  CHECK(errors_for("component C { fails when }", {.study = "any"}).starts_with("error[E01"));
}

TEST_CASE("errors in flags point into them") {
  CHECK(errors_for(planning, {.measures = {"reliability(at: 5)"}}).find("--measure:1:17") !=
        std::string::npos);
  CHECK(errors_for(planning, {.settings = {"interval=5"}}).find("--set:1:10") != std::string::npos);
  CHECK(errors_for(planning, {.of = "Bank(lief: 1 h)"}).find("--of:1:6") != std::string::npos);
}

TEST_CASE("an error stops a request that does not need the faulty line") {
  const std::string text = R"(
    component Pump { fault f ~ exponential(1 / h); fails when f }
    study now of Pump { measure life = mttf() }
    const unused = 1 h + 1)";
  CHECK(errors_for(text, {.study = "now"}).starts_with("error[E0301]"));
}

TEST_CASE("the model alone has the questions of the first study, if it is that study's") {
  CHECK(model_of(planning).questions.size() == 2);
  CHECK(model_of(planning, {.of = "Bank"}).questions.empty());
}

}  // namespace
}  // namespace ftm::tests
