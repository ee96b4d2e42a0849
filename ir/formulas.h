#pragma once

#include <functional>

#include "ir/scenario.h"

namespace ftm::ir {

/// Those of the measures, the requirements and the objective.
void for_each_formula(Scenario& scenario, const std::function<void(Formula&)>& visit);

/// The same arithmetic in another pool, on the answers that `renumber` gives.
ExprId copy_formula(const ExprPool& from, ExprId root, ExprPool& to,
                    const std::function<AnswerId(AnswerId)>& renumber);

}  // namespace ftm::ir
