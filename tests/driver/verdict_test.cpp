#include <cmath>

#include <doctest/doctest.h>

#include "driver/evaluate.h"
#include "frontend/program.h"
#include "frontend/source/render.h"

namespace ftm::driver {
namespace {

ScenarioResults studied(const std::string& members, const std::string& lines,
                        const RunOptions& options = {}) {
  frontend::Program program = frontend::Program::from_text(
      "component Subject {\n" + members + "\n}\nstudy s of Subject {\n" + lines + "\n}");
  auto scenarios = program.select({});
  REQUIRE_MESSAGE(scenarios, frontend::render_text(program.diagnostics().all(), program.sources()));
  return evaluate(*scenarios->make(0), options).results;
}

RunOptions by_simulation() {
  RunOptions options;
  options.engine = Engine::Sim;
  return options;
}

/// The mean life of `f` is 88.6 h, and `g` comes first once in a million runs.
Judgement judged(const std::string& rest, const std::string& requirement) {
  return studied("fault f ~ weibull(2, 100 h); fault g ~ weibull(2, 1e5 h)\n" + rest,
                 "require " + requirement, by_simulation())
      .requirements.at(0);
}

TEST_CASE("no verdict rests on the upper end of a simulated mttf that may be infinite") {
  const auto verdict = [](const char* text) {
    return judged("fails when por(f, g)", text).verdict;
  };
  CHECK(verdict("mttf() < 100 h") == Verdict::Undecided);
  CHECK(verdict("mttf() > 100 h") == Verdict::Undecided);
  CHECK(verdict("100 h >= mttf()") == Verdict::Undecided);
  CHECK(verdict("1 / mttf() > 0.01 / h") == Verdict::Undecided);
  CHECK(verdict("-mttf() > -100 h") == Verdict::Undecided);
  CHECK(verdict("mttf() > 50 h") == Verdict::Holds);
  CHECK(verdict("mttf() < 50 h") == Verdict::Fails);
  CHECK(verdict("1 / mttf() < 0.02 / h") == Verdict::Holds);
  CHECK(verdict("mttf(f) < 100 h") == Verdict::Holds);
}

TEST_CASE("a simulated mttf has a note where its event may be ruled out") {
  for (const char* rest : {"fails when f and not g", "fails when f xor g",
                           "fails when f and g.phase < 2", "fails when lead_to(f, 0.9999999)",
                           "exclusive f, g; fails when f", "accelerate f by 0 when g; fails when f",
                           "fault p ~ probability(0.9999999); fails when f and p"}) {
    INFO(std::string(rest));
    const Judgement judgement = judged(rest, "mttf() < 100 h");
    CHECK(judgement.verdict == Verdict::Undecided);
    CHECK(judgement.value.notes.size() == 1);
  }
  for (const char* rest :
       {"fails when f or g.phase >= 2; task t every 1 year { restore g }",
        "fails when f; task t every 1 h { if not g and chance(0.001) { restore f } }",
        "accelerate f by 2 when g; fails when f",
        "fault s ~ 1 h dormant 0; fails when spare(f, s)"}) {
    INFO(std::string(rest));
    const Judgement judgement = judged(rest, "mttf() < 100 h");
    CHECK(judgement.verdict == Verdict::Holds);
    CHECK(judgement.value.notes.empty());
  }
  const Judgement infinite = judged("fails when lead_to(f, 0.5)", "mttf() < 100 h");
  CHECK(infinite.verdict == Verdict::Fails);
  CHECK(infinite.value.notes.size() == 1);
}

TEST_CASE("a very reliable fault does not cut the cap on runs") {
  const std::string slow = "fault g ~ exponential(mean: 1e8 h); fault f ~ exponential(mean: 100 h)";
  const auto is_precise = [&](const std::string& rest, const std::string& measure) {
    return !studied(slow + rest, "measure m = " + measure, by_simulation())
                .measures.at(0)
                .imprecise;
  };
  CHECK(is_precise("; fails when not pand(g, f) and f", "mttf()"));
  CHECK(is_precise("; fails when f or g", "time_to(reliability: 0.5)"));
  CHECK(is_precise(" repair 1 h; fails when f or g", "mttf()"));
}

TEST_CASE("a requirement in distance is converted by the usage") {
  const ScenarioResults results =
      studied("usage 100 km / h; fault f ~ exponential(mean: 60 h); fails when f",
              "require mttf() > 5000 km; require 7000 km < mttf(); require 1 / mttf() < 2e-4 / km");
  CHECK(results.requirements.at(0).verdict == Verdict::Holds);
  CHECK(results.requirements.at(0).value.points.at(0).value == doctest::Approx(6000));
  CHECK(results.requirements.at(1).verdict == Verdict::Fails);
  CHECK(results.requirements.at(2).verdict == Verdict::Holds);
  CHECK(results.requirements.at(2).value.dimension.distance == -1);
}

TEST_CASE("a probability just short of 1 is kept") {
  const ScenarioResults results =
      studied("fault f ~ probability(1 - 2^-50); fails when f", "measure m = reliability(at: 1 h)");
  CHECK(std::ldexp(results.measures.at(0).points.at(0).value, 50) == doctest::Approx(1));
}

}  // namespace
}  // namespace ftm::driver
