#pragma once

#include <memory>

#include "backends/exact/reading/tree.h"

namespace ftm::exact {

struct Conditional {
  /// The chance of the question's event at each time, given its evidence.
  std::shared_ptr<const TreeCurve> curve;
  /// The chance of the evidence.
  Bounded likelihood;
};

/// The curve needs `trees` and the model, and is not safe to share between threads. It and this
/// function throw Refused and TooLarge; this also throws backends::ImpossibleEvidence.
Conditional conditional_of(Trees& trees, const ir::Model& model, const ir::Question& question);

}  // namespace ftm::exact
