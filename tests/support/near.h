#pragma once

#include <doctest/doctest.h>

namespace ftm::tests {

/// Equal within a relative tolerance, however small the value is.
inline doctest::Approx near(double value, double tolerance = 1e-12) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

}  // namespace ftm::tests
