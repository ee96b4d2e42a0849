#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/cli/commands.h"
#include "driver/plan/options.h"
#include "frontend/program.h"

namespace ftm::driver {

enum class Format { Text, Json, Csv };

/// What `ftm run` is asked to do.
struct Invocation {
  /// All after `run`, as they were typed.
  std::vector<std::string> words;
  std::vector<std::string> paths;
  frontend::Request request;
  RunOptions run;
  /// The flags that were given and that only a simulation heeds.
  std::vector<std::string> simulation_flags;
  bool trace = false;
  bool explain_plan = false;
  std::optional<std::string> report;
  Format format = Format::Text;
  std::optional<std::string> output;
  std::optional<std::string> junit;
};

Invocation parse_run_flags(Flags& flags);

/// `ftm run --trace`
Exit trace_command(const Invocation& invocation);

}  // namespace ftm::driver
