#pragma once

#include "backends/common/solver.h"
#include "backends/exact/reading/tree.h"

namespace ftm::exact {

/// How many minimal cut sets or prime implicants there are within the question's limits, and the
/// likeliest of them as rows.
backends::Solution cut_sets_of(const Tree& tree, const ir::Question& question,
                               const Limits& limits);

}  // namespace ftm::exact
