#pragma once

#include "driver/study.h"

namespace ftm::driver {

/// Fills in the scenarios and the optimum of a study with an objective. `first` is its first
/// scenario. After an interrupt there is no optimum.
void optimise(const Study& study, const ir::Scenario& first, StudyResults& results);

}  // namespace ftm::driver
