#pragma once

#include <memory>
#include <span>
#include <vector>

#include "backends/exact/chance.h"
#include "ir/model.h"

namespace ftm::exact {

/// A time at which a curve jumps (order 0), or its slope does (order 1), and so on.
struct Kink {
  double time = 0;
  int order = 0;

  auto operator<=>(const Kink&) const = default;
};

/// Times that differ by less than this share are one time: 0.1 h + 0.2 h is 0.3 h.
constexpr double coincidence = 16 * epsilon;

class Curve;
using CurvePtr = std::shared_ptr<const Curve>;

/// What a curve comes to in the end.
struct LongRun {
  CurvePtr curve;
  /// It repeats with all of these, once each has begun. Without any it is constant.
  std::vector<ir::Periodic> cycles;
  /// It goes on changing, and `curve` is only its mean.
  bool is_mean = false;
};

/// The chance of an event as a function of the time, from 0 to forever.
class Curve {
 public:
  struct Traits {
    /// Quick, without error, and safe to share between threads.
    bool closed_form = true;
    /// A time in which it changes much; infinite if it never changes.
    double scale = ir::forever;
  };

  explicit Curve(Traits traits) : traits(traits) {}
  virtual ~Curve() = default;

  virtual void evaluate(std::span<const double> times, std::span<Chance> chances) const = 0;
  /// Leaves out those that are too smooth to matter. Throws Refused if they are too many.
  virtual void add_kinks(double /*until*/, std::vector<Kink>& /*kinks*/) const {}
  virtual LongRun long_run() const;

  Chance at(double time) const;
  std::vector<Chance> at_each(std::span<const double> times) const;
  /// In order, one for each time.
  std::vector<Kink> kinks(double until) const;

  const Traits traits;
};

/// A curve that gains nothing from getting many times at once.
class PointCurve : public Curve {
 public:
  using Curve::Curve;
  void evaluate(std::span<const double> times, std::span<Chance> chances) const final;

 private:
  virtual Chance value(double time) const = 0;
};

CurvePtr constant_curve(Chance chance);

void add_ticks(const ir::Periodic& ticks, double until, std::vector<Kink>& kinks);

/// Throws Refused if an integral over so many kinks would take too long.
void check_kinks(double count);

}  // namespace ftm::exact
