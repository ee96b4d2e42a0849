#pragma once

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "driver/output/labels.h"
#include "driver/plan/options.h"

namespace ftm::driver {

/// One label, such as `exact+markov`, with each engine that any of these names.
inline std::string merged_engines(const std::set<std::string>& labels) {
  std::vector<std::string> engines;
  for (const std::string_view engine : engine_names) {
    const auto names_it = [engine](const std::string& label) {
      return label.find(engine) != std::string::npos;
    };
    if (std::ranges::any_of(labels, names_it)) engines.emplace_back(engine);
  }
  return joined(engines, "+");
}

}  // namespace ftm::driver
