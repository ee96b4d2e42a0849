#include "driver/field/trains.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "driver/monitor/compositions.h"
#include "frontend/source/codes/field.h"

namespace ftm::driver {
namespace {

namespace field = frontend::field;
namespace logs = runtime::logs;

std::set<std::string> keys_of_coaches(const std::vector<std::string>& coaches) {
  std::set<std::string> keys;
  for (const std::string& coach : coaches) keys.insert(logs::label_key(coach));
  return keys;
}

std::vector<monitor::Composition> compositions_in(Shelf& shelf, const field::Log& log) {
  if (shelf.absence(log)) {
    shelf.report({{logs::Doubt::Kind::Units,
                   fmt::format("the files of `{}` are absent, so a fit takes a record on a train "
                               "for one more unit, and does not renew its coaches",
                               log.name.text),
                   "mend the path"}},
                 log);
    return {};
  }
  try {
    return monitor::read_compositions(shelf.source(log));
  } catch (const runtime::tables::TableError& error) {
    throw FieldError{diagnose(error, log)};
  }
}

}  // namespace

void TrainRecords::declare(const std::shared_ptr<const field::Log>& log) {
  if (!log->roles.contains("train") || log->roles.contains("time")) return;
  const auto known = std::ranges::find_if(
      logs_, [&](const auto& other) { return other->name.span == log->name.span; });
  if (known == logs_.end()) {
    logs_.push_back(log);
  } else {
    *known = log;
  }
}

std::string TrainRecords::key() const {
  std::string text;
  for (const auto& log : logs_) text += log->folder + "\n" + canonical_text(*log);
  return text;
}

const std::vector<logs::Consist>& TrainRecords::trains() {
  if (const auto known = trains_.find(key()); known != trains_.end()) return known->second;
  std::vector<logs::Consist> trains;
  logs::Labels names;
  for (const auto& log : logs_) {
    for (const monitor::Composition& one : compositions_in(shelf_, *log)) {
      const std::uint32_t number = names.number(one.train);
      if (number == trains.size()) trains.push_back({one.train, one.coaches});
      if (keys_of_coaches(trains[number].coaches) == keys_of_coaches(one.coaches)) continue;
      throw FieldError{frontend::Diagnostic(
                           frontend::codes::cannot_fit, log->name.span,
                           fmt::format("{}: another log gives {} other coaches", one.place.text(),
                                       runtime::tables::quoted_cell(one.train)))
                           .cured("keep one composition of each train, or name the trains apart")};
    }
  }
  return trains_[key()] = std::move(trains);
}

const logs::WorkLog& TrainRecords::work(const field::Log& maintenance, const logs::AlarmLog* alarms,
                                        const logs::Codes& codes) {
  const logs::WorkLog& written = shelf_.work(maintenance);
  const std::vector<logs::Consist>& all = trains();
  if (all.empty()) return written;
  const logs::Level level = level_of(all, written, alarms, codes);
  if (alarms == nullptr && level == logs::Level::Coaches) {
    if (const std::optional<std::string> record = failure_of_a_train(all, written, codes)) {
      throw FieldError{
          frontend::Diagnostic(
              frontend::codes::cannot_fit, maintenance.name.span,
              fmt::format("the corrective record of {} does not say which coach failed", *record))
              .cured("name the coach in it, or tell it from failures with `corrective when`")};
    }
  }
  const auto [entry, is_new] = work_.try_emplace({&written, &all, level});
  if (is_new) entry->second = work_at(level, all, written);
  return entry->second;
}

}  // namespace ftm::driver
