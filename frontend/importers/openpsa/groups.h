#pragma once

#include "frontend/importers/openpsa/evaluator.h"

namespace ftm::frontend::importers::openpsa {

/// Declares the members of a common-cause group, and what ties them together.
void write_group(const Group& group, Evaluator& evaluator, Draft& draft);

}  // namespace ftm::frontend::importers::openpsa
