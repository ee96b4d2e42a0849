#pragma once

#include <cstdint>
#include <string>

#include "frontend/source/diagnostic.h"

namespace ftm::driver {

/// `ftm check --deep` on a file without errors: for the scenarios of its studies, or else for its
/// last component. Adds what is violated or not proved to `found`, and returns a summary.
std::string check_deeply(const std::string& file, std::uint64_t budget,
                         frontend::Diagnostics& found);

}  // namespace ftm::driver
