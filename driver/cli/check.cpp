#include <algorithm>
#include <filesystem>
#include <set>

#include <fmt/core.h>
#include <strings.h>

#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "driver/output/formats.h"
#include "driver/output/numbers.h"
#include "frontend/source/render.h"

namespace ftm::driver {
namespace {

/// Leaves out hidden files and folders.
std::vector<std::string> models_below(const std::string& folder) {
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
                               "a tree in another format is checked only when it is named");
  }
  std::ranges::sort(files);
  return files;
}

std::vector<std::string> files_of(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    const std::vector<std::string> found =
        std::filesystem::is_directory(path, ignored) ? models_below(path) : std::vector{path};
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace

Exit check_command(Flags& flags) {
  std::vector<std::string> paths;
  bool deny_warnings = false;
  bool as_json = false;
  flags.paths("PATH", paths, "Models, and folders to search for .ftm files");
  flags.toggle("--deny-warnings", deny_warnings, "Exit with 1 after a warning, too");
  flags.choice("--format", "FORMAT", {"text", "json"},
               [&](std::size_t index) { as_json = index == 1; });
  flags.parse();

  const std::vector<std::string> files = files_of(paths);
  std::vector<std::string> json_arrays;
  // A file that others import is read with each of them.
  std::set<std::string> seen;
  std::size_t errors = 0;
  std::size_t warnings = 0;
  for (const std::string& file : files) {
    frontend::Program program = frontend::Program::from_files({file});
    program.check();
    frontend::Diagnostics fresh;
    for (frontend::Diagnostic& diagnostic : program.diagnostics().take()) {
      const std::string place = program.sources().place(diagnostic.primary.span);
      if (!seen.insert(place + diagnostic.message).second) continue;
      ++(diagnostic.severity == frontend::Severity::Error ? errors : warnings);
      fresh.add(std::move(diagnostic));
    }
    if (as_json) {
      json_arrays.push_back(frontend::render_json(fresh.take(), program.sources()));
    } else {
      print_diagnostics(fresh, program.sources());
    }
  }
  if (as_json) {
    print_result(merge_json_arrays(json_arrays));
  } else {
    print_result(fmt::format("{} checked: {}, {}\n", counted(files.size(), "file"),
                             counted(errors, "error"), counted(warnings, "warning")));
  }
  return errors > 0 || (warnings > 0 && deny_warnings) ? Exit::Error : Exit::Fine;
}

}  // namespace ftm::driver
