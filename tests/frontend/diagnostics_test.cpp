#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

/// The families from names to studies. Proofs have their own suite.
bool is_semantic(const frontend::Code& code) {
  return code.id[2] >= '2' && code.id[2] <= '6' && !code.id.substr(1).starts_with("15");
}

TEST_CASE("each code's example draws it alone, and the mended form nothing") {
  for (const frontend::Code* code : frontend::all_codes()) {
    if (!is_semantic(*code) || code->bad.empty()) continue;
    INFO(std::string(code->id));
    CHECK(codes_of(std::string(code->bad)) == std::string(code->id));
    CHECK(codes_of(std::string(code->mended)).empty());
  }
}

// With FTM_UPDATE_SNAPSHOTS set, this writes the snapshots instead. Review their diff.
TEST_CASE("bad models give the messages in their snapshots, which show every code") {
  std::set<const frontend::Code*> shown;
  for (const auto& entry : std::filesystem::directory_iterator("tests/frontend/bad")) {
    std::filesystem::path path = entry.path();
    if (path.extension() != ".ftm") continue;
    frontend::Program program = frontend::Program::from_files({path.string()});
    program.check();
    const std::vector<frontend::Diagnostic>& found = program.diagnostics().all();
    for (const frontend::Diagnostic& diagnostic : found) shown.insert(diagnostic.code);
    const std::string text = frontend::render_text(found, program.sources());
    path.replace_extension(".txt");
    if (std::getenv("FTM_UPDATE_SNAPSHOTS") != nullptr) std::ofstream(path) << text;
    std::ostringstream snapshot;
    snapshot << std::ifstream(path).rdbuf();
    INFO(path.string());
    CHECK(!found.empty());
    CHECK(text == snapshot.str());
  }
  for (const frontend::Code* code : frontend::all_codes()) {
    // The codes from 1000 on have suites of their own, as many need data or an analysis.
    if (code->id[1] != '0' || !is_semantic(*code)) continue;
    CHECK_MESSAGE(shown.contains(code), std::string(code->id));
  }
}

TEST_CASE("components are checked with unknown values for their parameters") {
  const std::string item = R"(
    component Item(n: number, k: number, life: time, share: probability, supply: event,
                   price: money, wear: law) {
      fault bolt[n] ~ erlang(stages: k, mean: life)
      fault pad[n] ~ exponential(mean: life * share)
      fault skin ~ wear
      const weight = [1, 2, 3][k]
      common pad[1], pad[2] ~ beta_factor(share)
      accelerate skin by weight * bolt[k].phase when supply
      gate reserve = spare(pad[1], pad[n]) or spare(pad[2], pad[3])
      fails when atleast(k, bolt) or count(pad) > n - 1 or skin is worn or skin.age > life
      task mend every life { if chance(share) { restore bolt to k; cost price + 5 EUR } }
  )";
  CHECK(codes_of(item + "}").empty());
  CHECK(codes_of(item + "fault late ~ exponential(rate: life) }") == "E0302");
  CHECK(codes_of(item + "gate first = bolt[0] }") == "E0311");
  CHECK(codes_of(item + "task pay { cost price * n / life } }") == "E0302");
}

