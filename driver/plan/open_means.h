#pragma once

#include <span>

#include "backends/common/formula.h"
#include "ir/scenario.h"

// A simulated `mttf` is open above if a run that is too rare to be seen may never fail.
namespace ftm::driver {

/// Whether some turn of a run may rule out the question's event for good. It errs towards yes.
bool may_be_ruled_out(const ir::Model& model, ir::QuestionId question);

/// Whether the verdict could be another if the answers to the `open` questions were larger.
bool rests_on_upper_end(const ir::ExprPool& formulas, const ir::Requirement& requirement,
                        backends::Verdict verdict, std::span<const ir::QuestionId> open);

}  // namespace ftm::driver
