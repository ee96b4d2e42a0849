#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include "driver/output/formats.h"
#include "driver/output/grid.h"
#include "driver/output/numbers.h"
#include "driver/output/timeline.h"
#include "driver/output/units.h"
#include "tests/support/process.h"

namespace ftm::driver {
namespace {

using test::has;

Bounded around(double value, double error) { return {value, value - error, value + error}; }

std::string as_written(const ir::Dimension& dimension, const std::vector<double>& values) {
  return round_unit(dimension, values).show(values.front());
}

StudyResults study_with(Result result) {
  return {"s", "Pump", {{.measures = {std::move(result)}}}};
}

TEST_CASE("a sampled value has the digits that its interval supports") {
  CHECK(figure(around(0.133871, 0.001312), true) == "0.1339 ± 0.0013");
  CHECK(figure(around(105684.1, 1234), true) == "105700 ± 1200");
  CHECK(figure(around(2.94474e-7, 1.47e-8), true) == "(2.94 ± 0.15)e-7");
  CHECK(figure(around(-0.00001, 0.02), true) == "0.000 ± 0.020");
  CHECK(figure(around(20, 0), true) == "20");
}

TEST_CASE("lopsided and unbounded intervals are shown as they are") {
  CHECK(figure({0, 0, 3.69e-5}, true) == "0 [0, 3.7e-5]");
  CHECK(figure({1, 0.9999631, 1}, true) == "1 [0.999963, 1]");
  CHECK(figure({1234.5, 800.4, ir::forever}, true) == "1230 [800, inf]");
  CHECK(figure({std::nan(""), -ir::forever, ir::forever}, true) == "undefined");
}

TEST_CASE("a computed value has six digits, unless its error is larger") {
  CHECK(figure(around(0.662186935858, 1e-14), false) == "0.662187");
  CHECK(figure(around(9.999999985e-28, 1e-40), false) == "1e-27");
  CHECK(figure(around(0.66218, 0.0003), false) == "0.66218 ± 0.00030");
  CHECK(figure(around(82'000'000'123, 0), false) == "82000000123");
  CHECK(figure(around(ir::forever, 0), false) == "inf");
}

TEST_CASE("a reliability close to 1 does not read as 1") {
  CHECK(figure(around(1 - 3.25e-8, 1e-16), false) == "0.9999999675");
}

TEST_CASE("a printed number is the value, rounded") {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> exponent(-300, 300);
  for (int i = 0; i < 2000; ++i) {
    const double value = std::pow(10.0, exponent(random) / (i % 2 == 0 ? 1 : 25));
    CHECK(std::abs(std::stod(plain_number(value)) / value - 1) <= 5.01e-6);
  }
}

TEST_CASE("given times are shown in the unit in which they are round") {
  const ir::Dimension time{.time = 1};
  CHECK(as_written(time, {1095, 2190, 4380}) == "1.5 months");
  CHECK(as_written(time, {8760, 52560}) == "1 year");
  CHECK(as_written(time, {48}) == "2 days");
  CHECK(as_written(time, {1200}) == "1200 h");
  CHECK(as_written({.time = -1}, {3e-5}) == "3e-5 /h");
  CHECK(as_written({.time = -1}, {0.2 / 8760}) == "0.2 /year");
}

TEST_CASE("units are named in hours and kilometres") {
  CHECK(base_unit({}).empty());
  CHECK(base_unit({.time = -1, .money = 1, .currency = "EUR"}) == "EUR/h");
  CHECK(base_unit({.time = 2}) == "h^2");
  CHECK(base_unit({.distance = -1}) == "1/km");
}

TEST_CASE("columns line up whatever the script, and names cannot steer the terminal") {
  Grid grid;
  grid.add({"Tür", "1"});
  grid.add({"扉", "2"});
  grid.add({"a\x1b[b", "3"});
  CHECK(grid.render(false) == "  Tür   1\n  扉    2\n  a [b  3\n");
}

TEST_CASE("a long curve is summarised with both its ends") {
  for (const int count : {26, 98, 1501, 1502}) {
    Result curve{.name = "c", .engine = "exact", .axis = ir::Axis{{}, {.time = 1}}};
    for (int i = 1; i <= count; ++i) {
      curve.axis->points.push_back(i);
      curve.points.push_back(Bounded::exactly(i));
    }
    const std::string text = to_text(study_with(curve), false);
    CHECK(std::ranges::count(text, '\n') <= 19);
    CHECK(has(text, "\n  1 h "));
    CHECK(has(text, "\n  " + std::to_string(count) + " h "));
    CHECK(has(text, "--format csv lists all"));
  }
}

TEST_CASE("names stay text in a spreadsheet") {
  const auto line_for = [](const std::string& name) {
    const StudyResults studies[] = {
        study_with({.name = name, .engine = "exact", .points = {Bounded::exactly(-2)}})};
    const std::string csv = to_csv(studies);
    return csv.substr(csv.find('\n') + 1);
  };
  CHECK(line_for("plain") == "s,,plain,,,,,-2,,-2,-2,exact,,\n");
  CHECK(has(line_for("=1+2"), ",\"'=1+2\","));
  CHECK(has(line_for(" @SUM(A1)"), ",\"' @SUM(A1)\","));
  CHECK(has(line_for("a, \"b\""), R"(,"a, ""b""",)"));
}

TEST_CASE("a timeline counts routine, and lists what else happens") {
  Timeline timeline{.heading = "Pump", .end = 1000};
  for (int hour = 1; hour <= 900; ++hour) {
    timeline.entries.push_back({1.0 * hour, "check", "runs"});
    if (hour == 500) timeline.entries.push_back({500.5, "seal", "fails"});
  }
  const std::string text = to_text(timeline, false);
  CHECK(has(text, "check runs ×497\n"));
  CHECK(has(text, "seal fails\n"));
  CHECK(has(text, "check runs ×400\n"));
}

}  // namespace
}  // namespace ftm::driver
