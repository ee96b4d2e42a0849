#include <cmath>

#include "tests/estimates/output.h"

namespace ftm::test {
namespace {

// NIST/SEMATECH e-Handbook, section 8.4.1.3: shape 1.7208, scale 606.53.
constexpr const char* handbook =
    "time,failed,count\n54,1,1\n187,1,1\n216,1,1\n240,1,1\n244,1,1\n335,1,1\n361,1,1\n373,1,1\n"
    "375,1,1\n386,1,1\n500,0,10\n";

json fit_of(const std::string& table, const std::string& flags) {
  const Scratch folder;
  folder.write("t.csv", table);
  return json_of(folder, "ftm fit t.csv " + flags);
}

void check_table_refused(const std::string& table, const std::string& flags,
                         const std::string& message, int status = 1) {
  const Scratch folder;
  folder.write("t.csv", table);
  check_refused(folder, "ftm fit t.csv " + flags, message, status);
}

TEST_CASE("a plain table gives the handbook's fit") {
  const json weibull = fit_of(handbook, "--law weibull");
  CHECK(value_of(weibull, "shape") == near(1.7208, 1e-5));
  CHECK(value_of(weibull, "scale") == near(606.53, 1e-5));
  const json rate = named(fit_of(handbook, "--law exponential")["results"], "rate");
  CHECK(rate["value"].get<double>() == near(10.0 / 7771));
  // The chi-square quantiles of 20 and 22 degrees of freedom.
  CHECK(rate["interval"][0].get<double>() == near(9.590777 / 2 / 7771, 1e-6));
  CHECK(rate["interval"][1].get<double>() == near(36.780712 / 2 / 7771, 1e-6));
  const json best = fit_of(handbook, "--law auto");
  REQUIRE(best["candidates"].size() == 5);
  for (const json& rival : best["candidates"]) CHECK(rival["aic"] >= best["candidates"][0]["aic"]);
  CHECK(best["law"] == best["candidates"][0]["law"]);
}

TEST_CASE("one table saved in other ways gives one fit") {
  const json clean = fit_of("time,failed\n12,1\n36,1\n60,0\n84,1\n", "--law weibull");
  const std::pair<const char*, const char*> others[] = {
      {"Pump trial\r\n\r\nStatus;Time (days)\r\nF;0,5\r\nf;1,5\r\n;\r\nS;2,5\r\nF;3,5\r\n", ""},
      {"serial\tage_h\tCensored\nA\t84\tno\nB\t60\tYES\nC\t36\tno\nD\t12\tno\n", ""},
      {"lower,upper\n12,12\n36,36\n60,\n84,84\n", ""},
      {"1;1\n3;1\n5;0\n7;1\n", "--time 1 --failed 2 --unit '12 h'"},
      {"wann,kaputt\n12,1\n36,1\n60,0\n84,1\n", "--time wann --failed kaputt"}};
  for (const auto& [table, flags] : others) {
    CHECK(fit_of(table, std::string("--law weibull ") + flags)["results"] == clean["results"]);
  }
  CHECK(named(fit_of("km\n12\n36\n", "--law exponential")["results"], "rate")["unit"] == "1/km");
}

TEST_CASE("the end of observation censors what is later or blank") {
  const json fit = fit_of("unit,time\na,10\nb,30\nc,\nd,80\n", "--law exponential --end 50");
  CHECK(value_of(fit, "rate") == near(2.0 / 140));
  const json none = fit_of("time,failed\n100,0\n200,0\n", "--law weibull");
  CHECK(none["is_bound"] == true);
  CHECK(value_of(none, "rate") == near(-std::log(0.05) / 300, 1e-9));
}

TEST_CASE("a table that is wrong, or could be read in two ways, is refused with its place") {
  check_table_refused("time\n5\n-3\n", "", "t.csv:3: `-3` in `time` is negative");
  check_table_refused("time,count\n5,1.5\n", "", "is not a count");
  check_table_refused("time,status\n5,1\n7,2\n", "", "t.csv:3: `2` in `status` does not tell");
  check_table_refused("time,ok\n5,1\n7,0\n", "", "`ok` may tell which units failed");
  check_table_refused("time,failed\n5,F\n7,T\n", "", "may mean failed or false");
  check_table_refused("time,age\n5,1\n", "", "could each be the column");
  check_table_refused("time (cycles)\n5\n", "", "is not known");
  check_table_refused("from,to\n5,3\n", "", "ends before it starts");
  check_table_refused("start,time\n5,30\n", "", "not watched from new");
  check_table_refused("time\n", "", "has no rows");
  check_table_refused("time\n5\n5\n", "--law weibull", "no maximum");
  check_table_refused("km,failures\n5,1\n7,2\n", "--law duane", "totals so far, or each period's");
  check_table_refused("time\n5\n9\n", "--law crow-amsaa --end 7", "after the end of observation");
  check_table_refused("time\n5\n9\n", "--law weibul", "weibull", 2);
  check_table_refused("time\n5\n9\n", "--law duane --shape 2", "has no meaning", 2);
}

TEST_CASE("Crow-AMSAA from exact times follows its closed form, wherever the test ends") {
  const double sum = std::log(100.0 / 2) + 2 * std::log(100.0 / 10) + std::log(100.0 / 40);
  const json timed = fit_of("time\n40\n10\n2\n10\n", "--law crow-amsaa --end 100");
  CHECK(value_of(timed, "beta") == near(4 / sum));
  CHECK(value_of(timed, "lambda") == near(4 / std::pow(100, 4 / sum)));
  CHECK(value_of(timed, "instantaneous_mtbf") == near(100 * sum / 16));
  CHECK(fit_of("time,failed\n2,1\n10,1\n10,1\n40,1\n100,0\n", "--law crow-amsaa")["results"] ==
        timed["results"]);
  const json counted = fit_of("time\n2\n10\n10\n40\n", "--law crow-amsaa");
  CHECK(value_of(counted, "beta") == near(4 / (std::log(20.0) + 2 * std::log(4.0))));
  CHECK(has(counted["notes"].dump(), "stopped at the last failure"));
}

TEST_CASE("growth from counts takes months without failures, and gives the published answer") {
  // ReliaSoft's example of grouped data.
  const json published =
      fit_of("end,failures\n62,12\n100,6\n187,15\n210,3\n350,18\n500,16\n", "--law crow-amsaa");
  CHECK(value_of(published, "beta") == near(0.81361, 1e-5));
  CHECK(value_of(published, "lambda") == near(0.44585, 1e-4));

  // 10, 20 and 30 failures by 100, 400 and 900 km lie on the square root.
  for (const char* law : {"--law crow-amsaa", "--law duane"}) {
    const json root = fit_of("month,km,failures\n1,100,10\n2,300,10\n3,0,0\n4,500,10\n", law);
    CHECK(value_of(root, "beta") == near(0.5, 1e-7));
    CHECK(value_of(root, "instantaneous_mdbf") == near(60, 1e-7));
  }
  const json quiet = fit_of("end,failures\n100,0\n200,6\n300,2\n400,0\n", "--law crow-amsaa");
  CHECK(value_of(quiet, "cumulative_intensity") == near(8.0 / 400));
}

TEST_CASE("growth goes by the dates of the rows, and reads totals and running counts as such") {
  const json clean =
      fit_of("end km,failures\n1000,9\n2200,7\n3100,5\n4200,3\n", "--law crow-amsaa");
  for (const char* table :
       {"month,km,failures\n2022-04,1100,3\n2022-03,900,5\n2022-02,1200,7\n2022-01,1000,9\n",
        "date,km,failures\n01/04/22,1100,3\n01/02/22,1200,7\n01/03/22,900,5\n01/01/22,1000,9\n",
        "month,km,failures\nApr-22,1100,3\nMar-22,900,5\nFeb-22,1200,7\nJan-22,1000,9\n",
        "month,km,failures\nApril,1100,3\nMarch,900,5\nFebruary,1200,7\nJanuary,1000,9\n",
        "month,km,failures\n11,1000,9\n12,1200,7\n1,900,5\n2,1100,3\n",
        "month,year,km,failures\n2,2022,1100,3\n1,2022,900,5\n12,2021,1200,7\n11,2021,1000,9\n",
        "train,month,km,failures\nA,1,600,4\nA,2,1200,7\nA,3,900,5\nB,1,400,5\nB,4,1100,3\n",
        "month,km,failures\n1,1000,9\n2,1200,7\n3,900,5\n4,1100,3\nTotal,4200,24\n",
        "total km,cumulative failures\n4200,24\n1000,9\n2200,16\n3100,21\n",
        "monthly km,Failures (cum.)\n1000,9\n1200,16\n900,21\n1100,24\n"}) {
    CHECK_MESSAGE(fit_of(table, "--law crow-amsaa")["results"] == clean["results"],
                  std::string(table));
  }
  const std::pair<const char*, const char*> unclear[] = {
      {"month,duration,failures\n2,5,1\n1,7,2\n12,6,3\n", "order of the rows"},
      {"date,duration,failures\n01/02/2022,5,1\n02/01/2022,7,2\n", "order of the rows"},
      {"train,month,total km,failures\nA,3,5,1\nB,3,7,2\n", "this date has two totals"},
      {"month,duration,failures\n1,5,1\n2,7,2\nMean,6,2\n", "t.csv:4: `Mean` looks like"},
      {"duration,failures\n5,1\n7,2\n6,1\n18,4\n", "the sum of those before it"},
      {"total km,cumulative failures\n5,3\n7,2\n", "below an earlier one"},
      {"total km,total failures\n5,3\n7,4\n", "may count the failures"}};
  for (const auto& [table, message] : unclear) {
    check_table_refused(table, "--law crow-amsaa", message);
  }
}

TEST_CASE("a total is no unit of a life table") {
  const json fit = fit_of("unit,time\na,10\nb,30\nTOTAL:,40\n", "--law exponential");
  CHECK(value_of(fit, "rate") == near(2.0 / 40));
  check_table_refused("unit,time\na,10\nb,30\nAverage,20\n", "", "looks like a summary");
  check_table_refused("time,cumulative failures\n10,4\n30,9\n", "", "the failures so far");
}

}  // namespace
}  // namespace ftm::test
