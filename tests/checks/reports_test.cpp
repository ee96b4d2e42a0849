#include <doctest/doctest.h>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

constexpr const char* doubtful =
    R"(component `Pömp 🚆` { fault a ~ 1 h; fails when a; gate `50%, g` = not a }
)";

TEST_CASE("SARIF has rules, relative URIs, columns in characters, and fixes") {
  const Scratch folder;
  folder.write("é b#.ftm", doubtful);
  const Finished done = shell(folder, R"(ftm check "$PWD" absent.ftm --format sarif)");
  CHECK(done.status == 1);
  const nlohmann::json run = nlohmann::json::parse(done.out).at("runs").at(0);
  CHECK(run["columnKind"] == "unicodeCodePoints");
  REQUIRE(run["results"].size() == 2);
  for (const nlohmann::json& result : run["results"]) {
    CHECK(run["tool"]["driver"]["rules"].at(result["ruleIndex"].get<int>())["id"] ==
          result["ruleId"]);
  }
  const nlohmann::json& warning = run["results"][0];
  const nlohmann::json& place = warning["locations"][0]["physicalLocation"];
  CHECK(warning["level"] == "warning");
  CHECK(place["artifactLocation"]["uri"] == "%C3%A9%20b%23.ftm");
  CHECK(place["region"]["startColumn"] == 56);
  CHECK(place["region"]["endColumn"] == 64);
  CHECK(warning["fixes"][0]["artifactChanges"][0]["replacements"][0]["deletedRegion"]
               ["startColumn"] == 51);
  CHECK(run["results"][1]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] ==
        "absent.ftm");
}

TEST_CASE("annotations keep the user's text from ending them") {
  const Scratch folder;
  folder.write("a,b.ftm", doubtful);
  const Finished done = shell(folder, "ftm check . --format github --deny-warnings");
  CHECK(done.status == 1);
  CHECK(done.out.starts_with(
      "::warning file=a%2Cb.ftm,line=1,endLine=1,col=56,endColumn=64,title=W0901::"
      "the gate `50%25, g` is never used%0A"));

  const Finished saved = shell(folder, "ftm check . --format gitlab -o quality.json");
  CHECK(saved.status == 0);
  CHECK(has(saved.error, "warning[W0901]"));
  CHECK(nlohmann::json::parse(folder.read("quality.json")).at(0)["location"]["path"] == "a,b.ftm");
}

TEST_CASE("JUnit has a case for each requirement in each scenario, and fails with the run") {
  const Scratch folder;
  folder.write("m.ftm", R"(param life = 10 h
component C { fault `a & b` ~ exponential(mean: life); fails when `a & b` }
study s of C { vary life in [1 h, 100 h]; require mttf(`a & b`) > 10 h })");
  CHECK(shell(folder, "ftm run m.ftm --junit out.xml").status == 3);
  pugi::xml_document report;
  REQUIRE(report.load_string(folder.read("out.xml").c_str()));
  CHECK(report.child("testsuites").attribute("tests").as_int() == 2);
  CHECK(report.child("testsuites").attribute("failures").as_int() == 1);
  const pugi::xml_node failed = report.select_node("//testcase[failure]").node();
  CHECK(std::string(failed.attribute("name").value()) == "require mttf(`a & b`) > 10 h [1 h]");

  // An old report must not pass for that of a model that no longer compiles.
  folder.write("m.ftm", "component C { fails when typo }\nstudy s of C { require mttf() > 1 h }");
  CHECK(shell(folder, "ftm run m.ftm --junit out.xml").status == 1);
  REQUIRE(report.load_string(folder.read("out.xml").c_str()));
  CHECK(report.child("testsuites").attribute("errors").as_int() == 1);
  CHECK(shell(folder, "ftm run m.ftm --junit m.ftm").status == 2);
}

