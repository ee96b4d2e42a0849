#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

using Json = nlohmann::json;

/// Windows of A: 10 days to an alarm, and 60 days without. Of B: 20 days to an alarm.
struct Depot : Scratch {
  Depot() {
    write("alarms.csv",
          "coach,ts,code,board\n"
          "B,2021-01-21 08:00,E7,1\n"
          "A,2021-01-15 08:00,E7,1\n"
          "A,2021-01-11 08:00,E7,1\n"
          "A,2021-01-11 08:00:01,e7,2\n"
          "A,2021-04-01 08:00,E9,2\n");
    write("work.csv",
          "coach,opened,kind\n"
          "A,2021-01-01 08:00,planned\nB,2021-01-01 08:00,planned\n"
          "A,2021-01-31 08:00,repair\n");
    model("");
  }

  void model(const std::string& lines, const std::string& law = usual_law) const {
    write("m.ftm", "log alarms from \"al*.csv\" { unit = coach; time = ts; code = code\n" + lines +
                       "}\n"
                       "log work from \"work.csv\" { unit = coach; time = opened\n"
                       "  corrective when kind == \"repair\" }\n"
                       "component Unit { fault f ~ " +
                       law +
                       "; fails when f }\n"
                       "study s of Unit { measure life = mttf() }\n");
  }

  Finished ftm(const std::string& words) const { return shell(*this, "ftm " + words); }

  Json json(const std::string& command) const {
    const Finished done = ftm(command + " m.ftm --format json");
    REQUIRE_MESSAGE(done.status == 0, done.error);
    return Json::parse(done.out);
  }

  bool lives(double days) const {
    return json("run")["results"][0]["value"].get<double>() ==
           doctest::Approx(24 * days).epsilon(1e-7);
  }

  static constexpr const char* usual_law = R"(fit(exponential, alarms, code: "E7", since: work))";
};

TEST_CASE("a rate is the alarms seen over all the time watched") {
  const Depot depot;
  CHECK(depot.lives(90 / 2.0));
  CHECK(depot.ftm("run m.ftm").error.empty());
  depot.model("merge_within = 2 s");
  CHECK(depot.json("fit")["fits"][0]["rows"]["alarms"] == Json::parse(R"({"read": 5, "used": 2,
    "dropped": [{"reason": "a duplicate, by `merge_within`", "rows": 1},
                {"reason": "of another code", "rows": 1},
                {"reason": "not the first in its window", "rows": 1}]})"));
  depot.model("offset = -2 days when board == 1");
  CHECK(depot.lives(86 / 2.0));
  depot.model(R"(drop when ts <= "2021-01-11" or matches(coach, "x*"))");
  CHECK(depot.lives(94 / 2.0));
  depot.model(R"(period = "2021-01-01" .. "2021-04-11 08:00")");
  CHECK(depot.lives(100 / 2.0));
}

TEST_CASE("delays and failures end at corrective work") {
  const Depot depot;
  // 20 days to the repair of A, and 70 of B without one.
  depot.model("", R"(fit(exponential, alarms, code: "E7", until: work))");
  CHECK(depot.lives(90));
  depot.model("", "fit(exponential, work, since: work)");
  CHECK(depot.lives(60));
  depot.write("alarms2.csv", "CODE;Coach;TS\nE9;b;24/01/2021 08:00\n");
  depot.model("", R"(fit(exponential, alarms, code: "E7", until: "E9", since: work))");
  CHECK(depot.lives(23));
}

TEST_CASE("no event gives an upper bound, and the results say so") {
  const Depot depot;
  depot.model("", R"(fit(best, alarms, code: "E8", since: work))");
  CHECK(depot.lives(180 / -std::log(0.05)));
  const Finished done = depot.ftm("run m.ftm");
  CHECK((has(done.error, "W1008") && has(done.error, "W1011") && has(done.out, "95% bound")));
}

TEST_CASE("wrong clocks and bad rows are dropped with a warning") {
  const Depot depot;
  depot.write("alarms2.csv", "coach,ts,code\nA,2000-01-02,E7\nB,2202-01-02,E7\n,2021-01-02,E7\n");
  CHECK(depot.lives(45));
  const std::string said = depot.ftm("run m.ftm").error;
  CHECK((has(said, "dated 2000") && has(said, "dated 2202") && has(said, "alarms2.csv:4")));
}

TEST_CASE("an ambiguous date is settled by another file, or refused with the cure") {
  const Depot depot;
  depot.write("alarms2.csv", "coach,ts,code\nA,02/03/2021 08:00,E7\n");
  CHECK(has(depot.ftm("run m.ftm").error, "dates = day_first"));
  depot.model("dates = month_first");
  CHECK(depot.lives(33 / 3.0));
  depot.model("");
  depot.write("alarms3.csv", "coach,ts,code\nA,25/03/2021,E9\n");
  CHECK(depot.lives(60 / 3.0));
}

