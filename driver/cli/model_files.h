#pragma once

#include <string>
#include <vector>

namespace ftm::driver {

/// The paths, with each folder replaced by the .ftm files below it that are not hidden. Throws
/// frontend::UsageError for a folder that has none.
std::vector<std::string> model_files(const std::vector<std::string>& paths);

}  // namespace ftm::driver
