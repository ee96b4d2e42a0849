#include <algorithm>
#include <cmath>
#include <random>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "runtime/estimators/fit.h"
#include "runtime/logs/precursors.h"
#include "runtime/logs/samples.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

namespace logs = runtime::logs;
using runtime::Observation;

constexpr double span = 10'000;

/// A generated fleet, with times in hours.
struct Fleet {
  struct Entry {
    int unit = 0;
    double time = 0;
    std::string code;
  };

  std::vector<Entry> alarms;
  /// The code is `fix` for corrective work.
  std::vector<Entry> work;
};

/// The fleet as it comes back from files with shuffled rows.
struct Read {
  explicit Read(const Fleet& fleet) {
    const Scratch folder;
    const auto saved = [&](const std::string& name, std::vector<Fleet::Entry> entries) {
      std::shuffle(entries.begin(), entries.end(), std::mt19937(1));
      std::string text = "unit,time,code\n";
      for (const auto& [unit, time, code] : entries)
        text += fmt::format("u{},{:.7f},{}\n", unit, time, code);
      folder.write(name, text);
      logs::Source source{.name = name, .files = {folder.path() / name}};
      for (const char* role : {"unit", "time", "code"}) source.roles[role] = {{.name = role}};
      source.times.unit = runtime::tables::one_hour;
      source.period = {0, static_cast<logs::Millis>(span) * runtime::tables::one_hour};
      source.corrective = {
          .kind = logs::Condition::Kind::Equal, .column = {.name = "code"}, .text = "fix"};
      return source;
    };
    alarms = read_alarms(saved("alarms", fleet.alarms));
    work = read_work(saved("work", fleet.work));
    windows = cut_windows(work, &alarms);
  }

  logs::AlarmLog alarms;
  logs::WorkLog work;
  logs::Windows windows;
};

std::vector<double> sorted_times(const std::vector<Observation>& seen, bool events) {
  std::vector<double> times;
  for (const Observation& one : seen) {
    if (one.is_event() == events) times.push_back(one.low);
  }
  std::ranges::sort(times);
  return times;
}

TEST_CASE("windows agree with a search of all rows, and each row is accounted for") {
  std::mt19937 chance(3);
  for (int round = 0; round < 30; ++round) {
    // On a coarse grid, so that alarms and records often coincide.
    const auto entries = [&](std::size_t count, const char* one, const char* other) {
      std::vector<Fleet::Entry> made(count);
      for (Fleet::Entry& entry : made) {
        entry = {static_cast<int>(chance() % 4), 250.0 * static_cast<double>(chance() % 40),
                 chance() % 2 == 0 ? one : other};
      }
      return made;
    };
    const Fleet fleet{entries(40, "a", "b"), entries(14, "fix", "check")};
    std::vector<Observation> lives;
    std::vector<Observation> delays;
    for (const Fleet::Entry& start : fleet.work) {
      const auto is_twin = [&](const Fleet::Entry& other) {
        return other.unit == start.unit && other.time == start.time;
      };
      if (&*std::ranges::find_if(fleet.work, is_twin) != &start) continue;
      const auto next = [&](const std::vector<Fleet::Entry>& among, const std::string& code) {
        double first = 2 * span;
        for (const Fleet::Entry& entry : among) {
          if (entry.unit == start.unit && entry.time > start.time &&
              (code.empty() || entry.code == code)) {
            first = std::min(first, entry.time);
          }
        }
        return first;
      };
      const double end = std::min(next(fleet.work, ""), span);
      const double alarm = next(fleet.alarms, "a");
      lives.push_back(alarm <= end ? Observation::exactly(alarm - start.time)
                                   : Observation::after(end - start.time));
      if (alarm > end) continue;
      delays.push_back(next(fleet.work, "fix") == end ? Observation::exactly(end - alarm)
                                                      : Observation::after(end - alarm));
    }
    const Read read(fleet);
    const logs::Sample to_alarm = times_to_alarm(read.windows, read.work, read.alarms, {"A"});
    const logs::Sample to_work = delays_from_alarm(read.windows, read.work, read.alarms, {"a"}, {});
    for (const bool events : {true, false}) {
      CHECK(sorted_times(to_alarm.observations, events) == sorted_times(lives, events));
      CHECK(sorted_times(to_work.observations, events) == sorted_times(delays, events));
    }
    CHECK(to_alarm.alarm_rows.read == 40);
    CHECK(to_alarm.alarm_rows.used() == sorted_times(lives, true).size());
    for (const auto& drop : to_alarm.alarm_rows.dropped) CHECK(drop.rows <= 40);
    CHECK(to_alarm.work_rows.used() == 14);
  }
}

