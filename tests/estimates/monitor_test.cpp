#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <random>

#include "tests/estimates/output.h"

namespace ftm::test {
namespace {

/// Times are plain hours, and every unit was new at 0.
class Depot {
 public:
  Depot(const std::string& model, const std::string& fleet, const std::string& alarms,
        const std::string& work = "") {
    folder.write("alarms.csv", "unit,time,code\n" + alarms);
    folder.write("work.csv", "unit,time,end\nu,0,0\n" + work);
    folder.write("trains.csv", "train,first,second,third\nT,u,v,w\n");
    folder.write("m.ftm", model + R"(
log alarms from "alarms.csv" {
  unit = unit; time = time; code = code; time_unit = h; period = 0 h .. 1000 h
}
log work from "work.csv" { unit = unit; time = time; end = end; time_unit = h; in_service = 0 h }
log trains from "trains.csv" { train = train }
const all_units = fleet()" + fleet +
                              ", alarms: alarms, since: work, period: 200 h)\n");
  }

  json records(const std::string& flags = "") const {
    const Finished done = shell(folder, "ftm monitor m.ftm --format json " + flags);
    REQUIRE_MESSAGE(done.status == 0, done.error);
    return json_lines(done.out);
  }

  Scratch folder;
};

double reliability_of(const json& records, const std::string& name) {
  return named(records, name).at("reliability").get<double>();
}

constexpr const char* pair_of_alarms = R"(
component Unit {
  fault a ~ exponential(rate: 1e-3 / h)
  fault b ~ weibull(shape: 2, scale: 2000 h)
  alarm first on a code 1
  alarm second on b code "B:2"
  fails when a and b
}
train Three {
  coach powered[3]: Unit
  fails when atleast(2, coaches)
})";

double stays_a(double hours) { return std::exp(-1e-3 * hours); }
double stays_b(double age, double hours) {
  return std::exp((age * age - (age + hours) * (age + hours)) / 4e6);
}

TEST_CASE("alarms, their absence and the age since maintenance give the closed forms") {
  const Depot depot(pair_of_alarms, "Three, compositions: trains",
                    "u,300,1\nv,100,b:02\nv,700,01\nw,900,B:2\nw,950,B:2\nw,10,other\n",
                    "v,590,600\n");
  const json records = depot.records();
  const double u = stays_b(1000, 200);
  const double v = stays_b(400, 200);
  const double w = stays_a(200);
  CHECK(reliability_of(records, "u") == near(u, 1e-10));
  CHECK(reliability_of(records, "v") == near(v, 1e-10));
  CHECK(reliability_of(records, "w") == near(w, 1e-10));
  CHECK(reliability_of(records, "T") == near(u * v + u * w + v * w - 2 * u * v * w, 1e-10));
  CHECK(named(records, "w")["time_left"].get<double>() == near(-1000 * std::log(0.9), 1e-5));
  CHECK(named(records, "w")["alarms"] == json::parse(R"([{"name": "second", "time": 900}])"));

  const json earlier = depot.records("--at 595");
  CHECK(reliability_of(earlier, "w") ==
        near(1 - (1 - stays_a(200)) * (1 - stays_b(595, 200)), 1e-10));
  CHECK(reliability_of(earlier, "v") == near(stays_a(200), 1e-10));
  CHECK(named(earlier, "v")["in_work"] == true);
}

TEST_CASE("an alarm that misses or is spurious leaves doubt by Bayes's rule") {
  const std::string model = R"(component Unit {
  fault a ~ exponential(rate: 1e-3 / h)
  alarm seen on a detects 80% spurious 5e-4 / h code 1
  fails when a
})";
  const json records = Depot(model, "Unit", "v,400,1\n").records();
  const auto failed_by = [](double hours) { return 1 - stays_a(hours); };
  CHECK(reliability_of(records, "u") == near(stays_a(1200) / (1 - 0.8 * failed_by(1000)), 1e-10));
  const double raised = 0.8e-3 * stays_a(400) + 5e-4 * (1 - 0.8 * failed_by(400));
  CHECK(reliability_of(records, "v") == near(5e-4 * stays_a(1200) / raised, 1e-4));
  CHECK(named(records, "v")["time_left"] == 0);
  const json working = Depot(model, "Unit, working: true", "v,400,1\n").records();
  CHECK(reliability_of(working, "v") == near(stays_a(200), 1e-8));
}

