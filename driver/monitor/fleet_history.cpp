#include "driver/monitor/fleet_history.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "runtime/logs/rows.h"

namespace ftm::driver::monitor {
namespace {

using runtime::tables::to_hours;

/// Stands in `Renewal::start` for one that no record gives.
constexpr Millis unrecorded = runtime::tables::earliest_time - 1;
/// A stream with ever new codes must not fill the memory.
constexpr std::size_t most_meanings = 1'000'000;

}  // namespace

UnitId FleetHistory::add_train(const Design& design, std::string name,
                               const std::vector<std::string>& coaches) {
  Train& train = trains_.emplace_back(Train{&design, {{std::move(name)}}});
  train.raised.resize(design.watched.watches.size());
  for (const std::string& coach : coaches) train.units.push_back({coach});
  for (std::size_t unit = 0; unit < train.units.size(); ++unit) {
    units_[runtime::logs::label_key(train.units[unit].name)] = {trains_.size() - 1, unit};
  }
  return {trains_.size() - 1, 0};
}

std::optional<UnitId> FleetHistory::find(std::string_view name) const {
  const auto found = units_.find(runtime::logs::label_key(name));
  return found == units_.end() ? std::nullopt : std::optional(found->second);
}

const FleetHistory::Meaning& FleetHistory::meaning_of(UnitId id, std::string_view code) {
  if (meanings_.size() >= most_meanings) meanings_.clear();
  const Design& design = *trains_[id.train].design;
  const auto [entry, is_new] = meanings_.try_emplace({&design, id.unit, std::string(code)});
  if (!is_new) return entry->second;
  const auto fits = [code](const std::string& pattern) { return fits_code(code, pattern); };
  Meaning& meaning = entry->second;
  meaning.renews = std::ranges::any_of(fleet_.restored_by, fits);
  for (const std::size_t watch : design.watches[id.unit]) {
    if (std::ranges::any_of(design.watched.watches[watch].codes, fits))
      meaning.watches.push_back(watch);
  }
  return meaning;
}

void FleetHistory::add_alarm(UnitId id, const Meaning& meaning, Millis time) {
  if (meaning.renews) return add_renewal(id, {time, time, time});
  for (const std::size_t watch : meaning.watches) {
    std::vector<Millis>& times = trains_[id.train].raised[watch];
    const auto place = std::ranges::lower_bound(times, time);
    if (place == times.end() || *place != time) times.insert(place, time);
  }
}

void FleetHistory::add_renewal(UnitId id, const Renewal& renewal) {
  std::vector<Renewal>& renewals = trains_[id.train].units[id.unit].renewals;
  renewals.insert(std::ranges::upper_bound(renewals, renewal.settled, {}, &Renewal::settled),
                  renewal);
}

Renewal FleetHistory::last_renewal(const Train& train, std::size_t unit, Millis now) const {
  // An alarm in the log's very first row still came after the start.
  const Millis start = watched_from - std::llround(fleet_.resolution * runtime::tables::one_hour);
  Renewal last{unrecorded, std::min(start, now), std::min(start, now)};
  if (in_service) last = {*in_service, std::min(*in_service, now), *in_service};
  bool is_recorded = false;
  for (const std::size_t owner : {std::size_t{0}, unit}) {
    const std::vector<Renewal>& renewals = train.units[owner].renewals;
    const auto next = std::ranges::upper_bound(renewals, now, {}, &Renewal::settled);
    if (next == renewals.begin() || (is_recorded && std::prev(next)->settled < last.settled))
      continue;
    last = *std::prev(next);
    is_recorded = true;
  }
  return last;
}

TrainStatus FleetHistory::state(const Train& train, Millis now, Knowledge& knowledge) const {
  TrainStatus status;
  status.at = now;
  status.coaches.resize(train.units.size() - 1);
  knowledge.raised.resize(train.raised.size());
  for (std::size_t index = 0; index < train.units.size(); ++index) {
    UnitStatus& unit = index == 0 ? status : status.coaches[index - 1];
    const Renewal last = last_renewal(train, index, now);
    const auto is_under_way = [&](const Renewal& work) {
      return last.start <= work.start && work.start <= now && now < work.settled;
    };
    unit.name = train.units[index].name;
    unit.since = last.end;
    unit.is_assumed = last.start == unrecorded ||
                      (last.settled < watched_from && !train.design->watches[index].empty());
    unit.in_work = std::ranges::any_of(train.units[index].renewals, is_under_way);
    knowledge.ages.push_back(to_hours(now - last.end));
    for (const std::size_t watch : train.design->watches[index]) {
      const auto first = std::ranges::upper_bound(train.raised[watch], last.settled);
      if (first == train.raised[watch].end() || *first > now) continue;
      knowledge.raised[watch] = to_hours(*first - last.end);
      unit.alarms.push_back({train.design->watched.watches[watch].name, *first});
    }
    std::ranges::stable_sort(unit.alarms, {}, &RaisedAlarm::time);
  }
  const frontend::field::WatchedModel& watched = train.design->watched;
  status.has_age = std::ranges::any_of(watched.model.faults, [&](const ir::Fault& fault) {
    return watched.unit_of_part[fault.part] == 0;
  });
  status.is_assumed = status.is_assumed && status.has_age;
  return status;
}

TrainStatus FleetHistory::state(std::size_t train, Millis now) const {
  Knowledge knowledge;
  return state(trains_[train], now, knowledge);
}

TrainStatus FleetHistory::forecast(std::size_t index, Millis now) const {
  const Train& train = trains_[index];
  Knowledge knowledge;
  TrainStatus status = state(train, now, knowledge);
  for (std::size_t place = 0; place < train.units.size(); ++place) {
    const std::unique_ptr<const Predictor>& predictor = train.design->predictors[place];
    if (!predictor) continue;
    UnitStatus& unit = place == 0 ? status : status.coaches[place - 1];
    unit.forecast = predictor->forecast(knowledge, fleet_);
    unit.engine = predictor->engine();
    if (const std::optional<std::size_t> culprit = unit.forecast->unexplained) {
      const frontend::field::Watch& watch = train.design->watched.watches[*culprit];
      unit.unexplained = fmt::format("the model cannot explain {} `{}` on {}",
                                     knowledge.raised[*culprit] ? "the alarm" : "the silence of",
                                     watch.name, train.units[watch.unit].name);
    }
  }
  return status;
}

std::vector<Change> FleetHistory::changes(Millis from, Millis to) const {
  std::vector<Change> found;
  for (std::size_t index = 0; index < trains_.size(); ++index) {
    const Train& train = trains_[index];
    for (std::size_t place = 0; place < train.units.size(); ++place) {
      const Unit& unit = train.units[place];
      auto renewal = std::ranges::upper_bound(unit.renewals, from, {}, &Renewal::settled);
      for (; renewal != unit.renewals.end() && renewal->settled <= to; ++renewal) {
        if (renewal != unit.renewals.begin() && std::prev(renewal)->settled == renewal->settled)
          continue;
        found.push_back({renewal->settled, index, unit.name});
      }
      for (const std::size_t watch : train.design->watches[place]) {
        const std::vector<Millis>& times = train.raised[watch];
        for (auto at = std::ranges::upper_bound(times, from); at != times.end() && *at <= to;
             ++at) {
          const Millis settled = last_renewal(train, place, *at).settled;
          if (*at <= settled || (at != times.begin() && *std::prev(at) > settled)) continue;
          found.push_back({*at, index, unit.name, train.design->watched.watches[watch].name});
        }
      }
    }
  }
  std::ranges::stable_sort(found, {}, &Change::time);
  return found;
}

std::vector<std::string> FleetHistory::silent_watches() const {
  std::map<std::string, bool> is_heard;
  for (const Train& train : trains_) {
    for (std::size_t index = 0; index < train.raised.size(); ++index) {
      const frontend::field::Watch& watch = train.design->watched.watches[index];
      is_heard[fmt::format("`{}` (code {})", watch.name, fmt::join(watch.codes, ", "))] |=
          !train.raised[index].empty();
    }
  }
  std::vector<std::string> silent;
  for (const auto& [name, heard] : is_heard) {
    if (!heard) silent.push_back(name);
  }
  return silent;
}

}  // namespace ftm::driver::monitor
