#pragma once

#include <cstdint>
#include <vector>

#include "backends/sampling/plan.h"

namespace ftm::sampling {

/// A rough forecast of the work in one run, in steps of about a nanosecond of generated code.
/// It depends on neither the machine nor the engine, so it may decide the number of runs.
/// A run without a horizon is taken to last as long as the slowest clock, but at most `life`.
/// Of several networks it is the mean, so that each gets the runs that it would get alone.
double work_per_run(std::span<const ir::Network* const> networks, const Plan& plan,
                    double life = ir::forever);

/// The most runs to spend on reaching `precision`.
std::uint64_t max_runs_for(double work_per_run, double precision);

/// The numbers of runs at which to look at the results: round ones, and at last `runs`.
std::vector<std::uint64_t> looks_up_to(std::uint64_t runs);

}  // namespace ftm::sampling
