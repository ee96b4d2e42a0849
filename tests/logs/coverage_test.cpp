#include <functional>
#include <random>

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "runtime/tables/calendar.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

/// The logs `alarms` and `work`, with columns `unit`, `ts` and `code`.
struct Yard : Scratch {
  void model(const std::string& alarm_lines, const std::string& more = "",
             const std::string& from = "alarms, code: \"E7\"") const {
    write("m.ftm", "log alarms from \"alarms.csv\" { unit = unit; time = ts; code = code\n" +
                       alarm_lines +
                       "}\nlog work from \"work.csv\" { unit = unit; time = ts\n"
                       "  corrective when code == \"fix\" }\n"
                       "component Unit { fault f ~ fit(exponential, " +
                       from +
                       ", since: work); fails when f }\n"
                       "study s of Unit { measure life = mttf() }\n" +
                       more);
  }

  std::string warnings() const { return shell(*this, "ftm run m.ftm").error; }

  double mean_days() const {
    const Finished done = shell(*this, "ftm run m.ftm --format json");
    REQUIRE_MESSAGE(done.status == 0, done.error);
    return nlohmann::json::parse(done.out)["results"][0]["value"].get<double>() / 24;
  }

  /// 20 units, renewed in each of 24 months, of which some 15 have an alarm.
  void generate(unsigned seed, const std::function<bool(int, int)>& is_logged) const {
    namespace tables = runtime::tables;
    std::mt19937 chance(seed);
    const auto row = [](int unit, int hour, const char* code) {
      const tables::Millis time = *tables::midnight_of(2021, 1, 1) + hour * tables::one_hour;
      return fmt::format("U{},{},{}\n", unit, tables::time_text(time), code);
    };
    std::string alarms = "unit,ts,code\n";
    std::string work = alarms;
    for (int unit = 0; unit < 20; ++unit) {
      for (int month = 0; month < 24; ++month) {
        work += row(unit, 720 * month + 1, "fix");
        const auto hour = static_cast<int>(2 + chance() % 1150);
        if (hour < 720 && is_logged(unit, month)) alarms += row(unit, 720 * month + hour, "E7");
      }
    }
    write("alarms.csv", alarms);
    write("work.csv", work);
  }
};

TEST_CASE("silent units and holes draw a warning, and a whole log does not") {
  const Yard yard;
  yard.model("");
  for (unsigned seed = 0; seed < 5; ++seed) {
    yard.generate(seed, [](int, int) { return true; });
    CHECK_FALSE(has(yard.warnings(), "W1005"));
  }
  yard.generate(1, [](int unit, int) { return unit < 10; });
  CHECK(has(yard.warnings(), "silent for very long on 10 units"));
  yard.generate(1, [](int unit, int) { return unit != 3; });
  CHECK(has(yard.warnings(), "silent for very long on the unit `U3`"));
  yard.generate(1, [](int, int month) { return month < 8 || month >= 16; });
  CHECK(has(yard.warnings(), "has no alarm on any unit between 2021-08"));
}

TEST_CASE("a filter that takes all of a unit's alarms, or a stretch of time, draws a warning") {
  const Yard yard;
  yard.generate(1, [](int, int) { return true; });
  yard.model(R"(keep when unit == "U1")");
  CHECK(has(yard.warnings(), "leave no row of 19 units"));
  yard.model(R"(drop when ts >= "2021-06-01" and ts < "2021-06-10")");
  CHECK(has(yard.warnings(), "a filter cuts `alarms` at `2021-06-01`"));
  yard.model(R"(keep when ts >= "2021-06-01")");
  CHECK_FALSE(has(yard.warnings(), "a filter cuts"));
}

TEST_CASE("a time is equal to the date of its day") {
  const Yard yard;
  yard.write("work.csv", "unit,ts,code\nA,2021-01-01 08:00,fix\n");
  yard.write("alarms.csv",
             "unit,ts,code\nA,2021-01-11 00:00,E7\nA,11 Jan 2021 23:59:59,E7\n"
             "A,2021-01-12 00:00,E7\nA,2021-01-21 08:00,E7\n");
  for (const char* line : {R"(drop when ts == "2021-01-11")", R"(keep when ts != "2021-01-11")"}) {
    yard.model(line);
    CHECK(yard.mean_days() == doctest::Approx(11 - 1.0 / 3));
  }
  yard.model(R"(keep when ts == "2021-01-21T08:00:00")");
  CHECK(yard.mean_days() == doctest::Approx(20));
}

TEST_CASE("a record on a train renews its coaches, and is no unit beside them") {
  const Yard yard;
  const std::string trains = "log trains from \"trains.csv\" { train = train; unit = coach }\n";
  yard.write("trains.csv", "train,coach\nT,A\nT,B\n");
  yard.write("work.csv",
             "unit,ts,code\nT,2021-01-01 08:00,check\nA,2021-01-21 08:00,fix\n"
             "T,2021-01-31 08:00,check\n");
  yard.write("alarms.csv",
             "unit,ts,code\nA,2021-01-11 08:00,E7\nB,2021-02-10 08:00,E7\nT,2021-01-06 08:00,T1\n");
  // A rings after 10 days, and runs for 10 and 10. B runs for 30, and rings after 10.
  yard.model("", trains);
  CHECK(yard.mean_days() == doctest::Approx(70 / 2.0));
  CHECK(yard.warnings() == "");
  CHECK(has(shell(yard, "ftm fit m.ftm").out, "work: 3 rows read, 3 used"));
  // The train's own alarm comes after 5 days, and then not in 10.
  yard.model("", trains, "alarms, code: \"T1\"");
  CHECK(yard.mean_days() == doctest::Approx(15));
  yard.model("", trains, "work");
  CHECK(yard.mean_days() == doctest::Approx(60));
  yard.write("work.csv", "unit,ts,code\nA,2021-01-21 08:00,fix\nT,2021-01-31 08:00,fix\n");
  CHECK(has(yard.warnings(), "the train `T` at 2021-01-31 does not say which coach failed"));
}

}  // namespace
}  // namespace ftm::test
