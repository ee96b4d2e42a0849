#include "driver/cli/arguments.h"

#include <algorithm>
#include <limits>
#include <thread>

#include <CLI/CLI.hpp>
#include <fmt/core.h>
#include <ftm_version.h>
#include <sys/resource.h>
#include <unistd.h>

#include "driver/cli/commands.h"
#include "driver/cli/values.h"
#include "driver/plan/solvers.h"
#include "frontend/source/suggest.h"

namespace ftm::driver {
namespace {

using frontend::UsageError;

constexpr std::uint64_t most_runs = 1'000'000'000'000'000;
constexpr unsigned most_threads = 1024;

constexpr std::string_view planned_commands[] = {"fmt", "fit", "monitor", "diff", "lsp", "init"};
constexpr std::string_view planned_flags[] = {"--report", "--junit", "--checkpoint", "--deep"};
constexpr std::string_view planned_values[] = {"stpn", "bayes", "sarif",  "dot",         "svg",
                                               "pnml", "oris",  "github", "reachability"};

constexpr const char* overview = R"(Examples:
  ftm run door.ftm
  ftm run door.ftm --under routine --measure 'failures(within: 10 years)'
  ftm run tree.xml --measure 'cut_sets()' --format csv

`ftm COMMAND --help` lists the flags of a command.

Exit status: 0 fine; 1 an error in the model, or output that cannot be written; 2 wrong usage;
3 a `require` fails or is undecided, or engines disagree; 70 a bug in ftm; 130 interrupted.)";

void refuse_if_planned(std::span<const std::string_view> planned, std::string_view word,
                       std::string_view prefix, std::string cure) {
  if (std::ranges::find(planned, word) == planned.end()) return;
  throw UsageError(fmt::format("`{}{}` is not available in this version of ftm", prefix, word),
                   std::move(cure));
}

std::size_t choice_of(const std::string& flag, const std::string& text,
                      const std::vector<std::string_view>& choices) {
  refuse_if_planned(planned_values, text, flag + " ", "choose " + frontend::quoted_list(choices));
  return parse_choice(flag, text, choices);
}

/// The usual budget, or half of what the machine or a limit on the process allows.
std::size_t default_memory() {
  std::size_t available = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                          static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) {
    available = std::min<std::size_t>(available, limit.rlim_cur);
  }
  return std::min(backends::SolverOptions{}.memory_budget, available / 2);
}

class Parser {
 public:
  Parser() {
    app_.footer(overview);
    app_.get_formatter()->column_width(26);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app_.set_version_flag("--version", "ftm " FTM_VERSION);
    app_.allow_extras();
    app_.require_subcommand(0, 1);
    app_.group("Commands");
    add_run();
    add_check();
    add_emit();
    add_import();
    add_explain();
  }

  Invocation parse(std::vector<std::string> words) {
    if (words.empty()) throw UsageError("no command is given", "`ftm --help` lists the commands");
    if (words.front() == "help") {
      words.erase(words.begin());
      words.emplace_back("--help");
    }
    if (!words.front().starts_with('-')) check_command(words.front());
    std::ranges::reverse(words);
    try {
      app_.parse(words);
    } catch (const CLI::CallForVersion& version) {
      return {.text = std::string(version.what()) + "\n"};
    } catch (const CLI::CallForHelp&) {
      return {.text = app_.help()};
    } catch (const CLI::ParseError& error) {
      throw UsageError(error.what(), help_hint());
    }
    reject_extras();
    check_combinations();
    return std::move(result_);
  }

 private:
  using Handler = std::function<void(const std::string&)>;

  CLI::App& add_command(const char* name, Command command, const char* summary) {
    CLI::App& sub = *app_.add_subcommand(name, summary);
    sub.footer("");
    sub.preparse_callback([this, command](std::size_t) { result_.command = command; });
    return sub;
  }

  /// A flag with one value. Unless it is `repeatable`, a second use is an error.
  static void add_value(CLI::App& command, const std::string& flag, const char* value,
                        const std::string& help, const Handler& handle, bool repeatable = false) {
    const auto handle_all = [=](const CLI::results_t& values) {
      if (values.size() > 1 && !repeatable) {
        throw UsageError(fmt::format("{} is given more than once", flag), "keep one");
      }
      std::ranges::for_each(values, handle);
      return true;
    };
    command.add_option(flag, handle_all, help)->take_all()->option_text(value);
  }

  void add_paths(CLI::App& command, const char* name, const char* help) {
    command.add_option(name, result_.paths, help)->option_text("...");
  }

