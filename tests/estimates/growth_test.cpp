#include "runtime/estimators/growth.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "frontend/field/growth.h"
#include "runtime/random.h"
#include "tests/estimates/output.h"

namespace ftm::test {
namespace {

using frontend::field::PowerLaw;

enum class Record { UntilTime, UntilFailure, Monthly };

runtime::GrowthData history_of(const PowerLaw& law, Record record, runtime::RandomStream& random) {
  runtime::GrowthData data{.is_grouped = record == Record::Monthly};
  if (record == Record::UntilTime) data.end = law.end;
  for (int month = 1; data.is_grouped && month <= 24; ++month) {
    data.records.push_back({law.end * month / 24, 0});
  }
  double hazard = random.exponential();
  for (int count = 0; record == Record::UntilFailure ? count < law.failures : hazard < law.failures;
       ++count) {
    const double exposure = law.end * std::pow(hazard / law.failures, 1 / law.beta);
    if (data.is_grouped) {
      ++data.records[static_cast<std::size_t>(24 * exposure / law.end)].failures;
    } else {
      data.records.push_back({exposure, 1});
    }
    hazard += random.exponential();
  }
  return data;
}

/// FTM_EFFORT=20 draws twenty times as many samples, and prints the coverage.
TEST_CASE("the bounds of a growth curve cover the truth, also beyond the data") {
  const char* effort = std::getenv("FTM_EFFORT");
  const PowerLaw truth{1000, 15, 0.6};
  const std::function<double(const PowerLaw&)> quantities[] = {
      [](const PowerLaw& law) { return law.beta; },
      [](const PowerLaw& law) { return law.intensity(1000, false); },
      [](const PowerLaw& law) { return law.intensity(3000, true); },
      [&](const PowerLaw& law) { return law.exposure_to(truth.intensity(2000, false), false); }};
  runtime::RandomStream random(11, 0);
  for (const auto model : {runtime::GrowthModel::CrowAmsaa, runtime::GrowthModel::Duane}) {
    for (const Record record : {Record::UntilTime, Record::UntilFailure, Record::Monthly}) {
      const int samples = 150 * (effort != nullptr ? std::atoi(effort) : 1);
      double covered = 0;
      for (int i = 0; i < samples; ++i) {
        const auto fit = fit_growth(history_of(truth, record, random), model).fit;
        if (!fit) continue;
        const frontend::field::GrowthRegion region(
            {fit->end,
             {fit->failures.value, fit->failures.low, fit->failures.high},
             {fit->beta.value, fit->beta.low, fit->beta.high},
             fit->correlation});
        for (const auto& quantity : quantities) {
          const frontend::field::Estimate bounds = region.of(quantity);
          if (bounds.low <= quantity(truth) && quantity(truth) <= bounds.high) covered += 0.25;
        }
      }
      INFO(name_of(model), " from records of kind ", static_cast<int>(record));
      if (effort != nullptr) MESSAGE((covered / samples));
      CHECK(std::abs(covered / samples - 0.96) < 0.02 + 3 * std::sqrt(0.95 * 0.05 / samples));
    }
  }
}

TEST_CASE("the tests of fit pass a power law, and see a fleet that was modified") {
  runtime::RandomStream random(5, 0);
  for (const Record record : {Record::UntilTime, Record::Monthly}) {
    std::vector<double> p_values;
    for (int i = 0; i < 41; ++i) {
      runtime::GrowthData data = history_of({1000, 80, 0.7}, record, random);
      p_values.push_back(fit_growth(data, {}).fit.value().goodness.value().p_value);
      for (runtime::GrowthRecord& row : data.records) {
        if (row.exposure > 300 && row.exposure < 600) row.failures *= 5;
      }
      if (i < 3) CHECK(fit_growth(data, {}).fit.value().goodness.value().p_value < 0.01);
    }
    std::ranges::sort(p_values);
    CHECK(std::abs(p_values[20] - 0.5) < 3 * 0.5 / std::sqrt(41));
  }
}

/// 100, 200 and 300 failures by 1, 4 and 9 thousand km: 100 * sqrt(x / 1000 km).
class Metro {
 public:
  explicit Metro(const std::string& arguments = "") {
    folder.write("m.csv",
                 "train,month,km,saf\nA,2025-03-01,2000,60\nA,2025-01-01,1000,100\n"
                 "A,2025-02-01,3000,100\nB,2025-03-01,3000,40\n");
    folder.write("m.ftm", R"(log months from "m.csv" { time = month; distance = km; failures = saf }
param limit = 50 km
const metro = growth(months)" +
                              arguments + R"()
component Line {}
study contract of Line { require mdbf(metro, at: 9000 km) > limit }
)");
  }

