#pragma once

#include "backends/stpn/classes/record.h"

namespace ftm::stpn {

/// Takes the classes through time. Without cycles one window does. With them it is cut into windows
/// of a few events each, at whose ends the histories merge, until the classes repeat.
class Timeline {
 public:
  Timeline(Markings& markings, Meter& meter, Real tolerance);

  /// Makes the record good up to the time. Throws Exhausted, after which it can still go on.
  void reach(Ticks time);
  /// Until the record is good for all times.
  void finish();

  const Record& record() const { return record_; }
  /// No run goes on, but for the lost ones.
  bool has_ended() const { return classes_ && classes_->empty(); }
  bool is_finished() const { return has_ended() || record_.cycle(); }
  /// The markings in which runs are at the record's end.
  std::vector<MarkingId> present() const;

  Real tolerance() const { return tolerance_; }
  std::size_t windows() const { return windows_; }
  std::size_t classes() const { return classes_seen_; }

 private:
  /// The classes at a time from which all calendars go on alike.
  struct Snapshot {
    Ticks time = 0;
    Classes classes;
    Real ended = 0;
    Real lost = 0;
  };

  Window::Plan plan_for(Ticks horizon) const;
  void advance(Ticks horizon);
  void shorten(Ticks failed, const Window& window, const Losses& losses);
  void consider_doubling(double work);
  void look_for_cycle();
  Real distance_from(const Snapshot& earlier, Real share);

  Markings& markings_;
  Meter& meter_;
  Real tolerance_;
  Record record_;
  /// Nothing before the start.
  std::optional<Classes> classes_;
  std::size_t windows_ = 0;
  std::size_t classes_seen_ = 0;

  /// The length of windows, once one has been too long.
  std::optional<Ticks> length_;
  Real most_rounding_;
  /// While a doubled length is on trial, the work that it may take.
  std::optional<double> trial_;
  std::size_t patience_;
  std::size_t waited_ = 0;

  /// The calendars' common period, and the time from which all of them run. 0 without any.
  Ticks period_ = 0;
  Ticks all_begun_ = 0;
  std::optional<Snapshot> snapshot_;
  Real distance_ = infinitely;
  bool is_closing_in_ = false;
};

}  // namespace ftm::stpn
