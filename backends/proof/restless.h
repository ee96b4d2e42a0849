#pragma once

#include <vector>

#include "ir/model.h"

namespace ftm::proof {

/// Questions whose slice has all that may act without end within one instant, going by the
/// structure of the model alone. Without any, time cannot stop.
std::vector<ir::Question> ask_for_restless(ir::Model& model);

}  // namespace ftm::proof
