#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "driver/cli/model_files.h"
#include "driver/cli/report.h"
#include "driver/output/numbers.h"
#include "frontend/format/format.h"
#include "frontend/importers/import.h"
#include "frontend/source/codes/text.h"
#include "frontend/source/read.h"

namespace ftm::driver {
namespace {

struct Formatting {
  std::string name;
  std::string bytes;
  /// The first line that changes; 0 if none does.
  std::uint32_t line = 0;
};

/// Gives nothing after printing errors.
std::optional<Formatting> format_file(const std::string& path) {
  frontend::Sources sources;
  frontend::Diagnostics diagnostics;
  const auto give_up = [&] {
    print_diagnostics(diagnostics, sources);
    return std::nullopt;
  };
  const std::string name = path == "-" ? "<stdin>" : path;
  const auto old = frontend::read_bytes(path == "-" ? "/dev/stdin" : path, diagnostics);
  const auto file = old ? frontend::decode_source(name, *old, sources, diagnostics) : std::nullopt;
  const auto text = file ? frontend::formatted(sources, *file, diagnostics) : std::nullopt;
  if (!text) return give_up();
  const std::optional<std::string> bytes = frontend::encode_like(*text, *old);
  if (!bytes) {
    diagnostics.add(frontend::Diagnostic(frontend::codes::unformattable, {*file, 0, 0},
                                         "this file cannot be written back in its encoding")
                        .cured("save it as UTF-8"));
    return give_up();
  }
  if (*bytes == *old) return Formatting{name, *bytes};
  const auto same = std::ranges::mismatch(*text, sources.text(*file)).in1 - text->begin();
  // Where only line ends change, the text itself is the same.
  const auto offset = static_cast<std::uint32_t>(*text == sources.text(*file) ? 0 : same);
  return Formatting{name, *bytes, sources.position(*file, offset).line};
}

bool rewrite_file(const std::string& path, const std::string& bytes) {
  try {
    check_output_path(path, {});
    print_result(bytes, path);
    return true;
  } catch (const OutputError& error) {
    print_message(Message::Error, error.what());
    return false;
  }
}

/// Each file once, however many paths or links lead to it.
std::vector<std::string> files_to_format(const std::vector<std::string>& paths) {
  if (paths.size() > 1 && std::ranges::count(paths, "-") > 0) {
    throw frontend::UsageError("`-` cannot be given with other paths",
                               "format standard input in a command of its own");
  }
  std::vector<std::string> files;
  std::set<std::string> seen;
  for (const std::string& file : model_files(paths)) {
    if (frontend::is_foreign_tree(file)) {
      throw frontend::UsageError(fmt::format("`{}` is not a .ftm file", file),
                                 "`ftm import` translates it into one");
    }
    if (seen.insert(frontend::file_identity(file)).second) files.push_back(file);
  }
  return files;
}

}  // namespace

Exit fmt_command(Flags& flags) {
  std::vector<std::string> paths;
  bool only_check = false;
  flags.paths("PATH", paths, "Files, folders to search for .ftm files, or - for standard input");
  flags.toggle("--check", only_check, "Change nothing, and fail if a file would change");
  flags.parse();

  const std::vector<std::string> files = files_to_format(paths);
  const bool is_filter = files.front() == "-" && !only_check;
  std::size_t changed = 0;
  std::size_t failed = 0;
  for (const std::string& path : files) {
    const std::optional<Formatting> result = format_file(path);
    if (is_filter) {
      if (result) print_result(result->bytes);
      return result ? Exit::Fine : Exit::Error;
    }
    if (result && result->line == 0) continue;
    if (!result || (!only_check && !rewrite_file(path, result->bytes))) {
      ++failed;
      continue;
    }
    ++changed;
    print_result(only_check ? fmt::format("{}:{}: not formatted\n", result->name, result->line)
                            : fmt::format("{}: rewritten\n", result->name));
  }
  print_result(fmt::format("{} read: {} {}{}\n", counted(files.size(), "file"), changed,
                           only_check ? "not formatted" : "rewritten",
                           failed > 0 ? fmt::format(", {} left alone after errors", failed) : ""));
  return failed > 0 || (only_check && changed > 0) ? Exit::Error : Exit::Fine;
}

}  // namespace ftm::driver
