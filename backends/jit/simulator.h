#pragma once

#include <memory>
#include <string>

#include "backends/sampling/simulator.h"
#include "ir/network.h"

namespace ftm::jit {

/// Compiles the whole run loop for this processor. Its runs equal the interpreter's, bit for bit.
std::unique_ptr<sampling::Simulator> compile_simulator(const ir::Network& network,
                                                       const sampling::Recording& recording);

/// The optimised LLVM IR of that simulator.
std::string simulator_ir(const ir::Network& network, const sampling::Recording& recording);

}  // namespace ftm::jit
