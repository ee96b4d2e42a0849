#pragma once

#include <optional>
#include <vector>

#include "backends/paths/stepper.h"

namespace ftm::proof {

/// That a variable leaves a value, if only within an instant.
struct Goal {
  ir::VariableId variable = 0;
  int value = 0;
};

/// One way in which an instant can end.
struct Ending {
  enum class Kind {
    Settled,
    AtGoal,
    /// In a loop that takes no time and has no way out.
    Stuck,
  };

  Kind kind = Kind::Settled;
  paths::Moment moment;
  /// Stuck: a rule in the loop.
  const ir::Rule* rule = nullptr;
};

/// Lets the rules fire in all ways from these moments. Each ending has the notes of one way to it.
std::vector<Ending> settle(std::vector<paths::Moment> moments, const std::optional<Goal>& goal,
                           paths::Stepper& stepper, paths::Meter& meter);

}  // namespace ftm::proof
