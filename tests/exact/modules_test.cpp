#include "ir/modules.h"

#include <set>

#include "ir/verify.h"
#include "tests/exact/answers.h"

using namespace ftm;
using namespace ftm::tests;

namespace {

const std::string four_faults =
    "fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 1 / h)\n"
    "fault c ~ exponential(rate: 1 / h); fault d ~ exponential(rate: 1 / h)\n";

/// The faults of each module just below the top.
std::set<std::string> top_modules(const std::string& members) {
  const ir::Model model = ir::optimise(
      scenario_of(component(four_faults + members), {"unavailability(at: 1 h)"}).model);
  const ir::Decomposition decomposition(model, model.questions[0].event, ir::Offline::Counted);
  std::set<std::string> found;
  for (const ir::Module& module : decomposition.modules()) {
    if (module.parent != 0) continue;
    const ir::Submodel part = decomposition.extract(module);
    ir::verify(part.model);
    std::string names;
    for (const ir::Fault& fault : part.model.faults) names += fault.name;
    found.insert(names);
  }
  return found;
}

const std::string pumps =
    "component Pump(r: rate) { fault main ~ exponential(rate: r)\n"
    "  fault standby ~ exponential(rate: r) dormant 0.5; fails when spare(main, standby) }\n"
    "component Pair { fault f[2] ~ exponential(rate: 1 / h) repair exponential(rate: 2 / h)\n"
    "  fails when all(f) }\n";

void check_against_one_chain(const std::string& text, const std::string& measure) {
  INFO(text, measure);
  const ir::Model model = scenario_of(text, {measure}).model;
  const backends::Solution whole = solution_in(markov::make_solver(model)->solve(0));
  const auto solver = exact::make_solver(model, {}, by_markov);
  const backends::Solution parts = solution_in(solver->solve(0));
  CHECK(!solver->delegated(0).empty());
  CHECK(std::abs(parts.values[0] - whole.values[0]) <= parts.errors[0] + whole.errors[0]);
  CHECK(parts.errors[0] < 1e-7 * whole.values[0]);
}

}  // namespace

TEST_CASE("nothing is split across a dependency, and the rest is") {
  const std::set<std::string> linked{"ac", "b", "d"};
  for (const std::string rule :
       {"trigger c when a", "accelerate a by 2 when c", "sequence a, c", "exclusive a, c",
        "common a, c ~ beta_factor(0.1)", "task t every 1 h { restore a, c }",
        "task t every 1 h { if a { restore c } }", "task t when a { do u }; task u { restore c }",
        "task t every 1 h { restore a }; task u when c replaces t { cost 1 EUR }",
        "crew k: 1; task t when a uses k { restore a }; task u when c uses k { restore c }"}) {
    CHECK_MESSAGE(top_modules(rule + "\nfails when any(a, b, c, d)") == linked, rule);
  }
  CHECK(top_modules("fails when any(spare(a, d), b, spare(c, d))") ==
        std::set<std::string>{"acd", "b"});
  CHECK(top_modules("trigger a when c; trigger b when d; fails when any(a, b, c, d)") ==
        std::set<std::string>{"ac", "bd"});
  CHECK(top_modules("trigger a, b when d; fails when any(a, b, c)") ==
        std::set<std::string>{"abd", "c"});
  CHECK(top_modules("task t every 1 h { if chance(50%) { restore a } }\n"
                    "task u every 1 h { if chance(50%) { restore b } }; fails when a or b") ==
        std::set<std::string>{"a", "b"});
}

TEST_CASE("identical modules are solved once, and only those") {
  const std::string text = pumps + component(
                                       "part same[5]: Pump(r: 1 / h); part other: Pump(r: 2 / h)\n"
                                       "fails when atleast(3, same, other)");
  int chains = 0;
  const auto solver = exact::make_solver(scenario_of(text, {"unreliability(at: 1 h)"}).model, {},
                                         [&](ir::Model module) {
                                           ++chains;
                                           return by_markov(std::move(module));
                                         });
  solution_in(solver->solve(0));
  CHECK(chains == 2);
  std::multiset<std::size_t> copies;
  for (const exact::DelegatedModule& module : solver->delegated(0)) copies.insert(module.copies);
  CHECK(copies == std::multiset<std::size_t>{1, 5});
}

TEST_CASE("modules from another engine combine to the answer of one chain") {
  const std::string parts = "part p[3]: Pump(r: 1 / h); part q[2]: Pair\n";
  const std::string text = pumps + component(parts + "fails when atleast(2, p) or any(q)");
  for (const std::string measure : {"unreliability(at: 1 h)", "reliability(at: 30 h)", "mttf()",
                                    "time_to(reliability: 0.8)", "unavailability(within: 2 h)"}) {
    check_against_one_chain(text, measure);
  }
  check_against_one_chain(pumps + component(parts + "fails when all(q) xor p[1]"),
                          "unavailability(within: forever)");
}

TEST_CASE("the first passage of an And of repaired modules is not put together") {
  const std::string text = pumps + component("part q[2]: Pair; fails when all(q)");
  CHECK(std::holds_alternative<backends::Refusal>(outcome_of(text, "mttf()", by_markov)));
  check_refusal(four_faults + "fails when pand(a, b)", "mttf()", "order of failures", "fails",
                by_markov);
  check_refusal(four_faults + "fault w ~ weibull(shape: 2, scale: 1 h)\nfails when c or pand(a, w)",
                "mttf()", "w", "fault w", by_markov);
}

TEST_CASE("a mean does not miss a module that comes and goes in a short time") {
  check_against_one_chain(
      component(four_faults + "fault p ~ probability(50%); accelerate c by 2 when a\n"
                              "fails when (a and not c) and p"),
      "unavailability(within: 1e5 h)");
}
