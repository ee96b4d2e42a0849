#pragma once

#include <optional>

#include "frontend/importers/dft/tree.h"

namespace ftm::frontend::importers::dft {

/// What the attributes of a basic event say.
struct Basic {
  Expr law;
  /// Whether each of its phases takes an exponential time.
  bool memoryless = false;
  /// Whether it fails with time, and not only from the start.
  bool ages = true;
  /// Working phases.
  double stages = 1;
  /// An inspection finds it once this many have passed.
  double threshold = 1;
  std::optional<Expr> dormancy;
  std::optional<Expr> repair_rate;
  /// The chance that it can fail at all.
  std::optional<Expr> prone;
};

Basic read_basic(const Element& element);

}  // namespace ftm::frontend::importers::dft
