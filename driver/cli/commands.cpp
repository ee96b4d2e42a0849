#include "driver/cli/commands.h"

#include <algorithm>
#include <new>

#include <fmt/core.h>
#include <ftm_version.h>

#include "driver/cli/console.h"
#include "frontend/program.h"
#include "frontend/source/suggest.h"

namespace ftm::driver {
namespace {

constexpr Command own_commands[] = {
    {"run", "Evaluate the studies of a model", run_command},
    {"check", "Find errors and likely mistakes, without any analysis", check_command},
    {"fmt", "Rewrite models in the one style", fmt_command},
    {"diff", "Say what a change to a model means", diff_command},
    {"emit", "Print a stage of the compiler, or export a model", emit_command},
    {"import", "Translate a fault tree into .ftm", import_command},
    {"fit", "Fit laws to field data", fit_command},
    {"monitor", "Follow a fleet's alarms, and rank its trains for recall", monitor_command},
    {"init", "Start a model with a study and a CI file", init_command},
    {"explain", "Explain the code of an error, or show a module of the library", explain_command},
};

constexpr const char* command_hint = "`ftm --help` lists the commands";

std::string overview(const std::vector<Command>& commands) {
  std::string list;
  for (const Command& command : commands) {
    list += fmt::format("  {:<10}{}\n", command.name, command.summary);
  }
  return fmt::format(
      R"(ftm compiles reliability and maintenance models, and evaluates their studies.
Usage: ftm COMMAND [FLAGS]
       ftm --version

Commands:
{}
Examples:
  ftm run door.ftm
  ftm run door.ftm --under routine --measure 'failures(within: 10 years)'
  ftm run tree.xml --measure 'cut_sets()' --format csv

`ftm COMMAND --help` lists the flags of a command.

Exit status: 0 fine; 1 an error in the model or data, or output that cannot be written; 2 wrong
usage; 3 a `require` fails or is undecided, or engines disagree; 70 a bug in ftm; 130 interrupted.
)",
      list);
}

const Command& command_named(const std::string& word, const std::vector<Command>& commands) {
  const auto found = std::ranges::find(commands, word, &Command::name);
  if (found != commands.end()) return *found;
  if (word.starts_with('-')) {
    throw frontend::UsageError(fmt::format("`{}` is not understood here", word), command_hint);
  }
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const Command& command : commands) names.emplace_back(command.name);
  const std::string guess = word.find('.') == std::string::npos
                                ? frontend::did_you_mean(word, names)
                                : fmt::format("did you mean `ftm run {}`?", word);
  throw frontend::UsageError(fmt::format("there is no command `{}`", word),
                             guess.empty() ? command_hint : guess);
}

Exit dispatch(std::vector<std::string> words, const std::vector<Command>& commands) {
  if (words.empty()) throw frontend::UsageError("no command is given", command_hint);
  if (words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  const std::string& first = words.front();
  if (first == "--help" || first == "-h" || first == "--version") {
    print_result(first == "--version" ? "ftm " FTM_VERSION "\n" : overview(commands));
    return Exit::Fine;
  }
  const Command& command = command_named(first, commands);
  Flags flags(command.name, command.summary, {words.begin() + 1, words.end()});
  try {
    return command.execute(flags);
  } catch (const HelpWanted& help) {
    print_result(help.text);
    return Exit::Fine;
  }
}

}  // namespace

Exit execute(std::vector<std::string> words, const std::vector<Command>& more) {
  try {
    std::vector<Command> commands(std::begin(own_commands), std::end(own_commands));
    commands.insert(commands.end(), more.begin(), more.end());
    return dispatch(std::move(words), commands);
  } catch (const frontend::UsageError& error) {
    print_message(Message::Error, error.what(), error.cure);
    return Exit::Usage;
  } catch (const OutputError& error) {
    print_message(Message::Error, error.what());
    return Exit::Error;
  } catch (const std::bad_alloc&) {
    print_message(Message::Error, "memory has run out", "--memory sets a lower budget");
    return Exit::Error;
  } catch (const std::exception& error) {
    print_message(Message::Error, fmt::format("a bug in ftm: {}", error.what()),
                  "please report it, with the model and the command line");
    return Exit::Bug;
  }
}

}  // namespace ftm::driver
