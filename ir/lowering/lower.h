#pragma once

#include "ir/model.h"
#include "ir/network.h"

namespace ftm::ir {

/// The one place that says what a Model means.
Network lower(const Model& model);

}  // namespace ftm::ir
