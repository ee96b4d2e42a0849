#pragma once

#include <string>
#include <vector>

#include "backends/proof/search.h"

namespace ftm::proof {

/// The trace in the model's names, with a numbered line for each instant, or for several alike.
/// A long one loses its middle.
std::vector<std::string> tell(const ir::Network& network, const Finding& finding);

/// The places that have tokens at the end of the trace.
std::string marking_of(const ir::Network& network, const Finding& finding);

}  // namespace ftm::proof