constexpr const char* all_gates = R"(
component Door(supply: event) {
  /// <script>"&amp;\N
  fault `<b> & "c" \` ~ phases(good: 1 year, worn: 1 month)
  alarm slow on `<b> & "c" \` is worn
  fails when `<b> & "c" \` or supply
}
component Car {
  fault f[8] ~ exponential(mean: 20 years)
  part door[2]: Door(supply: f[1])
  trigger f[2] when f[3]
  gate votes = count(f[4], f[5], f[6]) > 1
  fails when all(door) or pand(spare(f[2], f[7]), votes) or (delay(f[3], 2 h) xor not f[8])
})";

pugi::xml_document picture(const Scratch& folder, const std::string& arguments) {
  const Finished done = shell(folder, "ftm emit --to svg " + arguments);
  pugi::xml_document svg;
  REQUIRE_MESSAGE(svg.load_string(done.out.c_str()), done.error);
  return svg;
}

std::size_t count_of(const pugi::xml_document& svg, const std::string& kind) {
  return svg.select_nodes(("//*[@class='" + kind + "']").c_str()).size();
}

TEST_CASE("a picture has one symbol for each event, and the user's text stays text") {
  const Scratch folder;
  folder.write("m.ftm", all_gates);
  const pugi::xml_document svg = picture(folder, "m.ftm");
  const std::map<std::string, std::size_t> symbols{
      {"fault", 10}, {"or", 3},         {"and", 1},   {"vote", 1},  {"xor", 1},
      {"not", 1},    {"pand", 1},       {"spare", 1}, {"delay", 1}, {"alarm", 2},
      {"part", 2},   {"dependency", 1}, {"input", 22}};
  for (const auto& [kind, count] : symbols) CHECK_MESSAGE(count_of(svg, kind) == count, kind);
  CHECK(svg.select_nodes("//path[@stroke-dasharray]").size() == 4);
  CHECK(svg.select_nodes(R"(//text[. = '<b> & "c" \'])").size() == 2);
  CHECK(svg.select_nodes("//text[. = '2/3']").size() == 1);

  pugi::xml_document by_dot;
  REQUIRE(by_dot.load_string(shell(folder, "ftm emit m.ftm --to dot | dot -Tsvg").out.c_str()));
  CHECK(count_of(by_dot, "cluster") == 2);
  CHECK(count_of(by_dot, "edge") == 26);
  CHECK(by_dot.select_nodes(R"(//text[. = '<b> & "c" \'])").size() == 2);

  CHECK(count_of(picture(folder, "m.ftm --top votes"), "fault") == 3);
  CHECK(count_of(picture(folder, "m.ftm --depth 1"), "transfer") == 3);
  CHECK(shell(folder, "ftm emit m.ftm --to svg --top typo").status == 1);
}

TEST_CASE("a huge tree is cut, and says so") {
  const Scratch folder;
  std::string chain = "component C {\nfault f[3000] ~ 1 h\ngate g0 = any(f)\n";
  for (int i = 1; i <= 3000; ++i) {
    chain += "gate g" + std::to_string(i) + " = g" + std::to_string(i - 1) + " xor f[" +
             std::to_string(i) + "]\n";
  }
  folder.write("m.ftm", chain + "fails when g3000 }");
  CHECK(has(shell(folder, "ftm emit m.ftm --to svg --top g0").error, "too large for one picture"));
  CHECK(picture(folder, "m.ftm --top g0").select_nodes("//text[. = '2976 more']").size() == 1);
  CHECK(count_of(picture(folder, "m.ftm"), "transfer") == 1);
  CHECK(shell(folder, "ftm emit m.ftm --to dot | grep -c shape=circle").out == "3000\n");
}

TEST_CASE("without Graphviz, only SVG is refused") {
  const Scratch folder;
  folder.write("m.ftm", all_gates);
  const Finished done =
      shell(folder, "ftm=$(command -v ftm); PATH=$PWD $ftm emit m.ftm --to svg -o m.svg");
  CHECK(done.status == 1);
  CHECK(has(done.error, "install Graphviz"));
  CHECK_FALSE(std::filesystem::exists(folder.path() / "m.svg"));
  CHECK(shell(folder, "ftm=$(command -v ftm); PATH=$PWD $ftm emit m.ftm --to dot").status == 0);
}

}  // namespace
}  // namespace ftm::test