TEST_CASE("an alarm on the day of dated corrective work comes before it") {
  const Depot depot;
  depot.write("work.csv", "coach,opened,kind\nA,2021-01-01,planned\nA,2021-01-11,repair\n");
  depot.write("alarms.csv", "coach,ts,code\nA,2021-01-11 12:00,E7\nA,2021-01-31 00:00,E9\n");
  CHECK(depot.lives(10.5 + 20));
  CHECK(has(depot.ftm("run m.ftm").error, "W1007"));
}

TEST_CASE("a dense log is not stretched over years of maintenance that it does not cover") {
  const Depot depot;
  std::string rows = "coach,ts,code\nA,2021-01-11 08:00,E7\n";
  for (int day = 10; day <= 31; ++day) rows += "A,2021-01-" + std::to_string(day) + " 08:00,E9\n";
  depot.write("alarms.csv", rows);
  depot.write("work.csv",
              "coach,opened,kind\nA,2019-01-01 08:00,repair\n"
              "A,2021-01-05 08:00,repair\nA,2022-06-01 08:00,repair\n");
  CHECK(depot.lives(6));
  CHECK(has(depot.ftm("run m.ftm").error, "W1005"));
}

TEST_CASE("check reads no log, and finds the errors in one") {
  const Depot depot;
  depot.write("alarms.csv", std::string(999, '\1'));
  CHECK(depot.ftm("check m.ftm --deny-warnings").status == 0);
  CHECK(has(depot.ftm("run m.ftm").error, "E1004"));
  for (const char* line : {"tme = x", "time = x", "keep = x", "keep when a == ON", "dates = odd",
                           R"(period = "03/04/2021" .. "2021-05-01")", "keep when a + 1"}) {
    depot.model(line);
    CHECK_MESSAGE(has(depot.ftm("check m.ftm").error, "E1001"), std::string(line));
  }
  for (const char* law :
       {"fit(weibul, alarms, since: work)", "fit(weibull, alarms)",
        "fit(best, alarms, since: work, shape: 2)", "fit(best, work, until: work)"}) {
    depot.model("", law);
    CHECK_MESSAGE(has(depot.ftm("check m.ftm").error, "E1002"), std::string(law));
  }
}

TEST_CASE("frozen fits stand in for absent logs, and say when they are stale") {
  const Depot depot;
  const Json fresh = depot.json("run");
  REQUIRE(depot.ftm("fit m.ftm --freeze").status == 0);
  const std::string frozen = depot.read("m.fits");
  CHECK(has(frozen, shell(depot, "sha256sum alarms.csv").out.substr(0, 64)));
  CHECK_FALSE((has(frozen, "2021") || has(frozen, ".csv")));
  CHECK(depot.ftm("run m.ftm").error.empty());

  depot.write("alarms2.csv", "coach,ts,code\nA,2021-02-10 08:00,E7\n");
  CHECK(depot.lives(40 / 3.0));
  CHECK(has(depot.ftm("run m.ftm").error, "W1010"));
  shell(depot, "rm al*.csv");
  CHECK(depot.json("run") == fresh);
  CHECK_FALSE(has(depot.ftm("run m.ftm").error, "stale"));
  depot.write("work.csv", "changed");
  CHECK(has(depot.ftm("run m.ftm").error, "W1010"));

  CHECK(has(depot.ftm("fit m.ftm --freeze").error, "E1003"));
  CHECK(depot.read("m.fits") == frozen);
  depot.model("merge_within = 1 s");
  CHECK(has(depot.ftm("run m.ftm").error, "E1008"));
}

// Never write the files in tests/logs/frozen anew: users have committed the like of them.
TEST_CASE("a frozen file of format 1 is read, however it has been saved") {
  const Scratch folder;
  folder.write("m.ftm", read_file("tests/logs/frozen/format_1.ftm"));
  folder.write("original", read_file("tests/logs/frozen/format_1.fits"));
  const auto through = [&](const std::string& filter) {
    return shell(folder, filter + " < original > m.fits && ftm emit m.ftm --to model");
  };
  const Finished plain = through("cat");
  REQUIRE_MESSAGE(plain.status == 0, plain.error);
  for (const char* law : {"exponential(", "weibull(", "lognormal(", "gamma(", "erlang("}) {
    CHECK(has(plain.out, law));
  }
  for (const char* filter :
       {"sed 's/$/ \\r/'", "iconv -f utf-8 -t utf-16", "tr a-z A-Z", "sed 's/ /\\t/g'"}) {
    CHECK_MESSAGE(through(filter).out == plain.out, std::string(filter));
  }
  for (const char* filter : {"head -n -3", "sed 's/^shape = /&1/'",
                             "sed 's/^format = 1/format = 2/'", "sed '9i <<<<<<< ours'"}) {
    CHECK_MESSAGE(has(through(filter).error, "E1007"), std::string(filter));
  }
}

}  // namespace
}  // namespace ftm::test
