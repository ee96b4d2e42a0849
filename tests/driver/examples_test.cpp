#include <cmath>
#include <map>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

struct WithExamples {
  WithExamples() { std::filesystem::copy("examples", folder.path()); }

  /// The values of each `STUDY.MEASURE`, scenario by scenario.
  std::map<std::string, std::vector<nlohmann::json>> values_of(const std::string& line) const {
    const Finished done = shell(folder, line + " --format json");
    REQUIRE_MESSAGE(done.status == 0, line, ": ", done.error);
    const nlohmann::json document = nlohmann::json::parse(done.out);
    std::map<std::string, std::vector<nlohmann::json>> values;
    for (const nlohmann::json& result : document["results"]) {
      const std::string study = result["study"].is_null() ? "" : result["study"];
      values[study + "." + result["name"].get<std::string>()].push_back(result["value"]);
    }
    return values;
  }

  Scratch folder;
};

void check_close(const nlohmann::json& value, double expected) {
  CHECK(value.get<double>() == doctest::Approx(expected).epsilon(1e-8));
}

double bridge_survives(double r) { return r * r * (2 + r * (2 + r * (-5 + 2 * r))); }

double traction_survives(double hours) {
  const double rates[][2] = {{4.64826e-4, 1.050015e-3},
                             {7.88023e-4, 1.15e-3},
                             {1.5296e-4, 2.9008e-4},
                             {2.7872e-4, 6.06299e-5},
                             {1.2828e-4, 2.4449e-4}};
  double survives = 1;
  for (const auto& [a, b] : rates) survives *= 1 - std::expm1(-a * hours) * std::expm1(-b * hours);
  return survives;
}

TEST_CASE_FIXTURE(WithExamples, "the block diagrams have their textbook values") {
  const auto values = values_of("ftm run block_diagrams.ftm");
  const auto check = [&](const std::string& study, double survives, double mean_life) {
    INFO(study);
    check_close(values.at(study + ".survives")[0], survives);
    check_close(values.at(study + ".mean_life")[0], mean_life * 1e4);
  };
  const double r = std::exp(-0.1);
  check("series", std::pow(r, 3), 1.0 / 3);
  check("parallel", 1 - std::pow(1 - r, 3), 11.0 / 6);
  check("four_of_six", std::pow(r, 4) * (15 - 24 * r + 10 * r * r), 37.0 / 60);
  check("bridge", bridge_survives(r), 49.0 / 60);
  CHECK(values.at("bridge.cuts")[0] == 4);
}

TEST_CASE_FIXTURE(WithExamples, "the traction unit and its trains have their closed forms") {
  const auto values = values_of("ftm run tcu.ftm");
  check_close(values.at("unit.curve")[0][300], 1 - traction_survives(1200));
  for (const int percent : {90, 80, 70}) {
    const std::string name = "recall_" + std::to_string(percent);
    check_close(traction_survives(values.at("unit." + name)[0]), percent / 100.0);
    for (const std::size_t three_or_four : {0U, 1U}) {
      const double r = traction_survives(values.at("composition." + name)[three_or_four]);
      check_close(r * r * (3 - 2 * r), percent / 100.0);
    }
  }
  CHECK(values.at("weak_points.combinations")[0] == 5);
}

TEST_CASE_FIXTURE(WithExamples, "importance and cut sets come as tables in every format") {
  const std::string line =
      "ftm run tcu.ftm --of Traction --measure 'importance(at: [600 h, 1200 h])' "
      "--measure 'cut_sets(at: 1200 h)' --format ";
  const nlohmann::json results = nlohmann::json::parse(shell(folder, line + "json").out)["results"];
  const nlohmann::json& rows = results[0]["rows"];
  const auto row = std::find_if(rows.begin(), rows.end(), [](const nlohmann::json& entry) {
    return entry["name"] == "step_down_chopper.a";
  });
  REQUIRE(row != rows.end());
  check_close((*row)["birnbaum"][1], 0.466218315299);
  CHECK(results[1]["rows"].size() == 5);
  CHECK(has(shell(folder, line + "csv").out, ",step_down_chopper.a,birnbaum,1200,h,0.46621831"));
  CHECK(has(shell(folder, line + "text").out, "0.466218"));
}

TEST_CASE_FIXTURE(WithExamples, "an exported tree has the same answer, read directly or imported") {
  const std::string measure = "unreliability(at: 1000 h)";
  for (const std::string flags : {"openpsa -o tree.xml", "galileo -o tree.dft"}) {
    const std::string file = flags.substr(flags.rfind(' ') + 1);
    REQUIRE(shell(folder, "ftm emit block_diagrams.ftm --of Bridge --to " + flags).status == 0);
    REQUIRE(shell(folder, "ftm import -o tree.ftm " + file).status == 0);
    for (std::string line : {"ftm run " + file, std::string("ftm run tree.ftm")}) {
      line.append(" --measure '").append(measure).append("'");
      check_close(values_of(line).at("." + measure)[0], 1 - bridge_survives(std::exp(-0.1)));
    }
  }
}

TEST_CASE_FIXTURE(WithExamples,
                  "an export that would lose something is refused, and writes nothing") {
  const Finished done = shell(folder, "ftm emit door.ftm --to openpsa -o door.xml");
  CHECK(done.status == 1);
  CHECK(has(done.error, "error[E0705]"));
  CHECK(has(done.error, "door.ftm:"));
  CHECK_FALSE(std::filesystem::exists(folder.path() / "door.xml"));
}

}  // namespace
}  // namespace ftm::test
