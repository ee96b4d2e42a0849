#pragma once

#include <memory>

#include "backends/sampling/simulator.h"
#include "ir/network.h"

namespace ftm::sim {

/// The reference for what a Network means.
std::unique_ptr<sampling::Simulator> make_interpreter(const ir::Network& network,
                                                      const sampling::Recording& recording);

}  // namespace ftm::sim
