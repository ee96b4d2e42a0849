#pragma once

#include <exception>
#include <string>
#include <utility>

#include "backends/common/solver.h"

namespace ftm::exact {

/// Carries a refusal out of the depths of a computation. The solver returns it as an outcome, with
/// the place of the question if it has none of its own.
class Refused : public std::exception {
 public:
  Refused(ir::Span span, std::string reason) : refusal{span, std::move(reason)} {}
  explicit Refused(backends::Refusal refusal) : refusal(std::move(refusal)) {}

  backends::Refusal refusal;
};

}  // namespace ftm::exact
