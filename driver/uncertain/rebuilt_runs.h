#pragma once

#include <memory>

#include "driver/uncertain/drawn_runs.h"

namespace ftm::driver {

/// Runs that each interpret the network of their own draw, and record what `recording` names in the
/// pattern. It needs both networks.
std::unique_ptr<sampling::Simulator> rebuilding_simulator(const DrawnNetwork& drawn,
                                                          const ir::Network& pattern,
                                                          const sampling::Recording& recording);

}  // namespace ftm::driver
