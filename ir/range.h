#pragma once

#include <span>

#include "ir/model.h"

namespace ftm::ir {

struct Range {
  double min = 0;
  double max = 0;
  /// Whether every value is a whole number.
  bool whole = true;
};

/// Bounds on the values of an expression over all phases of its faults. They are tight when it
/// reads few faults. A value that may be undefined gives infinite bounds. `tokens` has a bound for
/// each place, or is empty if none is known.
Range range_of(const Model& model, ExprId expr, std::span<const int> tokens = {});

}  // namespace ftm::ir
