#pragma once

#include "ir/network.h"

namespace ftm::exports {

/// Makes every clock an exponential timer, counting the stages of longer laws in variables.
/// Throws Inexpressible for a calendar, and for a law that is no series of exponentials.
void expand_stages(ir::Network& network);

}  // namespace ftm::exports
