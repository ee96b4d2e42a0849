#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "driver/monitor/design.h"
#include "driver/monitor/status.h"

namespace ftm::driver::monitor {

struct UnitId {
  std::size_t train = 0;
  /// 0 for the train itself.
  std::size_t unit = 0;
};

/// Work that leaves a unit as good as new. That on a train is on all its coaches too.
struct Renewal {
  Millis start = 0;
  /// Ages count from here.
  Millis end = 0;
  /// It counts from here on, and the alarms up to here came before it.
  Millis settled = 0;
};

/// All that the logs have said of each unit. It is kept by time, so the order in which it is added
/// does not matter.
class FleetHistory {
 public:
  explicit FleetHistory(const frontend::field::Fleet& fleet) : fleet_(fleet) {}

  UnitId add_train(const Design& design, std::string name, const std::vector<std::string>& coaches);
  std::optional<UnitId> find(std::string_view name) const;
  std::size_t trains() const { return trains_.size(); }

  /// What a code means on a unit.
  struct Meaning {
    std::vector<std::size_t> watches;
    bool renews = false;
  };
  const Meaning& meaning_of(UnitId id, std::string_view code);

  void add_alarm(UnitId id, const Meaning& meaning, Millis time);
  void add_renewal(UnitId id, const Renewal& renewal);

  /// When units without a record were new, if that is known.
  std::optional<Millis> in_service;
  /// When the log of alarms starts.
  Millis watched_from = 0;

  /// Without forecasts. Only what has happened by `now` counts.
  TrainStatus state(std::size_t train, Millis now) const;
  /// Throws exact::Refused.
  TrainStatus forecast(std::size_t index, Millis now) const;

  /// Every renewal, and the first of each alarm after it, in (from, to] and in order of time.
  std::vector<Change> changes(Millis from, Millis to) const;

  /// The watches that no row has ever raised, by name and code.
  std::vector<std::string> silent_watches() const;

 private:
  struct Unit {
    std::string name;
    /// By `settled`.
    std::vector<Renewal> renewals;
  };
  struct Train {
    const Design* design = nullptr;
    std::vector<Unit> units;
    /// For each watch, in order.
    std::vector<std::vector<Millis>> raised;
  };

  /// The latest by `now`.
  Renewal last_renewal(const Train& train, std::size_t unit, Millis now) const;
  TrainStatus state(const Train& train, Millis now, Knowledge& knowledge) const;

  const frontend::field::Fleet& fleet_;
  std::vector<Train> trains_;
  std::map<std::string, UnitId, std::less<>> units_;
  std::map<std::tuple<const Design*, std::size_t, std::string>, Meaning> meanings_;
};

}  // namespace ftm::driver::monitor
