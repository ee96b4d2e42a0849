#pragma once

#include "ir/model.h"

namespace ftm::frontend {

/// The place of the question among the model's, where it is added unless the same is there.
ir::QuestionId add_question(ir::Model& model, ir::Question question);

}  // namespace ftm::frontend