  void add_output(CLI::App& command) {
    add_value(command, "-o,--output", "FILE", "Write to this file instead of standard output",
              [this](const std::string& text) { result_.output = text; });
  }

  void add_format(CLI::App& command, const std::vector<std::string_view>& formats) {
    add_value(command, "--format", "FORMAT", frontend::quoted_list(formats),
              [this, formats](const std::string& text) {
                result_.format = static_cast<Format>(choice_of("--format", text, formats));
              });
  }

  void add_request(CLI::App& command) {
    frontend::Request& request = result_.request;
    add_paths(command, "FILE", "A .ftm model, or a Galileo, Open-PSA or JSON tree");
    add_value(command, "--study", "NAME", "Only this study",
              [&](const std::string& text) { request.study = text; });
    add_value(
        command, "--measure", "EXPR", "Evaluate this instead of the studies; may be repeated",
        [&](const std::string& text) { request.measures.push_back(text); }, true);
    add_value(command, "--of", "TYPE", "The component or train (default: the file's last)",
              [&](const std::string& text) { request.of = text; });
    add_value(
        command, "--under", "POLICY", "`a`; `a + b` applies both, and `a, b` compares them",
        [&](const std::string& text) {
          request.under = request.under ? *request.under + ", " + text : text;
        },
        true);
    add_value(
        command, "--set", "NAME=VALUE", "Change a parameter; may be repeated",
        [&](const std::string& text) { request.settings.push_back(text); }, true);
  }

  void add_disable_pass(CLI::App& command) {
    std::vector<std::string_view> names;
    std::string help = "Leave out an optimisation; may be repeated:";
    for (const ir::PassInfo& pass : switchable_passes()) {
      names.push_back(pass.name);
      help += fmt::format("\n  {}: {}", pass.name, pass.summary);
    }
    const auto disable = [this, names](const std::string& text) {
      auto& disabled = result_.run.resources.pipeline.disabled;
      disabled.emplace(names[parse_choice("--disable-pass", text, names)]);
    };
    add_value(command, "--disable-pass", "NAME", help, disable, true);
  }

  void add_simulation(CLI::App& command) {
    RunOptions& run = result_.run;
    const auto add = [&](const char* flag, const char* value, const char* help, Handler handle) {
      add_value(command, flag, value, help,
                [this, flag, handle = std::move(handle)](const std::string& text) {
                  handle(text);
                  result_.simulation_flags.emplace_back(flag);
                });
    };
    add("--runs", "N", "Simulate exactly this many runs",
        [&](const std::string& text) { run.runs = parse_count("--runs", text, 1, most_runs); });
    add("--precision", "SHARE", "Simulate until intervals are this narrow (default: 1%)",
        [&](const std::string& text) { run.precision = parse_precision(text); });
    add("--max-runs", "N", "Give up on the precision after this many runs",
        [&](const std::string& text) {
          run.max_runs = parse_count("--max-runs", text, 1, most_runs);
        });
    add("--seed", "N", "Seed of the random streams (default: 1)", [&](const std::string& text) {
      run.seed = parse_count("--seed", text, 0, std::numeric_limits<std::uint64_t>::max());
    });
  }

  void add_run() {
    CLI::App& command = add_command("run", Command::Run, "Evaluate the studies of a model");
    RunOptions& run = result_.run;
    run.resources.threads = std::clamp(std::thread::hardware_concurrency(), 1U, most_threads);
    run.resources.memory_budget = default_memory();
    add_request(command);
    const std::vector<std::string_view> engines{"auto", "exact", "markov", "sim", "jit"};
    add_value(command, "--engine", "ENGINE", frontend::quoted_list(engines),
              [&run, engines](const std::string& text) {
                run.engine = static_cast<Engine>(choice_of("--engine", text, engines));
              });
    add_simulation(command);
    add_value(command, "--threads", "N", "Default: all cores; results do not depend on it",
              [&](const std::string& text) {
                run.resources.threads =
                    static_cast<unsigned>(parse_count("--threads", text, 1, most_threads));
              });
    add_value(command, "--memory", "SIZE", "Budget for diagrams and chains (default: 2GB)",
              [&](const std::string& text) { run.resources.memory_budget = parse_memory(text); });
    command.add_flag("--cross-check", run.cross_check, "Compare all the engines that apply");
    command.add_flag("--explain-plan", result_.explain_plan, "Say which engine is chosen, and why");
    command.add_flag("--trace", result_.trace, "Print one simulated run as a timeline");
    add_format(command, {"text", "json", "csv"});
    add_output(command);
    add_disable_pass(command);
  }

