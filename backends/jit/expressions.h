#pragma once

#include "backends/jit/frame.h"

namespace ftm::jit {

/// Computes the expression in the present state, without branches, making its draws in order.
Value compute(const Frame& frame, ir::ExprId expr, Scalar as);

inline Value holds(const Frame& frame, ir::ExprId event) {
  return compute(frame, event, Scalar::Bool);
}

}  // namespace ftm::jit
