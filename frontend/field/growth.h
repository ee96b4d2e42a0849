#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frontend/field/field.h"

// Reliability growth. An exposure is a fleet's total of kilometres, or of hours.
namespace ftm::frontend::field {

/// A call of `growth`, as far as the fit depends on it.
struct GrowthRequest {
  std::string name;
  ir::Span span;
  std::shared_ptr<const Log> log;
  bool is_duane = false;
  /// The role that holds the exposure: `distance`, `total_distance`, `hours` or `total_hours`.
  std::string role;
  /// The kilometres or hours in one unit of that column.
  double unit = 1;
  /// Where observation stopped, if not at the last row.
  std::optional<double> end;

  bool in_distance() const { return role.ends_with("distance"); }
  bool is_total() const { return role.starts_with("total"); }
};

/// Under the same promise as that of a log.
std::string canonical_text(const GrowthRequest& request);

/// With confidence bounds.
struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// How a fleet's exposure grows with time.
struct Mileage {
  /// The exposure in each month from the start.
  std::vector<double> months;
  /// That in each month after those.
  double pace = 0;
  /// The start, in days since 1970.
  std::optional<double> first_day;

  double exposure_after(double hours) const;
  double hours_until(double exposure) const;
};

struct Growth {
  /// The exposure observed, and the model's number of failures by then.
  double end = 0;
  Estimate failures;
  Estimate beta;
  /// Between the logarithms of those two.
  double correlation = 0;
  /// Of the test of fit, if there is one.
  std::optional<double> p_value;
  /// The fleet's own, if its log goes by calendar months.
  std::optional<Mileage> mileage;
};

/// `failures * (x / end)^beta` failures by the exposure x.
struct PowerLaw {
  double end = 0;
  double failures = 0;
  double beta = 1;

  double lambda() const;
  double expected(double exposure) const;
  /// The cumulative intensity is the mean of the instantaneous one so far.
  double intensity(double exposure, bool cumulative) const;
  /// From where on the intensity is at most `target`; infinite if it does not stay so.
  double exposure_to(double target, bool cumulative) const;
};

/// The power laws that the data allows: the best, and a ring of those at the edge of confidence.
class GrowthRegion {
 public:
  /// `factor` multiplies all failures, as a correction for speed does.
  explicit GrowthRegion(const Growth& growth, double factor = 1);

  /// The bounds of a quantity that only rises, or only falls, with the failures.
  Estimate of(const std::function<double(const PowerLaw&)>& quantity) const;

 private:
  PowerLaw best_;
  std::vector<PowerLaw> edge_;
};

/// What `growth(...)` stands for: a fit, under the conditions in which it is to be read.
struct GrowthCurve {
  GrowthRequest request;
  /// Null if the data is not read.
  std::shared_ptr<const Growth> growth;
  /// The fleet's speed over the reference speed.
  double factor = 1;
  /// The reference profile, or else the fleet's own.
  std::optional<Mileage> mileage;
};

}  // namespace ftm::frontend::field
