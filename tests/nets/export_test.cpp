#include "backends/export/export.h"

#include <set>

#include <pugixml.hpp>

#include "tests/nets/answers.h"
#include "tests/nets/random_net.h"
#include "tests/nets/token_game.h"
#include "tests/support/process.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

const std::vector<std::string> both_chances{"unreliability(at: 3 h)", "unavailability(at: 3 h)"};

std::string exported(const std::string& format, const std::string& text) {
  const auto outcome = exports::export_model(format, scenario_of(text, both_chances).model);
  const auto* refusal = std::get_if<backends::Refusal>(&outcome);
  return refusal != nullptr ? "refused: " + refusal->reason : std::get<std::string>(outcome);
}

/// False if the format cannot hold the model.
bool means_the_same(const std::string& format, const ir::Scenario& scenario, int runs) {
  const auto outcome = exports::export_model(format, scenario.model);
  if (!std::holds_alternative<std::string>(outcome)) return false;
  const auto played = TokenGame(std::get<std::string>(outcome)).shares(3, runs);
  const auto truth =
      driver::evaluate(scenario, {.engine = Engine::Sim, .runs = 4 * runs}).results.measures;
  for (const driver::Result& result : truth) {
    const double share = played.at(result.name.substr(0, result.name.find('(')));
    INFO(format, ": ", result.name, " is ", result.points[0].value, ", and in the file ", share);
    CHECK(std::abs(share - result.points[0].value) <= std::sqrt(5.0) * margin_of(result) + 1e-9);
  }
  return true;
}

TEST_CASE("an exported net plays as its model does") {
  for (const std::string members :
       {"fault f ~ exponential(rate: 0.5 / h)\n"
        "fails when delay(f, uniform(min: 0 h, max: 2 h)) and delay(f, erlang(stages: 2, mean: 1 "
        "h))",
        "fault f ~ uniform(min: 0 h, max: 2 h); task renew every 1 h from 20 min { restore f }; "
        "fails when f",
        "fault a ~ exponential(mean: 1 h); fault b ~ uniform(min: 1 h, max: 3 h) dormant 0\n"
        "fails when spare(a, b)",
        "fault f ~ expolynomial(piece(0 h .. 2 h, t / (2 h)^2), piece(2.5 h .. forever, 0.5 / h * "
        "exp(-(t - 2.5 h) / 1 h)))\n"
        "fails when f",
        "place p = 5; place q = 0; transition t: 2 * p -> 3 * q ~ exponential(mean: 1.5 h)\n"
        "fails when q == 6 and p == 1",
        "place a = 1; place b = 0; place dead = 0; fails when dead >= 1\n"
        "transition there: a -> b ~ exponential(mean: 1 h); transition back: b -> a ~ 0.5 h\n"
        "transition watch: -> dead ~ 3 h when a + b == 1"}) {
    INFO(members);
    const ir::Scenario scenario = scenario_of("component Unit {\n" + members + "\n}", both_chances);
    CHECK(means_the_same("pnml", scenario, 2000));
    CHECK(means_the_same("oris", scenario, 2000));
  }
}

TEST_CASE("so do random nets and random trees") {
  int held = 0;
  for (std::uint64_t seed = 1; seed <= 12 * effort(); ++seed) {
    const std::string format = seed % 2 == 0 ? "pnml" : "oris";
    const std::string text = RandomNet(seed, false).write();
    INFO(text);
    CHECK(means_the_same(format, scenario_of(text, both_chances), 600));
    const RandomModel tree = random_model(seed, {.markovian = true, .coaches = 1});
    INFO(tree.text);
    held +=
        means_the_same(format, scenario_of(tree.text, both_chances, "System", "care"), 300) ? 1 : 0;
  }
  CHECK(held >= 10);
}

const std::string notification = R"(component Notification {
  place doors = 1; place traction = 1; place `locked "out" <&>` = 0; place seen = 0
  transition first: doors -> `locked "out" <&>` ~ exponential(rate: 6e-5 / h)
  transition second: traction -> `locked "out" <&>` ~ exponential(rate: 3e-5 / h)
  transition notify: `locked "out" <&>` -> seen ~ 2 h
  fails when seen >= 1
})";

TEST_CASE("a model's own net keeps its shape, and no two nodes are in one spot") {
  pugi::xml_document document;
  REQUIRE(document.load_string(exported("pnml", notification).c_str()));
  CHECK(document.select_nodes("//arc[@source='doors'][@target='first']").size() == 1);
  CHECK(document.select_nodes("//transition[@id='notify']//timing[@time='2']").size() == 1);
  CHECK(document.select_nodes("//place/name[text='locked \"out\" <&>']").size() == 1);
  std::set<std::pair<int, int>> spots;
  for (const auto& found :
       document.select_nodes("//page/*[self::place or self::transition]/graphics/position")) {
    spots.emplace(found.node().attribute("x").as_int(), found.node().attribute("y").as_int());
  }
  // One more place and transition remember that it has failed.
  CHECK(spots.size() == 4 + 3 + 2);
}

TEST_CASE("the reachability graph has each marking once, and marks the failed ones") {
  const std::string graph = exported("reachability", notification);
  CHECK(test::has(graph, "Notification: 8 markings"));
  CHECK(test::has(graph, R"(m0 [label="M0\ndoors\ntraction"])"));
  CHECK(test::has(graph, R"(seen = 2", fillcolor)"));
  CHECK(test::has(graph, R"(locked \"out\" <&amp;>)"));
  CHECK(
      test::has(exported("reachability",
                         "component Q { place p = 0; transition t: -> p ~ 1 h; fails when p > 1 }"),
                "the dashed ones were not followed"));
}

TEST_CASE("a law or a speed that a Petri net lacks is refused by name") {
  CHECK(test::has(
      exported("pnml", "component U { fault f ~ weibull(shape: 2, scale: 1 h); fails when f }"),
      "cannot express the `weibull` law of `f`"));
  CHECK(test::has(
      exported(
          "oris",
          "component U { fault f ~ 2 h; fault g ~ 1 h; accelerate f by 2 when g; fails when f }"),
      "`f` can pause or change its speed"));
}

}  // namespace
}  // namespace ftm::tests