  void add_check() {
    CLI::App& command = add_command("check", Command::Check, "Find errors without any analysis");
    add_paths(command, "PATH", "Models, and folders to search for .ftm files");
    command.add_flag("--deny-warnings", result_.deny_warnings, "Exit with 1 after a warning, too");
    add_format(command, {"text", "json"});
  }

  void add_emit() {
    CLI::App& command =
        add_command("emit", Command::Emit, "Print a stage of the compiler, or export a model");
    add_value(command, "--to", "TARGET", frontend::quoted_list(emit_targets()),
              [this](const std::string& text) {
                result_.target = emit_targets()[choice_of("--to", text, emit_targets())];
              });
    add_request(command);
    add_output(command);
    add_disable_pass(command);
  }

  void add_import() {
    CLI::App& command = add_command("import", Command::Import, "Translate a fault tree into .ftm");
    add_paths(command, "FILE", "A Galileo or JSON tree, or the files of an Open-PSA model");
    add_output(command);
  }

  void add_explain() {
    add_command("explain", Command::Explain, "Explain the code of an error, or list all codes")
        .add_option("CODE", result_.text, "Such as E0301")
        ->option_text(" ");
  }

  std::string help_hint() const {
    const auto chosen = app_.get_subcommands();
    if (chosen.empty()) return "`ftm --help` lists the commands";
    return fmt::format("`ftm {} --help` lists the flags", chosen.front()->get_name());
  }

  void check_command(const std::string& word) const {
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
    if (std::ranges::find(names, word) != names.end()) return;
    refuse_if_planned(planned_commands, word, "ftm ", help_hint());
    const std::string guess = word.find('.') == std::string::npos
                                  ? frontend::did_you_mean(word, names)
                                  : fmt::format("did you mean `ftm run {}`?", word);
    throw UsageError(fmt::format("there is no command `{}`", word),
                     guess.empty() ? help_hint() : guess);
  }

  void reject_extras() const {
    for (const std::string& word : app_.remaining(true)) {
      if (word == "--") continue;
      const std::string flag = word.substr(0, word.find('='));
      refuse_if_planned(planned_flags, flag, "", help_hint());
      std::vector<std::string> flags;
      for (const CLI::App* command : app_.get_subcommands()) {
        for (const CLI::Option* option : command->get_options())
          flags.push_back(option->get_name());
      }
      std::erase(flags, flag);
      const std::string guess = frontend::did_you_mean(flag, flags);
      throw UsageError(fmt::format("`{}` is not understood here", word),
                       guess.empty() ? help_hint() : guess);
    }
  }

  void reject_together(const char* flag, std::initializer_list<const char*> others,
                       const char* cure) const {
    const CLI::App& command = *app_.get_subcommands().front();
    for (const char* other : others) {
      if (command.count(flag) == 0 || command.count(other) == 0) continue;
      throw UsageError(fmt::format("{} and {} do not go together", flag, other), cure);
    }
  }

  void check_combinations() const {
    const Command command = result_.command;
    if (command == Command::Show) throw UsageError("no command is given", help_hint());
    if (command != Command::Explain && result_.paths.empty()) {
      throw UsageError("no file is given", help_hint());
    }
    if (command == Command::Emit && result_.target.empty()) {
      throw UsageError("--to is missing", "choose " + frontend::quoted_list(emit_targets()));
    }
    if (command == Command::Run || command == Command::Emit) {
      reject_together("--study", {"--measure"}, "--measure takes the place of all studies");
    }
    if (command != Command::Run) return;
    reject_together("--runs", {"--precision", "--max-runs"},
                    "give either a number of runs, or a precision with --max-runs as its limit");
    reject_together("--trace",
                    {"--runs", "--precision", "--max-runs", "--cross-check", "--explain-plan"},
                    "a trace is one run; --seed picks another");
    if (result_.trace && result_.run.engine != Engine::Auto && !is_simulator(result_.run.engine)) {
      throw UsageError("only a simulation has a trace", "leave out --engine");
    }
  }

  CLI::App app_{"ftm compiles reliability and maintenance models, and evaluates their studies.",
                "ftm"};
  Invocation result_;
};

}  // namespace

Invocation parse_arguments(const std::vector<std::string>& words) { return Parser().parse(words); }

}  // namespace ftm::driver
