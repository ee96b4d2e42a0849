#include <cmath>

#include "tests/export/exported.h"
#include "tests/export/jani_checker.h"
#include "tests/support/near.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

/// False if the chain is too large to check.
bool check_against_markov(const ir::Model& model, std::size_t most_states) {
  std::optional<JaniResult> result = check_jani(exported("jani", model), most_states);
  if (!result) return false;
  std::erase_if(result->answers,
                [](const JaniAnswer& row) { return row.name.starts_with("causes_"); });
  const std::vector<double> expected = solved_values(model);
  REQUIRE(result->answers.size() == expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    INFO(result->answers[i].name);
    CHECK(result->answers[i].value == doctest::Approx(expected[i]).epsilon(1e-7).scale(1e-3));
  }
  return true;
}

/// A chain has no fixed periods.
std::string with_random_periods(std::string text) {
  for (std::size_t at = 0; (at = text.find(" every ", at)) != std::string::npos; ++at) {
    if (text[at + 7] > '9') continue;
    std::size_t end = text.find(' ', text.find(' ', at + 7) + 1);
    const std::string period = text.substr(at + 7, end - at - 7);
    text.replace(at, end - at, " every exponential(mean: " + period + ")");
    end = text.find(')', at) + 1;
    if (text.compare(end, 11, " from 0.5 h") == 0) text.erase(end, 11);
  }
  return text;
}

TEST_CASE("the exported chains of the sample models have our answers") {
  for (const std::string type :
       {"Static", "Incoherent", "Dynamic", "Repaired", "Inspected", "Crewed", "Mended"}) {
    INFO(type);
    CHECK(check_against_markov(sample_model(type, {"unreliability(at: [0 h, 3 h])"}), 5000));
    CHECK(check_against_markov(sample_model(type, {"reliability(at: 2 h)", "availability(at: 2 h)",
                                                   "unavailability(within: 3 h)",
                                                   "causes(within: 3 h)", "cost(within: 3 h)"}),
                               5000));
  }
}

TEST_CASE("the exported chains of random models have our answers") {
  constexpr std::uint64_t models = 40;
  std::uint64_t checked = 0;
  for (std::uint64_t seed = 0; seed < models; ++seed) {
    const RandomModel random = random_model(seed, {.markovian = true, .coaches = 1});
    const std::string text = with_random_periods(random.text);
    INFO(text);
    const std::vector<std::string> passage{"unreliability(at: 3 h)"};
    const std::vector<std::string> totals{"unavailability(at: 2 h)", "causes(within: 2 h)",
                                          "cost(within: 2 h)"};
    const ir::Model model =
        scenario_of(text, seed % 2 == 0 ? passage : totals, "System", "care").model;
    checked += check_against_markov(model, 1500) ? 1 : 0;
  }
  CHECK(checked > models / 2);
}

TEST_CASE("the rows of causes are properties too") {
  const ir::Model model = scenario_of(R"(component C {
      fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 3 / h); fails when a or b })",
                                      {"causes(within: 1 h)"})
                              .model;
  const std::vector<JaniAnswer> answers = check_jani(exported("jani", model), 10)->answers;
  REQUIRE(answers.size() == 3);
  CHECK(answers[2].name == "causes_b");
  CHECK(answers[2].value == near(0.75 * (1 - std::exp(-4)), 1e-9));
}

TEST_CASE("a PRISM model has no variable that a modeller would do without") {
  const ir::Model model = scenario_of(R"(component Pair {
      fault a ~ exponential(rate: 0.5 / h)
      fault b ~ exponential(rate: 0.25 / h)
      fault c ~ exponential(rate: 2 / h)
      trigger b when c
      fails when a and b })",
                                      {"unreliability(at: 2 h)", "mttf()"})
                              .model;
  const std::string text = exported("prism", model);
  INFO(text);
  CHECK(text.find("& a_phase=1 -> 0.5 : (a_phase'=2);") != std::string::npos);
  CHECK(text.find("-> 2 : (b_phase'=2) & (c_phase'=2);") != std::string::npos);
  CHECK(text.find("reached") == std::string::npos);
  CHECK(text.find("held") == std::string::npos);
  CHECK(exported("prism-properties", model) ==
        "// unreliability at 2 h\nP=? [ F<=2.0 \"unreliability_event\" ];\n\n"
        "// mttf in hours\nR{\"time\"}=? [ F \"mttf_event\" ];\n\n");
}

}  // namespace
}  // namespace ftm::tests