  json result(const std::string& measure) const {
    return json_of(folder, "ftm run m.ftm --measure '" + measure + "'")["results"][0];
  }
  double value(const std::string& measure) const { return result(measure)["value"].get<double>(); }

  Scratch folder;
};

TEST_CASE("the measures of a growth curve follow the power law") {
  const Metro metro;
  CHECK(metro.value("failures(metro, within: 16_000 km)") == near(400, 1e-6));
  CHECK(metro.value("intensity(metro, within: 16_000 km)") == near(1 / 40.0, 1e-6));
  CHECK(metro.value("mdbf(metro, at: 16_000 km)") == near(80, 1e-6));
  CHECK(metro.value("growth_rate(metro)") == near(0.5, 1e-6));
  CHECK(metro.value("distance_to(metro, mdbf: 80 km)") == near(16'000, 1e-6));
  CHECK(metro.value("distance_to(metro, intensity: 1 / 40 km, cumulative: true)") ==
        near(16'000, 1e-6));
  // Its own months, and then their mean of 3000 km.
  CHECK(metro.value("time_to(metro, mdbf: 80 km)") == near(730 * (3 + 7 / 3.0), 1e-6));
  CHECK(has(metro.result("time_to(metro, mdbf: 80 km)")["notes"].dump(), "2025-06-12"));
  const json curve = metro.result("mdbf(metro, within: [1 month, 2 months])");
  CHECK(curve["value"][1].get<double>() == near(20, 1e-6));
  CHECK(curve["engine"] == "crow-amsaa");
}

TEST_CASE("a reference speed scales the failures, and a reference mileage sets the calendar") {
  const Metro metro(R"(, speed: 28 km / h, reference_speed: 35 km / h, start: "2030-01-01",
                    mileage: [0 km, 1000 km, 1500 km], method: duane)");
  CHECK(metro.value("failures(metro, within: 4 months)") == near(200 * 28 / 35.0, 1e-9));
  CHECK(metro.value("failures(metro, within: \"2031-01-01\")") == near(400 * 28 / 35.0, 1e-9));
  CHECK(metro.value("time_to(metro, mdbf: 100 km)") == near(8760, 1e-9));
}

TEST_CASE("a target within the bounds is undecided, with the log and with the frozen fit alike") {
  const Metro metro;
  const auto verdict = [&](const std::string& limit, int status) {
    const json output = json_of(metro.folder, "ftm run m.ftm --set 'limit=" + limit + "'", status);
    return output["requirements"][0];
  };
  CHECK(verdict("45 km", 0)["verdict"] == "holds");
  CHECK(verdict("80 km", 3)["verdict"] == "fails");
  const json close = verdict("58 km", 3);
  CHECK(close["verdict"] == "undecided");
  const json date = metro.result("time_to(metro, mdbf: 80 km)");
  REQUIRE(shell(metro.folder, "ftm fit m.ftm --freeze && rm m.csv").status == 0);
  CHECK(verdict("58 km", 3) == close);
  CHECK(metro.result("time_to(metro, mdbf: 80 km)") == date);
  CHECK(shell(metro.folder, "rm m.fits && ftm check m.ftm").status == 0);
}

TEST_CASE("a growth curve refuses what it cannot answer") {
  const Metro metro;
  const auto refused = [&](const std::string& measure, const std::string& message) {
    check_refused(metro.folder, "ftm run m.ftm --measure '" + measure + "'", message);
  };
  refused("mtbf(metro, at: 5 km)", "goes by distance");
  refused("mdbf(metro, at: \"2024-01-01\")", "has not run by then");
  refused("mdbf(metro, at: \"2025-02-30\")", "not a date");
  refused("mdbf(limit, at: 5 km)", "a growth curve");
  metro.folder.write("m.csv", "month,km,saf\n2025-01-01,10,4\n2025-04-01,10,2\n2025-07-01,10,1\n");
  refused("time_to(metro, mdbf: 80 km)", "how fast that grows");
  metro.folder.write("m.csv", "month,km,saf\n2025-01-01,10,4\n2025-02-01,n/a,2\n");
  refused("growth_rate(metro)", "m.csv:3: `n/a` is not a distance");
}

TEST_CASE("the examples' data is what its generator writes") {
  const Scratch folder;
  const std::filesystem::path data = std::filesystem::absolute("examples/data");
  REQUIRE(shell(folder, "python3 '" + (data / "generate.py").string() + "' .").status == 0);
  for (const char* name : {"alarms.csv", "work.csv", "trains.csv", "metro1.csv", "metro2.csv"}) {
    CHECK_MESSAGE(folder.read(name) == read_file(data / name), name);
  }
}

}  // namespace
}  // namespace ftm::test
