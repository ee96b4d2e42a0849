#pragma once

#include <string>
#include <vector>

#include "driver/results.h"

// The text of curves and tables.
namespace ftm::driver {

/// A result, and what tells it from those beside it.
struct Labelled {
  std::string label;
  const Result* result = nullptr;
};

/// Results of one formula side by side, as far as they fit. Each part begins with an empty line.
std::string render_block(const std::string& title, const std::vector<Labelled>& results,
                         bool colour);

}  // namespace ftm::driver
