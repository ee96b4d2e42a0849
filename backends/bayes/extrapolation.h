#pragma once

#include <span>

namespace ftm::bayes {

struct Limit {
  double value = 0;
  double error = 0;
};

/// What a series of at least three answers tends to, each on intervals half as wide as the last.
/// Richardson's rule removes the first powers of the width. The error comes from the last two
/// changes of what is left, so that one lucky agreement does not count.
Limit extrapolate(std::span<const double> answers);

}  // namespace ftm::bayes
