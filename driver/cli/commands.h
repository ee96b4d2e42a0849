#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "driver/cli/flags.h"

namespace ftm::driver {

enum class Exit { Fine = 0, Error = 1, Usage = 2, NotMet = 3, Bug = 70, Interrupted = 130 };

struct Command {
  std::string_view name;
  std::string_view summary;
  Exit (*execute)(Flags&);
};

/// Does all that the words after the program's name ask for, and throws nothing. `more` are the
/// commands of the layers above this one.
Exit execute(std::vector<std::string> words, const std::vector<Command>& more = {});

// Each declares its flags and parses them. They throw frontend::UsageError and OutputError.
Exit run_command(Flags& flags);
Exit check_command(Flags& flags);
Exit fmt_command(Flags& flags);
Exit emit_command(Flags& flags);
Exit diff_command(Flags& flags);
Exit import_command(Flags& flags);
Exit fit_command(Flags& flags);
Exit monitor_command(Flags& flags);
Exit init_command(Flags& flags);
Exit explain_command(Flags& flags);

}  // namespace ftm::driver