/// An alarm comes a Weibull time after maintenance, and a failure a lognormal time after that,
/// unless a check comes first. The code `noise` means nothing, and is commoner on some units.
Fleet wearing_fleet(std::mt19937& chance, int units, int noise_codes) {
  std::weibull_distribution<double> wear(2, 1500);
  std::lognormal_distribution<double> delay(std::log(60), 0.5);
  std::uniform_real_distribution<double> anywhere(0, span);
  Fleet fleet;
  for (int unit = 0; unit < units; ++unit) {
    fleet.work.push_back({unit, 0, "check"});
    for (double time = 0; time < span;) {
      const double alarm = time + wear(chance) / (noise_codes > 0 ? 1 + unit % 3 : 1);
      const double failure = alarm + delay(chance);
      const double check = time + 1600;
      time = std::min(failure, check);
      for (const double ring : {alarm, alarm + 5}) {
        if (ring < time) fleet.alarms.push_back({unit, ring, "worn"});
      }
      fleet.work.push_back({unit, time, failure < check ? "fix" : "check"});
    }
    for (int row = 0; row < noise_codes * (5 + 15 * (unit % 3)); ++row) {
      fleet.alarms.push_back({unit, anywhere(chance), fmt::format("noise{}", row % noise_codes)});
    }
  }
  return fleet;
}

TEST_CASE("fits from generated logs cover the true laws as often as they claim") {
  constexpr int rounds = 150;
  std::mt19937 chance(5);
  std::array<int, 4> covered{};
  for (int round = 0; round < rounds; ++round) {
    const Read read(wearing_fleet(chance, 12, 0));
    const auto count = [&](logs::Sample sample, runtime::Family family, std::size_t first,
                           std::array<double, 2> truth) {
      const auto fit =
          fit_law(runtime::LifeData(std::move(sample.observations)), family).fit.value();
      for (std::size_t i = 0; i < 2; ++i) {
        covered[first + i] +=
            fit.parameters[i].low < truth[i] && truth[i] < fit.parameters[i].high ? 1 : 0;
      }
    };
    count(times_to_alarm(read.windows, read.work, read.alarms, {"worn"}), runtime::Family::Weibull,
          0, {2, 1500});
    count(delays_from_alarm(read.windows, read.work, read.alarms, {"worn"}, {}),
          runtime::Family::Lognormal, 2, {60, 0.5});
  }
  const double error = std::sqrt(rounds * 0.95 * 0.05);
  for (const int hits : covered) CHECK(hits > 0.95 * rounds - 3.3 * error);
  CHECK(covered[0] + covered[1] + covered[2] + covered[3] < 4 * rounds - 8);
}

TEST_CASE("a true precursor leads the ranking, and noise seldom passes for one") {
  constexpr int rounds = 60;
  std::mt19937 chance(9);
  int false_alarms = 0;
  double seen = 0;
  double expected = 0;
  for (int round = 0; round < rounds; ++round) {
    const Read read(wearing_fleet(chance, 12, 20));
    const logs::Ranking ranking =
        rank_precursors(read.windows, read.alarms, 7 * runtime::tables::one_day);
    CHECK(ranking.codes[0].code == "worn");
    CHECK(ranking.codes[0].corrected < 1e-10);
    false_alarms += ranking.codes[1].corrected < 0.05 ? 1 : 0;
    for (std::size_t i = 1; i < ranking.codes.size(); ++i) {
      seen += static_cast<double>(ranking.codes[i].preceded);
      expected += ranking.codes[i].by_chance;
    }
  }
  CHECK(false_alarms <= 0.05 * rounds + 3 * std::sqrt(rounds * 0.05));
  CHECK(std::abs(seen - expected) < 4 * std::sqrt(expected));
}

TEST_CASE("the chance of a precursor is a binomial tail") {
  // Of 10 windows of 1000 h, 3 end with an alarm 50 h before. The first 100 h are not tested.
  Fleet fleet;
  for (int i = 0; i <= 10; ++i) fleet.work.push_back({0, 1000.0 * i, "fix"});
  for (const double time : {950, 1950, 2950}) fleet.alarms.push_back({0, time, "a"});
  fleet.alarms.push_back({0, 500, "b"});
  const Read read(fleet);
  const logs::Ranking ranking =
      rank_precursors(read.windows, read.alarms, 100 * runtime::tables::one_hour);
  const double p = 150.0 / 9000;
  const double tail =
      1 - std::pow(1 - p, 10) - 10 * p * std::pow(1 - p, 9) - 45 * p * p * std::pow(1 - p, 8);
  CHECK(ranking.jobs == 10);
  CHECK(ranking.codes[0].by_chance == doctest::Approx(10 * p));
  CHECK(ranking.codes[0].p_value / tail == doctest::Approx(1));
  CHECK(ranking.codes[0].corrected / tail == doctest::Approx(2));
  CHECK(ranking.codes[1].p_value == 1);
}

}  // namespace
}  // namespace ftm::test
