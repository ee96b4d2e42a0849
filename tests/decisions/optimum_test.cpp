#include <cmath>

#include <nlohmann/json.hpp>

#include "tests/decisions/studied.h"
#include "tests/support/process.h"

namespace ftm::tests {
namespace {

using Status = driver::Optimum::Status;
using Edge = driver::Place::Edge;

constexpr const char* bearing_model = R"(
param limit = 500 h
param other = 500 h
component Bearing {
  fault wear ~ weibull(shape: 2.5, scale: 1000 h)
  fault seal ~ exponential(mean: 1000 h)
  fails when wear
}
policy by_age for Bearing {
  task renew when wear.age >= limit { restore wear; cost 1000 EUR }
  task mend when wear { restore wear; cost 5000 EUR }
}
policy at_failure extends by_age { drop renew }
policy alike extends by_age {}
)";

/// The cost of a cycle over its length, as in Barlow and Proschan's age replacement.
constexpr const char* cycle_rate =
    "(1000 EUR + 4000 EUR * unreliability(at: limit)) / (limit * availability(within: limit))";

std::string study_of(const std::string& lines, const std::string& under = "") {
  return bearing_model + ("study best of Bearing " + under + " {\n" + lines + "\n}\n");
}

struct Textbook {
  double age = 0;
  double rate = 0;
};

/// At the best age T, h(T) ∫R - F(T) = cp / (cf - cp), and the cost rate is (cf - cp) h(T).
Textbook textbook() {
  const auto survival = [](double t) { return std::exp(-std::pow(t / 1000, 2.5)); };
  const auto hazard = [](double t) { return 2.5e-3 * std::pow(t / 1000, 1.5); };
  double low = 100;
  double high = 2000;
  while (high - low > 1e-7) {
    const double age = (low + high) / 2;
    double life = 0;
    for (int i = 0; i < 4000; ++i) life += survival((i + 0.5) * age / 4000) * age / 4000;
    (hazard(age) * life - (1 - survival(age)) < 0.25 ? low : high) = age;
  }
  return {low, 4000 * hazard(low)};
}

const std::string age_search = std::string("vary limit in 100 h .. 2000 h\nminimize ") + cycle_rate;

TEST_CASE("a solved search finds the textbook optimum of age replacement") {
  const driver::Optimum optimum = *studied(study_of(age_search)).optimum;
  CHECK(optimum.status == Status::Found);
  CHECK(covers(optimum.places[0].value, textbook().age));
  CHECK(half_width(optimum.places[0].value) < 0.5);
  CHECK(optimum.places[0].edge == Edge::None);
  CHECK(optimum.value.value == near(textbook().rate, 1e-7));
  CHECK(optimum.runs == 0);
}

TEST_CASE("a simulated search has the textbook optimum within its stated errors, seed after seed") {
  const Textbook truth = textbook();
  int places = 0;
  int values = 0;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const RunOptions options{.engine = Engine::Sim, .precision = 0.1, .seed = seed};
    const driver::Optimum optimum = *studied(study_of(age_search), options).optimum;
    places += covers(optimum.places[0].value, truth.age) ? 1 : 0;
    values += covers(optimum.value, truth.rate) ? 1 : 0;
    CHECK(half_width(optimum.places[0].value) < 250);
  }
  CHECK(places >= 19);
  CHECK(values >= 17);
}

TEST_CASE("the age of a policy is found too, and not by the number of threads") {
  // The later half of the time has forgotten that the part was new at the start.
  const std::string text = study_of(
      "vary limit in 100 h .. 2000 h\n"
      "minimize (cost(within: 16_000 h) - cost(within: 8000 h)) / 8000 h",
      "under by_age");
  RunOptions options{.engine = Engine::Sim, .runs = 600};
  const driver::Optimum optimum = *studied(text, options).optimum;
  CHECK(covers(optimum.places[0].value, textbook().age));
  CHECK(agrees(optimum.value, textbook().rate));
  options.resources.threads = 3;
  const driver::Optimum again = *studied(text, options).optimum;
  CHECK(again.value.value == optimum.value.value);
  CHECK(again.places[0].value.low == optimum.places[0].value.low);
}

TEST_CASE("a requirement moves the optimum to its bound, and the front shows the price") {
  const StudyResults study =
      studied(study_of(age_search + "\nrequire unreliability(at: limit) <= 5%"));
  const driver::Optimum& optimum = *study.optimum;
  const double bound = 1000 * std::pow(-std::log(0.95), 1 / 2.5);
  CHECK(covers(optimum.places[0].value, bound));
  CHECK(optimum.places[0].value.value <= bound);
  CHECK(half_width(optimum.places[0].value) < 0.5);
  CHECK(driver::unmet_requirements(study) == 0);
  REQUIRE(optimum.front->points.size() > 30);
  for (const driver::FrontPoint& point : optimum.front->points) {
    const double age = point.parameters[0].value;
    if (std::abs(age - textbook().age) > 60) CHECK(point.efficient == (age < textbook().age));
    CHECK((point.feasible == backends::Verdict::Holds) == (age <= bound));
  }
}

