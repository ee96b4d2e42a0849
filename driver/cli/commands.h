#pragma once

#include <string>
#include <vector>

#include "driver/cli/flags.h"

namespace ftm::driver {

enum class Exit { Fine = 0, Error = 1, Usage = 2, NotMet = 3, Bug = 70, Interrupted = 130 };

/// Does all that the words after the program's name ask for, and throws nothing.
Exit execute(std::vector<std::string> words);

// Each declares its flags and parses them. They throw frontend::UsageError and OutputError.
Exit run_command(Flags& flags);
Exit check_command(Flags& flags);
Exit emit_command(Flags& flags);
Exit import_command(Flags& flags);
Exit explain_command(Flags& flags);

}  // namespace ftm::driver