TEST_CASE("a default is checked even if every instance overrides it") {
  CHECK(codes_of(R"(component Item(share = 2) { fault f ~ probability(share) }
                    component Fleet { part item: Item(share: 0.5) })") == "E0309");
}

TEST_CASE("an error at one point of a grid is found without running") {
  const std::string model = R"(
    param k = 1
    component Bank { fault f[3] ~ 1 h; fails when atleast(k, f) }
    study sizes of Bank { measure life = mttf(); vary k in )";
  CHECK(codes_of(model + "1 .. 3 }").empty());
  CHECK(codes_of(model + "[1, 4, 2] }") == "E0310");
  CHECK(codes_of(model + "1 .. 1000 }") == "E0310");
}

TEST_CASE("ties are reported only where the order of declaration decides") {
  const std::string faults =
      "fault x ~ weibull(2, 1 h); fault y ~ weibull(2, 1 h)\n"
      "fault f[4] ~ exponential(1 / h)\n";
  const auto codes = [&faults](const std::string& rest) { return codes_with(faults + rest); };
  const std::string ordered = "fails when pand(f[1], f[2])\n";
  CHECK(codes(ordered + "trigger f[1] when x; trigger f[2] when x or y") == "W0401");
  CHECK(codes(ordered + "trigger f[3] when x; trigger f[1] when f[3]; trigger f[2] when x") ==
        "W0401");
  CHECK(codes(ordered + "trigger f[1], f[2] when x").empty());
  CHECK(codes(ordered + "trigger f[1] when x; trigger f[2] when y").empty());
  CHECK(codes(ordered + "trigger f[1], f[3] when x; trigger f[2], f[3] when y").empty());
  CHECK(codes(ordered + "trigger f[1] when x; trigger f[2] when f[1]").empty());
  CHECK(codes(ordered + "trigger f[1] when x; trigger f[2] when delay(x, 1 h)").empty());
  CHECK(codes("fails when all(f); trigger f[1] when x; trigger f[2] when x").empty());
  CHECK(codes("exclusive f[1], f[2]; trigger f[1], f[2] when x") == "W0401");

  const std::string sharing = "fails when spare(f[1], f[3], f[4]) or spare(f[2], f[3], f[4])\n";
  CHECK(codes(sharing).empty());
  CHECK(codes(sharing + "trigger f[1] when x; trigger f[2] when y").empty());
  CHECK(codes(sharing + "trigger f[3] when x").empty());
  CHECK(codes(sharing + "common f[1], f[2] ~ beta_factor(0.1)") == "W0401");
}

TEST_CASE("loops are refused only if they surely take no time") {
  const std::string fault = "fault f ~ exponential(1 / h); fails when f\n";
  CHECK(codes_with(fault + "task a when f { do a }") == "E0501");
  CHECK(codes_with(fault + "task a when f takes 0 h { do b }; task b { do a }") == "E0501");
  CHECK(codes_with(fault +
                   "trigger f when not f; task a when failed { do b }; task b { restore f }") ==
        "E0501");
  CHECK(codes_with("fault f ~ 0 h repair 0 h") == "E0501");
  CHECK(codes_with(fault + "task a when f takes 1 h { do b }; task b { do a }").empty());
  CHECK(codes_with(fault + "task a when f { if chance(50%) { do a } }").empty());
  CHECK(codes_with(fault + "task a when f { if false { do a } }").empty());
  CHECK(codes_with("fault f ~ 0 h; task a when f takes 1 h { restore f }").empty());
}

TEST_CASE("only a fault that never sleeps may be in units of different gates") {
  const std::string gates = R"(
    fault f[4] ~ exponential(1 / h)
    fails when spare(f[1], f[2] or bus) and spare(f[3], f[4] or bus)
    fault bus ~ exponential(1 / h))";
  CHECK(codes_with(gates).empty());
  CHECK(codes_with(gates + " dormant 0.5") == "E0404");
}

TEST_CASE("an index is checked in each instance, and against each fault") {
  const std::string item = R"(
    component Item(n: number) {
      fault f ~ erlang(stages: n, mean: 1 h)
      accelerate f by [1, 2, 3][f.phase]
    })";
  CHECK(codes_of(item + "\ncomponent Pair { part a: Item(2); part b: Item(1) }").empty());
  CHECK(codes_of(item + "\ncomponent Pair { part a: Item(2); part b: Item(3) }") == "E0311");
  CHECK(codes_with("fault f[2] ~ 1 h; accelerate f by f[1].phase - count(f[1]) - 1").empty());
  CHECK(codes_with(R"(fault f[3] ~ 1 h
    accelerate f by f[1].phase - count(f[1]) - 1
    accelerate f by f[2].phase - count(f[3]) - 1)") == "E0312");
}

TEST_CASE("a parameter without a value is checked by its type, and must be set to run") {
  const std::string text = "param wear: rate\ncomponent C { fails when f; fault f ~ exponential(";
  CHECK(codes_of(text + "rate: wear) }").empty());
  CHECK(codes_of(text + "mean: wear) }") == "E0302");
  CHECK_THROWS_WITH(scenario_of(text + "rate: wear) }", {"mttf()"}),
                    doctest::Contains("--set wear="));
}

TEST_CASE("parts may share a supply with their spares") {
  CHECK(codes_of(R"(
    component Pump(supply: event) { fault motor ~ exponential(1 / h); fails when motor or supply }
    component Station {
      fault mains ~ exponential(1 / h)
      part pump[2]: Pump(supply: mains)
      fails when spare(pump)
    })")
            .empty());
}

}  // namespace
}  // namespace ftm::tests
