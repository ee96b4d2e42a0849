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
double by_scram(const std::string& type) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / fmt::format("ftm-export-{}", getpid());
  std::filesystem::create_directory(folder);
  std::ofstream(folder / "tree.xml") << exported("openpsa", sample_model(type, {"mttf()"}));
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
