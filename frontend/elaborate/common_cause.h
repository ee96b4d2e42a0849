#pragma once

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// Splits the laws of the members of each `common` group between them and its shocks. All other
/// members must be in the model.
void split_common_causes(Context& context);

}  // namespace ftm::frontend
