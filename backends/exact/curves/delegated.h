#pragma once

#include "backends/exact/curves/curve.h"
#include "backends/exact/solver.h"
#include "ir/modules.h"

namespace ftm::exact {

/// The curve of a module that another engine solves, for Unreliability or Unavailability. Where
/// that engine refuses, the curve throws Refused.
CurvePtr delegated_curve(ir::Submodel module, ir::Question::Kind kind, const Delegate& delegate);

}  // namespace ftm::exact
