#pragma once

#include <span>

#include "backends/common/solver.h"
#include "backends/markov/analysis.h"
#include "ir/question.h"

namespace ftm::markov {

/// Unreliability, Unavailability and MeanUnavailability, from a net that watches the event.
backends::Solution probability(Analysis& analysis, const ir::Question& question,
                               std::span<const double> times, bool is_search);

/// Failures, Causes, Times and Cost.
backends::Solution total(Analysis& analysis, const ir::Question& question,
                         std::span<const double> times, bool is_search);

/// From a net that watches a Passage: the first time at which reliability is `level` or less.
Estimate time_to(Analysis& analysis, double level);

backends::Solution solution_of(std::span<const Estimate> estimates);

}  // namespace ftm::markov
