#pragma once

#include <cstdint>

#include "backends/jit/codegen/program.h"
#include "backends/jit/plan.h"

namespace ftm::jit {

enum class RunEnd : std::int64_t { Finished, Stopped, ZeroTimeLoop, OpenEnded, TooLong };

/// Executes one run on a fresh state. `stop` points at a std::atomic<bool>.
using RunFunction = RunEnd(std::uint64_t* state, const void* stop);

/// A program whose exported function `run` is a RunFunction.
Program write_run_loop(const Plan& plan);

}  // namespace ftm::jit