TEST_CASE("a part that only a Markov chain solves stands beside the alarms") {
  const json records = Depot(R"(component Unit {
  fault a ~ exponential(rate: 1e-3 / h)
  fault main ~ exponential(rate: 1e-3 / h)
  fault standby ~ exponential(rate: 1e-3 / h) dormant 0
  alarm seen on a code 1
  fails when a or spare(main, standby)
})",
                             "Unit", "v,400,1\n")
                           .records();
  CHECK(reliability_of(records, "u") == near(stays_a(200) * stays_a(1200) * 2.2, 1e-8));
  CHECK(named(records, "u")["engine"] == "exact+markov");
  CHECK(reliability_of(records, "v") == 0);
}

TEST_CASE("phases, delays and alarms on gates agree with brute force") {
  const std::string model = R"(component Unit {
  fault drive ~ phases(good: weibull(shape: 2, scale: 1200 h),
    worn: uniform(min: 100 h, max: 900 h))
  fault a ~ exponential(mean: 900 h)
  fault b ~ lognormal(median: 600 h, sigma: 0.8)
  gate both = a and b
  alarm slow on drive is worn detects 70% spurious 2e-4 / h code 1
  alarm stuck on drive detects 50% code 2
  alarm leak on a after exponential(mean: 200 h) detects 90% code 3
  alarm hot on both detects 60% code 4
  fails when drive or delay(both, uniform(min: 0 h, max: 600 h))
})";
  constexpr double silent = std::numeric_limits<double>::infinity();
  const std::array<double, 4> cases[] = {{silent, silent, silent, silent},
                                         {800, silent, silent, silent},
                                         {silent, silent, 600, silent},
                                         {silent, silent, 700, 900},
                                         {500, 1000, silent, silent}};
  std::string alarms;
  for (std::size_t unit = 0; unit < std::size(cases); ++unit) {
    for (std::size_t code = 0; code < 4; ++code) {
      const bool is_raised = cases[unit][code] < silent;
      alarms += "c" + std::to_string(unit) + "," +
                std::to_string(is_raised ? cases[unit][code] : 1) + "," +
                (is_raised ? std::to_string(code + 1) : "none") + "\n";
    }
  }
  const json records = Depot(model, "Unit, resolution: 200 h", alarms).records();

  std::mt19937_64 bits(1);
  const auto uniform = [&] { return (static_cast<double>(bits() >> 11) + 0.5) * 0x1p-53; };
  const auto exponential = [&] { return -std::log(uniform()); };
  std::array<std::array<double, 3>, std::size(cases)> counts{};
  for (int run = 0; run < 1'500'000; ++run) {
    const double worn = 1200 * std::sqrt(exponential());
    const double stuck = worn + 100 + 800 * uniform();
    const double a = 900 * exponential();
    const double normal = std::sqrt(2 * exponential()) * std::cos(6.283185307179586 * uniform());
    const double both = std::max(a, 600 * std::exp(0.8 * normal));
    const double failed = std::min(stuck, both + 600 * uniform());
    const double raised[] = {std::min(uniform() < 0.7 ? worn : silent, exponential() / 2e-4),
                             uniform() < 0.5 ? stuck : silent,
                             uniform() < 0.9 ? a + 200 * exponential() : silent,
                             uniform() < 0.6 ? both : silent};
    for (std::size_t unit = 0; unit < std::size(cases); ++unit) {
      const double* seen = cases[unit].data();
      bool fits = true;
      for (std::size_t i = 0; fits && i < 4; ++i) {
        fits = seen[i] == silent ? raised[i] > 1000
                                 : seen[i] - 200 < raised[i] && raised[i] <= seen[i];
      }
      if (fits) ++counts[unit][failed <= 1000 ? 0 : failed <= 1200 ? 1 : 2];
    }
  }
  for (std::size_t unit = 0; unit < std::size(cases); ++unit) {
    CAPTURE(unit);
    const json record = named(records, "c" + std::to_string(unit));
    const double runs = counts[unit][0] + counts[unit][1] + counts[unit][2];
    REQUIRE(runs > 1000);
    for (const auto& [key, hits] :
         {std::pair("failed", counts[unit][0]), {"reliability", counts[unit][2]}}) {
      const double chance = record[key].get<double>();
      CHECK(std::abs(chance - hits / runs) <= 4.5 * std::sqrt(chance * (1 - chance) / runs) + 1e-9);
    }
    CHECK(record["error"].get<double>() < 1e-7);
  }
}

