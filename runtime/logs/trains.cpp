#include "runtime/logs/trains.h"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

namespace ftm::runtime::logs {
namespace {

/// Nothing if it holds of neither a train nor a coach.
template <class Holds>
std::optional<Level> level_where(const std::vector<Consist>& trains, Holds holds) {
  const bool of_train = std::ranges::any_of(trains, holds, &Consist::train);
  const bool of_coach = std::ranges::any_of(
      trains, [&](const Consist& one) { return std::ranges::any_of(one.coaches, holds); });
  if (of_train) return of_coach ? Level::Both : Level::Trains;
  return of_coach ? std::optional(Level::Coaches) : std::nullopt;
}

std::vector<std::uint32_t> codes_among(const Labels& labels, const Codes& codes) {
  std::vector<std::uint32_t> numbers;
  for (const std::string& code : codes) {
    for (const std::uint32_t number : labels.matching(code)) numbers.push_back(number);
  }
  return numbers;
}

std::vector<Work>& records_of(WorkLog& log, const std::string& name) {
  const std::uint32_t unit = log.units.number(name);
  if (unit == log.work.size()) log.work.emplace_back();
  return log.work[unit];
}

}  // namespace

Level level_of(const std::vector<Consist>& trains, const WorkLog& work, const AlarmLog* alarms,
               const Codes& codes) {
  if (alarms == nullptr) {
    const auto has_work = [&](const std::string& name) {
      return work.units.find(name).has_value();
    };
    return level_where(trains, has_work) == Level::Trains ? Level::Trains : Level::Coaches;
  }
  const std::vector<std::uint32_t> numbers = codes_among(alarms->codes, codes);
  const auto rings = [&](const std::string& name) {
    const std::optional<std::uint32_t> unit = alarms->units.find(name);
    if (!unit || numbers.empty()) return unit.has_value();
    return std::ranges::any_of(
        numbers, [&](std::uint32_t code) { return !alarms->of(*unit, code).empty(); });
  };
  return level_where(trains, rings).value_or(Level::Coaches);
}

WorkLog work_at(Level level, const std::vector<Consist>& trains, const WorkLog& work) {
  WorkLog log = work;
  log.units = {};
  log.work.clear();
  for (const Consist& one : trains) {
    if (level == Level::Coaches) log.other_level.number(one.train);
    if (level != Level::Trains) continue;
    for (const std::string& coach : one.coaches) log.other_level.number(coach);
  }
  std::vector<std::vector<Work>> records = work.work;
  std::uint32_t shared = 0;
  for (const Consist& one : trains) {
    const std::optional<std::uint32_t> unit = work.units.find(one.train);
    if (!unit || level == Level::Trains) continue;
    for (Work& record : records[*unit]) record.shared = ++shared;
    for (const std::string& coach : one.coaches) {
      std::vector<Work>& own = records_of(log, coach);
      own.insert(own.end(), records[*unit].begin(), records[*unit].end());
    }
  }
  for (std::uint32_t unit = 0; unit < records.size(); ++unit) {
    const std::string& name = work.units.name(unit);
    if (!log.other_level.find(name)) {
      std::vector<Work>& own = records_of(log, name);
      own.insert(own.end(), records[unit].begin(), records[unit].end());
    } else if (level == Level::Trains) {
      log.rows.drop("of a coach, where the units are trains", records[unit].size());
    }
  }
  for (std::vector<Work>& own : log.work) {
    std::ranges::sort(own, {}, [](const Work& record) {
      return std::tuple(record.start, record.corrective, record.code, record.end);
    });
  }
  return log;
}

std::optional<std::string> failure_of_a_train(const std::vector<Consist>& trains,
                                              const WorkLog& work, const Codes& codes) {
  const std::vector<std::uint32_t> numbers = codes_among(work.codes, codes);
  for (const Consist& one : trains) {
    const std::optional<std::uint32_t> unit = work.units.find(one.train);
    if (!unit) continue;
    for (const Work& record : work.work[*unit]) {
      if (!record.corrective) continue;
      if (!codes.empty() && std::ranges::count(numbers, record.code) == 0) continue;
      return fmt::format("the train {} at {}", tables::quoted_cell(one.train),
                         work.time_text(record.start));
    }
  }
  return std::nullopt;
}

}  // namespace ftm::runtime::logs
