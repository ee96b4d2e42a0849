#include <random>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "backends/proof/claims.h"
#include "frontend/source/codes/proofs.h"
#include "tests/support/answers.h"
#include "tests/support/models.h"
#include "tests/support/process.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

using proof::Property;

proof::Claim claim_on(const std::string& members, Property property, const std::string& name,
                      std::uint64_t budget = 5000) {
  const ir::Model model = scenario_of("component C {\n" + members + "\n}", {"1"}).model;
  for (const proof::Claim& claim : proof::prove(model, budget)) {
    if (claim.property == property && claim.name == name) return claim;
  }
  throw std::runtime_error("no claim on " + name);
}

proof::Verdict can_fail(const std::string& members) {
  return claim_on(members, Property::CanFail, "C").verdict;
}

TEST_CASE("the example of each code of a proof draws it, and the mended form none") {
  const test::Scratch folder;
  for (const frontend::Code* code : frontend::codes::proofs_family()) {
    if (code->bad.empty()) continue;
    folder.write("bad.ftm", std::string(code->bad));
    folder.write("good.ftm", std::string(code->mended));
    const test::Finished bad = test::shell(folder, "ftm check --deep bad.ftm --format sarif");
    CHECK(bad.status == 1);
    CHECK_MESSAGE(test::has(bad.out, std::string(code->id)), bad.out);
    const test::Finished good = test::shell(folder, "ftm check --deep good.ftm");
    CHECK_MESSAGE(good.status == 0, good.error);
  }
}

TEST_CASE("what has no chance cannot happen, and fixed times tie exactly") {
  using enum proof::Verdict;
  const std::string renewed = "; fails when f; task renew every 1 year / 7 { restore f }";
  CHECK(can_fail("fault f ~ uniform(1 year / 7, 1 year)" + renewed) == Violated);
  CHECK(can_fail("fault f ~ uniform(1 year / 7 - 1 s, 1 year)" + renewed) == Proved);
  CHECK(can_fail("fault f ~ 1 year / 7" + renewed) == Proved);
  CHECK(can_fail("fault f ~ 1 year / 7 + 1 ms" + renewed) == Violated);
  CHECK(can_fail("fault f ~ 3 years / 7; accelerate f by 3" + renewed) == Proved);
}

TEST_CASE("a change of speed gives no false verdict") {
  const std::string worn = R"(fault f ~ 10 h; fault heat ~ uniform(2 h, 4 h)
    accelerate f by 2 when heat; fault limit ~ )";
  // `f` fails between 6 h and 7 h.
  CHECK(can_fail(worn + "6.5 h; fails when f and not limit") == proof::Verdict::Proved);
  CHECK(can_fail(worn + "5.9 h; fails when f and not limit") != proof::Verdict::Proved);
  CHECK(can_fail(worn + "4 h; fails when f and not limit") == proof::Verdict::Violated);
}

TEST_CASE("a violation has a shortest trace, and a small budget proves nothing") {
  const std::string members = R"(
    fault a ~ erlang(stages: 2, mean: 1 h); fault b ~ exponential(1 / h) repair 1 h
    fails when a and b)";
  const proof::Claim claim = claim_on(members, Property::CanBeRestored, "a");
  CHECK(claim.verdict == proof::Verdict::Violated);
  CHECK(claim.is_shortest);
  CHECK(claim.trace.size() == 2);
  CHECK(claim.trace.back() == "step 2: `a` fails");
  const std::string wide =
      "fault f[12] ~ exponential(1 / h); exclusive f[1], f[2]\n"
      "fails when all(f)";
  CHECK(claim_on(wide, Property::CanFail, "C", 100).verdict == proof::Verdict::NotProved);
  CHECK(claim_on(wide, Property::CanFail, "C", 50'000).verdict == proof::Verdict::Violated);
}

TEST_CASE("timing can bound a queue, and a loop with a way out is no deadlock") {
  const std::string queue = R"(place q = 0; fails when q >= 1
    transition serve: q -> ~ uniform(1 h, 2 h); transition come: -> q ~ )";
  CHECK(claim_on(queue + "2 h", Property::IsBounded, "q").verdict == proof::Verdict::Proved);
  CHECK(claim_on(queue + "1.5 h", Property::IsBounded, "q").verdict == proof::Verdict::Violated);
  const std::string loop = "fault f ~ exponential(1 / h); fails when f\ntask t when f { if ";
  CHECK(claim_on(loop + "chance(50%) { do t } }", Property::TimeGoesOn, "C").verdict ==
        proof::Verdict::Proved);
  CHECK(claim_on(loop + "f { do t } }", Property::TimeGoesOn, "C").verdict ==
        proof::Verdict::Violated);
}

TEST_CASE("on random timed models a gate can fail just if runs find that it does") {
  std::mt19937_64 random(7);
  const auto pick = [&](std::vector<std::string> texts) { return texts[random() % texts.size()]; };
  const auto law = [&] {
    return pick({"1 h", "2 h", "3 h", "uniform(1 h, 2 h)", "uniform(2 h, 4 h)", "uniform(3 h, 4 h)",
                 "empirical([1 h, 4 h])", "exponential(mean: 3 h)"});
  };
  std::map<proof::Verdict, int> verdicts;
  for (int trial = 0; trial < 80; ++trial) {
    std::string members = "fault a ~ " + law();
    members += "\nfault b ~ " + law();
    members += pick({"", " repair 1 h"});
    members += "\nfault c ~ " + law();
    members += pick({"", "", "\naccelerate c by 2 when a", "\nsequence a, c"});
    members += "\ntask t every " + pick({"1 h", "2 h", "3 h"});
    members += pick({" { restore a }", " { restore c }", " { if a { restore all } }"});
    members += "\nfails when " + pick({"pand(a, b, c)", "c and not a", "a and b and not c",
                                       "delay(a and c, 1 h)", "pand(c, b)"});
    INFO(members);
    const proof::Verdict verdict = can_fail(members);
    ++verdicts[verdict];
    if (verdict == proof::Verdict::NotProved) continue;
    const driver::Result runs =
        results_of("component C {\n" + members + "\n}", {.measures = {"unreliability(at: 60 h)"}},
                   {driver::Engine::Sim, 1500})[0];
    CHECK((runs.points[0].value > 0) == (verdict == proof::Verdict::Proved));
  }
  CHECK(verdicts[proof::Verdict::Proved] > 15);
  CHECK(verdicts[proof::Verdict::Violated] > 15);
  CHECK(verdicts[proof::Verdict::NotProved] < 8);
}

TEST_CASE("no claim on a random model with all constructs is at odds with its runs") {
  int proved = 0;
  for (std::uint64_t seed = 1; seed <= 25; ++seed) {
    const std::string text = RandomModelWriter(seed, {}).write().text;
    INFO(text);
    for (const proof::Claim& claim :
         proof::prove(scenario_of(text, {"1"}, "System", "care").model, 500)) {
      INFO(claim.name);
      proved += claim.verdict == proof::Verdict::Proved ? 1 : 0;
      if (claim.verdict != proof::Verdict::Violated) continue;
      CHECK(claim.property != Property::TimeGoesOn);
      if (claim.property != Property::CanFail) continue;
      const std::string event = claim.name == "System" ? "failed" : claim.name;
      const frontend::Request request{.measures = {"unreliability(" + event + ", at: 30 h)"},
                                      .under = "care"};
      CHECK(results_of(text, request, {driver::Engine::Sim, 300})[0].points[0].value == 0);
    }
  }
  CHECK(proved > 200);
}

}  // namespace
}  // namespace ftm::tests
