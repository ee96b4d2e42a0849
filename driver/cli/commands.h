#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "driver/cli/arguments.h"

namespace ftm::driver {

enum class Exit { Fine = 0, Error = 1, Usage = 2, NotMet = 3, Bug = 70, Interrupted = 130 };

/// Does all that the words after the program's name ask for, and throws nothing.
Exit execute(const std::vector<std::string>& words);

// These throw frontend::UsageError and OutputError.
Exit run_command(const Invocation& invocation);
Exit trace_command(const Invocation& invocation);
Exit check_command(const Invocation& invocation);
Exit emit_command(const Invocation& invocation);
Exit import_command(const Invocation& invocation);

std::vector<std::string_view> emit_targets();

}  // namespace ftm::driver
