#pragma once

#include <map>
#include <vector>

#include "backends/stpn/algebra/density.h"
#include "backends/stpn/space/markings.h"

namespace ftm::stpn {

/// A timer had this age at this point of a zone.
struct Anchor {
  std::size_t point = 0;
  Ticks age = 0;

  bool operator==(const Anchor&) const = default;
  bool operator<(const Anchor& other) const {
    return point != other.point ? point < other.point : age < other.age;
  }
};

/// A stochastic state class: all the runs that enter a marking at the last point of a zone. The
/// other points are where running timers began. Histories that lead to one class are added up.
struct StateClass {
  MarkingId marking = 0;
  /// One for each timer of the marking, and then one for the time since the window began.
  std::vector<Anchor> anchors;
  Zone zone;

  bool operator<(const StateClass& other) const {
    if (marking != other.marking) return marking < other.marking;
    return anchors != other.anchors ? anchors < other.anchors : zone < other.zone;
  }
};

/// The density of a class leaves out the chance that its timers have lasted so long. That comes in
/// when one ends or is called off. This is a bound on it.
Real weight_of(const StateClass& state, const Markings& markings);

using Classes = std::map<StateClass, Density>;

/// What moves carry into one channel, by the time since the window began.
struct Flow {
  std::map<Ticks, Real> atoms;
  std::map<Zone, Density> slopes;
};

/// Follows classes from the start of a window of time to its end, generation by generation.
class Window {
 public:
  struct Plan {
    Ticks start = 0;
    Ticks length = 0;
    /// The calendars that tick at its end.
    std::vector<ir::ClockId> ticks;
    /// Past these it throws TooLong. A lap is a return to a marking.
    double most_work = ir::forever;
    Real most_laps = infinitely;
    Real most_rounding = infinitely;
  };

  Window(Markings& markings, Plan plan, Losses& losses)
      : markings_(markings), plan_(std::move(plan)), losses_(losses) {}

  /// Returns the classes at the end. Without any to begin with, the network starts.
  Classes run(const Classes* at_start);

  std::map<std::size_t, Flow>& flows() { return flows_; }
  Real laps() const { return laps_; }
  std::size_t classes() const { return classes_; }

 private:
  /// Parts of a density whose zones have the same points.
  struct Parts {
    std::vector<Density> densities;
    std::vector<Anchor> anchors;
  };
  /// A step of the first history that led to a class.
  struct Trail {
    MarkingId marking = 0;
    std::optional<std::size_t> before;
  };
  struct Entry {
    Density density;
    std::optional<std::size_t> trail;
  };

  void expand(const StateClass& state, Entry entry);
  void count_laps(MarkingId marking, std::optional<std::size_t> before, Real size);
  std::vector<Ticks> deadlines_of(const StateClass& state) const;
  void fire_at_random(const StateClass& state, const Density& density, Real weight);
  void fire_on_time(const StateClass& state, const Density& density, std::size_t point);
  void follow(const Parts& parts, const Marking* source, const std::vector<Move>& moves,
              std::optional<std::size_t> ended, bool closes);
  void record(Parts parts, const Move& move);
  void keep(Parts parts, MarkingId marking, bool closes);

  void weigh(Parts& parts, const Anchor& anchor, const Duration& duration, bool ends);
  void drop_unused_points(Parts& parts, Real weight);

  Markings& markings_;
  Plan plan_;
  Losses& losses_;
  std::map<StateClass, Entry> next_;
  Classes at_end_;
  std::map<std::size_t, Flow> flows_;
  std::vector<Trail> trails_;
  Real laps_ = 0;
  std::size_t classes_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace ftm::stpn
