#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "driver/monitor/sighting.h"
#include "frontend/field/fleet.h"

namespace ftm::driver::monitor {

/// What is known of one train, in hours.
struct Knowledge {
  /// For each unit, the time since it was new.
  std::vector<double> ages;
  /// For each watch, the age of its unit when it was first raised, if it was.
  std::vector<std::optional<double>> raised;
};

/// With the chances and times that the user asked about.
struct Forecast {
  /// The chance that it has failed by now.
  double failed = 0;
  /// The chance that it has not failed by the end of the period, and a bound on its error.
  double reliability = 1;
  double error = 0;
  /// Until that chance falls to the threshold. Infinite beyond a century.
  double hours_left = 0;
  /// The model gives no chance to what the log says of this watch, so there are no numbers.
  std::optional<std::size_t> unexplained;
};

/// Forecasts one event of a watched model, which must outlive it.
class Predictor {
 public:
  /// Throws exact::Refused if the event cannot be conditioned on the alarms.
  Predictor(const frontend::field::WatchedModel& watched, ir::ExprId event);
  ~Predictor();

  /// Throws exact::Refused.
  Forecast forecast(const Knowledge& knowledge, const frontend::field::Fleet& fleet) const;

  /// `exact` or `exact+markov`.
  std::string engine() const;

 private:
  class Plan;
  std::unique_ptr<Plan> plan_;
};

}  // namespace ftm::driver::monitor
