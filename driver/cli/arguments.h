#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/plan/options.h"
#include "frontend/program.h"

namespace ftm::driver {

enum class Command { Show, Run, Check, Emit, Import, Explain };
enum class Format { Text, Json, Csv };

/// A command line whose values have been checked.
struct Invocation {
  Command command = Command::Show;
  /// For Show, the help or the version. For Explain, the code, if one is given.
  std::string text;
  std::vector<std::string> paths;
  frontend::Request request;
  RunOptions run;
  /// The flags that were given and that only a simulation heeds.
  std::vector<std::string> simulation_flags;
  bool trace = false;
  bool explain_plan = false;
  bool deny_warnings = false;
  Format format = Format::Text;
  /// For Emit.
  std::string target;
  std::optional<std::string> output;
};

/// Takes the words after the program's name. Throws frontend::UsageError.
Invocation parse_arguments(const std::vector<std::string>& words);

}  // namespace ftm::driver