TEST_CASE("standard input in any order, and with bad lines, ends where the replay does") {
  const Depot depot(pair_of_alarms, "Three, compositions: trains, restored_by: \"done\"",
                    "u,0,x\nu,300,1\nv,100,B:2\nv,600,done\nv,700,1\nw,900,B:2\nT,1000,x\n");
  depot.folder.write("live.csv",
                     "unit,time,code\nu,0,x\nw,950,B:2\nv,700,1\nv,soon,1\nnobody,5,1\nu,90000,1\n"
                     "v,100,B:2\nw,900,B:2\n,5,1\nv,600,done\nu,300,1\nT,1000,x\n");
  const Finished live =
      shell(depot.folder, "ftm monitor m.ftm --follow --no-replay --format json < live.csv");
  CHECK(live.status == 0);
  CHECK(json_lines(live.out).back() == depot.records().back());
  for (const char* complaint :
       {"stdin:5 is skipped: `soon` is not a time", "`nobody` is in no train",
        "stdin:7 is skipped: its time is more", "names no unit"}) {
    CHECK_MESSAGE(has(live.error, complaint), live.error);
  }
  std::string kinds;
  for (const json& record : depot.records("--changes --every '400 h'")) {
    if (record["kind"] != "coach" && record["kind"] != "train")
      kinds += record["kind"].get<std::string>()[0];
  }
  CHECK(kinds == "mraarmarar");
}

TEST_CASE("a line is answered before the next one comes") {
  const Depot depot(pair_of_alarms, "Unit", "u,5,x\n");
  const Finished done = shell(depot.folder, R"(coproc ftm monitor m.ftm --follow
    printf 'unit,time,code\nu,1010,1\n' >&${COPROC[1]}
    read -t 20 -r line <&${COPROC[0]} && echo "$line")");
  CHECK_MESSAGE(has(done.out, "u: alarm first"), done.error);
}

TEST_CASE("trains are ranked by the time left, after those that the model cannot explain") {
  const std::string model = R"(component Unit {
  fault a ~ phases(good: exponential(mean: 5000 h), worn: uniform(min: 100 h, max: 600 h))
  alarm slow on a is worn code 1
  alarm stuck on a code 2
  fails when a
})";
  const json list = Depot(model, "Unit", "v,990,1\nw,950,1\nx,500,2\n").records().back()["list"];
  REQUIRE(list.size() == 4);
  CHECK(list[0]["name"] == "x");
  CHECK(list[0]["reliability"].is_null());
  CHECK(list[1]["name"] == "w");
  CHECK(list[1]["recall"].get<double>() == near(950 + 100 + 50, 1e-4));
  CHECK(list[3]["name"] == "u");
}

TEST_CASE("what cannot be conditioned rightly is refused by name") {
  const auto refused = [](const std::string& members, const std::string& message) {
    const Depot depot(
        "component Unit {\n fault f[2] ~ weibull(shape: 2, scale: 900 h)\n" + members + "\n}",
        "Unit", "u,5,1\n");
    check_refused(depot.folder, "ftm monitor m.ftm", message);
  };
  refused("alarm x on f[1] code 1; alarm y on f[2] code 1; fails when all(f)",
          "both have the code");
  refused("alarm x on f[1] code 1; accelerate f[2] by 2 when f[1]; fails when f[2]", "`x` follows");
  refused("task mend every 9 h { restore all }; fails when all(f)", "task `mend`");
  refused("fails when f[1] xor f[2]", "could end");

  const Depot depot(pair_of_alarms, "Three, compositions: trains", "u,5,1\n");
  depot.folder.write("trains.csv", "train,first,second\nT,u,v\n");
  check_refused(depot.folder, "ftm monitor m.ftm", "trains.csv:2: `T` has 2 coaches");
  depot.folder.write("trains.csv", "train,a,b,c\nT,u,v,w\nS,x,y,u\n");
  check_refused(depot.folder, "ftm monitor m.ftm", "`u` is listed twice");
}

}  // namespace
}  // namespace ftm::test
