#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include <fmt/core.h>
#include <unistd.h>

#include "tests/export/exported.h"
#include "tests/support/near.h"

namespace ftm::tests {
namespace {

/// The value of a measure on the tree after it was exported and read back.
double after_round_trip(const std::string& type, std::string_view format,
                        const std::string& measure) {
  const std::string text = exported(format, sample_model(type, {measure}));
  const auto path = format == "galileo" ? "tree.dft" : "tree.xml";
  return solved_values(
      first_scenario(frontend::Program::from_text(text, path), {.measures = {measure}}).model)[0];
}

/// SCRAM's value for the top event at 3 h.
double by_scram(const ir::Model& model) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / fmt::format("ftm-export-{}", getpid());
  std::filesystem::create_directory(folder);
  std::ofstream(folder / "tree.xml") << exported("openpsa", model);
  const int status = std::system(
      fmt::format(
          "cd '{}' && scram --bdd --probability true --mission-time 3 -o report.xml tree.xml",
          folder.string())
          .c_str());
  std::stringstream report;
  report << std::ifstream(folder / "report.xml").rdbuf();
  std::filesystem::remove_all(folder);
  REQUIRE(status == 0);
  const std::string text = report.str();
  const std::string key = " probability=\"";
  return std::stod(text.substr(text.find(key, text.find("<sum-of-products")) + key.size()));
}

double by_scram(const std::string& type) { return by_scram(sample_model(type, {"mttf()"})); }

/// A component that fails with `a`, and is asked for its unavailability at 3 h.
ir::Model failing_with_a(const std::string& members) {
  return scenario_of("component C {\n" + members + "\nfails when a\n}", {"unavailability(at: 3 h)"})
      .model;
}

TEST_CASE("SCRAM solves tests and failed starts to our value") {
  const std::string fault = "fault a ~ exponential(rate: 0.3 / h)";
  const std::string repair =
      " { if a { do r } }; task r takes exponential(rate: 0.4 / h) { restore a }";
  const std::string failed_start = "; fault s ~ probability(0.4); trigger a when s chance 0.5";
  for (const std::string& rest : std::vector<std::string>{
           "; task t every 2 h { restore a }",
           "; task t every 2 h from 0.5 h { if a { restore a } }",
           "; task t every 1 h from 1 ms { restore a }", "; task t every 0.8 h from 0.5 h" + repair,
           "; task t every 1 h" + repair, " repair exponential(rate: 0.2 / h)" + failed_start}) {
    INFO(rest);
    const ir::Model model = failing_with_a(fault + rest);
    CHECK(by_scram(model) == near(solved_values(model)[0], 1e-5));
  }
}

TEST_CASE("at the time of a test, SCRAM gives the value before it and ftm the value after") {
  const ir::Model model =
      failing_with_a("fault a ~ exponential(rate: 0.3 / h); task t every 1 h { restore a }");
  CHECK(by_scram(model) == near(1 - std::exp(-0.3), 1e-5));
  CHECK(solved_values(model)[0] == 0);
}

TEST_CASE("SCRAM solves a shifted Weibull law to the closed form") {
  CHECK(by_scram(failing_with_a(
            "fault a ~ phases(sound: fixed(1 h), worn: weibull(shape: 2, scale: 4 h))")) ==
        near(1 - std::exp(-0.25), 1e-5));
}

TEST_CASE("priority gates without ties go back to Galileo") {
  for (const std::string kind : {"pand-excl", "por-excl"}) {
    const std::string gate = fmt::format(R"("T" {} "A" "B" "C";)", kind);
    const std::string tree = "toplevel T;\n" + gate +
                             "\nA or X Y; B or X Z; C or W V; V lambda=1; W lambda=1; X lambda=2; "
                             "Y lambda=3; Z lambda=4;";
    const auto read = [](const std::string& text) {
      return first_scenario(frontend::Program::from_text(text, "tree.dft"),
                            {.measures = {"unreliability(at: 1 h)"}})
          .model;
    };
    const std::string text = exported("galileo", read(tree));
    INFO(text);
    CHECK(text.find(gate) != std::string::npos);
    CHECK(solved_values(read(text))[0] == near(solved_values(read(tree))[0], 1e-8));
  }
}

TEST_CASE("a tree keeps its answer through Galileo") {
  for (const std::string type : {"Static", "Dynamic", "Repaired", "Inspected"}) {
    INFO(type);
    const std::string measure = "unreliability(at: 3 h)";
    CHECK(after_round_trip(type, "galileo", measure) ==
          near(solved_values(sample_model(type, {measure}))[0], 1e-8));
  }
}

TEST_CASE("a tree keeps its answer through Open-PSA, and in SCRAM") {
  const std::string measure = "unavailability(at: 3 h)";
  for (const std::string type : {"Static", "Incoherent"}) {
    INFO(type);
    const double expected = solved_values(sample_model(type, {measure}))[0];
    CHECK(after_round_trip(type, "openpsa", measure) == near(expected, 1e-8));
    CHECK(by_scram(type) == near(expected, 1e-5));
  }
}

TEST_CASE("SCRAM solves Weibull laws and common causes to the closed form") {
  // Over 3 h, each seal has the hazard 0.21 alone, 0.0225 with each other one and 0.045 with both.
  const double alone = std::exp(-0.21);
  const double at_most_one = std::exp(-3 * 0.0225 - 0.045) * alone * alone * (3 - 2 * alone);
  CHECK(by_scram("Worn") == near((1 - std::exp(-9.0 / 16)) * (1 - at_most_one), 1e-5));
}

TEST_CASE("names and descriptions stay text") {
  const std::string text = exported("openpsa", sample_model("Static", {"mttf()"}));
  CHECK(text.find("<label>supply: Feeds &lt;both&gt; sides &amp; \"more\".</label>") !=
        std::string::npos);
  CHECK(text.find("<label>Válvula 1</label>") != std::string::npos);
}

TEST_CASE("a chain of 50,000 gates is exported") {
  ir::Model model = sample_model("Static", {"unreliability(at: 1 h)"});
  for (std::uint32_t i = 0; i < 50'000; ++i) {
    model.top = model.exprs.apply(i % 2 == 0 ? ir::Op::And : ir::Op::Or,
                                  {model.top, model.exprs.leaf(ir::Op::Failed, i % 5)});
  }
  model.questions[0].event = model.top;
  for (const char* format : {"openpsa", "galileo", "prism", "uppaal"})
    CHECK(exported(format, model).size() > 500'000);
  CHECK_THROWS_WITH(exported("jani", model), doctest::Contains("256 MB"));
}

}  // namespace
}  // namespace ftm::tests
