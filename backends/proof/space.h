#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "backends/proof/instant.h"
#include "backends/proof/zone.h"
#include "runtime/random.h"

// The state classes of a network: its variables, and a zone of the times that its clocks have left.
// A clock whose law can give any time needs no point in the zone: it can always come first, and
// always wait. Only what has a positive chance is followed, so continuous laws never tie.
namespace ftm::proof {

struct Timing {
  struct Running {
    /// Calendars with the same times go by the first of them.
    ir::ClockId clock = 0;
    double speed = 1;

    bool operator==(const Running&) const = default;
    bool operator<(const Running& other) const;
  };

  /// In order of clock. Each has the point of the zone after its own place.
  std::vector<Running> running;
  /// The timers at speed 0, with the time that they have left at speed 1.
  std::vector<std::pair<ir::ClockId, Stretch>> paused;
  Zone zone;
  /// A zone cannot say how times stay tied when one changes its speed. After that it may hold
  /// states that no run comes to.
  bool is_exact = true;

  bool operator==(const Timing&) const = default;
  bool operator<(const Timing& other) const;
};

struct StateClass {
  std::vector<int> values;
  Timing timing;

  bool operator<(const StateClass& other) const;
};

/// The clocks that are due in one instant, and the times that the others then have left.
struct Turn {
  std::vector<ir::ClockId> due;
  std::shared_ptr<const Timing> rest;
};

struct Successor {
  Ending::Kind kind = Ending::Kind::Settled;
  StateClass state;
  std::vector<paths::Note> notes;
  const ir::Rule* rule = nullptr;
};

class Space {
 public:
  /// With `random`, each turn has at most one successor, which is exact; a draw that can go both
  /// ways succeeds with the chance `luck`. Throws Undecided.
  Space(const ir::Network& network, std::optional<Goal> goal, paths::Meter& meter,
        runtime::RandomStream* random = nullptr);
  Space(const Space&) = delete;
  Space& operator=(const Space&) = delete;

  std::vector<Successor> start();
  std::vector<Turn> turns(const StateClass& state);
  std::vector<Successor> take(const StateClass& state, const Turn& turn);

  /// Whether the clock can fire at any time.
  bool is_unbounded(ir::ClockId clock) const { return dials_[clock].is_unbounded; }
  /// Whether a class was left out, as two of its times differed only by rounding.
  bool has_gaps() const { return has_gaps_; }

  double luck = 0.5;

 private:
  struct Dial {
    std::vector<Stretch> support;
    bool is_unbounded = false;
    bool can_tie = true;
    /// The clocks that fire with it. Empty for a calendar that goes by an earlier one.
    std::vector<ir::ClockId> clocks;
  };
  /// What a clock that needs a point has after an instant: its old point, or one of `times`.
  struct Setting {
    ir::ClockId clock = 0;
    double speed = 1;
    std::optional<std::size_t> point;
    std::vector<Stretch> times;
  };

  void add_turns(const Timing& timing, std::size_t leader, std::vector<Turn>& turns);
  std::vector<Successor> successors(std::vector<paths::Moment> moments, const Timing& before,
                                    bool is_start);
  std::vector<Timing> timings_after(const paths::Moment& moment, Timing before, bool is_start);
  Setting setting_of(ir::ClockId clock, double speed, bool is_restarted, Timing& before);
  Stretch detach(std::size_t point, Timing& timing);

  const ir::Network& network_;
  std::optional<Goal> goal_;
  paths::Meter& meter_;
  runtime::RandomStream* random_;
  paths::Stepper stepper_;
  std::vector<Dial> dials_;
  Ticks slack_ = 0;
  bool has_gaps_ = false;
};

}  // namespace ftm::proof
