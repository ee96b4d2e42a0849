#include "driver/cli/model_files.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>
#include <strings.h>

#include "frontend/program.h"

namespace ftm::driver {
namespace {

std::vector<std::string> models_in_folder(const std::string& folder) {
  std::vector<std::string> files;
  try {
    std::filesystem::recursive_directory_iterator entry(folder);
    for (; entry != end(entry); ++entry) {
      const std::filesystem::path& path = entry->path();
      if (path.filename().string().starts_with('.')) {
        entry.disable_recursion_pending();
      } else if (strcasecmp(path.extension().c_str(), ".ftm") == 0 && !entry->is_directory()) {
        files.push_back(path.lexically_normal());
      }
    }
  } catch (const std::filesystem::filesystem_error& error) {
    throw frontend::UsageError(
        fmt::format("cannot search all of `{}`: {}", folder, error.code().message()),
        "name the files, or folders that can be read");
  }
  if (files.empty()) {
    throw frontend::UsageError(fmt::format("there is no .ftm file in `{}`", folder),
                               "a tree in another format is read only when it is named");
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::vector<std::string> model_files(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    const std::vector<std::string> found =
        std::filesystem::is_directory(path, ignored) ? models_in_folder(path) : std::vector{path};
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace ftm::driver