TEST_CASE("a simulated requirement holds at the optimum, which lies near its bound") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const StudyResults study = studied(
        study_of(
            "vary limit in 1 h .. 2000 h\nmaximize limit\nrequire reliability(at: limit) > 70%"),
        {.engine = Engine::Sim, .precision = 0.1, .seed = seed});
    const double bound = 1000 * std::pow(-std::log(0.7), 1 / 2.5);
    CHECK(study.optimum->status == Status::Found);
    CHECK(covers(study.optimum->value, bound));
    CHECK(study.optimum->value.value == near(bound, 0.05));
    CHECK(study.optimum->value.value < bound);
  }
}

TEST_CASE("two ranges are searched at once, along a slanted valley and a slanted bound") {
  const std::string ranges = "vary limit in 100 h .. 2000 h\nvary other in 100 h .. 1500 h\n";
  const driver::Optimum valley =
      *studied(study_of(ranges + "minimize ((limit + other - 1234 h) / 1 h)^2 * 5 + "
                                 "((limit - other - 100 h) / 1 h)^2"))
           .optimum;
  CHECK(covers(valley.places[0].value, 667));
  CHECK(covers(valley.places[1].value, 567));
  CHECK(half_width(valley.places[0].value) < 10);
  CHECK(covers(valley.value, 0));

  const driver::Optimum bound =
      *studied(study_of(ranges + "maximize limit * other\nrequire limit + 2 * other < 1700 h"))
           .optimum;
  CHECK(covers(bound.places[0].value, 850));
  CHECK(covers(bound.places[1].value, 425));
  CHECK(covers(bound.value, 850 * 425));
  CHECK(bound.value.value == near(850 * 425, 0.002));
}

TEST_CASE("an optimum at an edge or a jump is said to be so") {
  const driver::Optimum edge =
      *studied(study_of(std::string("vary limit in 100 h .. 300 h\nminimize ") + cycle_rate))
           .optimum;
  CHECK(edge.places[0].edge == Edge::High);
  CHECK(edge.places[0].value.value == 300);

  // Each period that saves a test is a tooth. The best ones are just above 1000 h / n.
  const auto cost = [](int n) {
    const double period = 1000.0 / n;
    return 30 * (n - 1) + 1000 * (1 - (1 - std::exp(-period / 500)) * 500 / period);
  };
  int best = 1;
  for (int n = 2; n < 20; ++n) best = cost(n) < cost(best) ? n : best;
  const driver::Optimum tooth = *studied(R"(
param period = 1 h
component Valve {
  fault stuck ~ exponential(mean: 500 h)
  task test every period { restore stuck; cost 30 EUR }
  cost 1 EUR / h while stuck
  fails when stuck
}
study best of Valve { vary period in 50 h .. 900 h; minimize cost(within: 1000 h) })")
                                     .optimum;
  CHECK(tooth.places[0].value.value == near(1000.0 / best, 1e-3));
  CHECK(half_width(tooth.places[0].value) < 1);
  CHECK(covers(tooth.value, cost(best)));
  CHECK(test::has(tooth.notes.at(0), "jumps"));
}

TEST_CASE("runs go to the close candidates, and equal ones are not told apart") {
  const StudyResults study =
      studied(study_of("vary limit in [100 h, 500 h]\nminimize cost(within: 3000 h)",
                       "under at_failure, by_age, alike"),
              {.engine = Engine::Jit, .precision = 0.005});
  const driver::Optimum& optimum = *study.optimum;
  CHECK(optimum.status == Status::Tied);
  CHECK(optimum.best == 3);
  REQUIRE(optimum.rivals.size() == 1);
  CHECK(optimum.rivals[0].scenario == 5);
  CHECK(value_of(optimum.rivals[0].difference) == 0);
  CHECK(*study.scenarios[0].objective->runs < *study.scenarios[3].objective->runs);
}

TEST_CASE("only a study without a feasible candidate fails, and each format has the optimum") {
  const test::Scratch folder;
  const std::string lines =
      std::string("vary limit in [200 h, 300 h, 500 h]\nminimize ") + cycle_rate;
  folder.write("some.ftm", study_of(lines + "\nrequire unreliability(at: limit) < 5%"));
  folder.write("none.ftm", study_of(lines + "\nrequire unreliability(at: limit) < 1%"));
  const test::Finished some = test::shell(folder, "ftm run some.ftm --format json");
  CHECK(some.status == 0);
  const auto optimum = nlohmann::json::parse(some.out)["optima"][0];
  CHECK(optimum["status"] == "found");
  CHECK(optimum["params"]["limit"] == 300);
  CHECK(optimum["rivals"][0]["params"]["limit"] == 200);
  CHECK(optimum["front"]["points"][2]["verdict"] == "fails");
  CHECK(test::has(test::shell(folder, "ftm run some.ftm").out, "ruled out"));
  CHECK(test::has(test::shell(folder, "ftm run some.ftm --format csv | grep optimum,value").out,
                  "best,,300,"));

  const test::Finished none = test::shell(folder, "ftm run none.ftm");
  CHECK(none.status == 3);
  CHECK(test::has(none.out, "no candidate meets"));
  CHECK(test::has(test::shell(folder, "ftm run none.ftm --format csv").out, "infeasible"));
}

}  // namespace
}  // namespace ftm::tests
