#pragma once

#include <span>

#include "backends/common/solver.h"
#include "backends/stpn/classes/timeline.h"

namespace ftm::stpn {

/// Answers a question at `times`, taking the timeline as far as that needs.
backends::Solution measure(const ir::Question& question, std::span<const double> times,
                           Markings& markings, Timeline& timeline);

}  // namespace ftm::stpn
