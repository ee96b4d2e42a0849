#include "driver/cli/common_flags.h"

#include <algorithm>
#include <limits>
#include <thread>

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "driver/cli/values.h"
#include "driver/plan/solvers.h"

namespace ftm::driver {
namespace {

constexpr std::uint64_t most_runs = 1'000'000'000'000'000;
constexpr unsigned most_threads = 1024;

/// The usual budget, or half of what the machine or a limit on the process allows.
std::size_t default_memory() {
  std::size_t available = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                          static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) {
    available = std::min<std::size_t>(available, limit.rlim_cur);
  }
  return std::min(backends::SolverOptions{}.memory_budget, available / 2);
}

void add_simulation(Flags& flags, RunOptions& run) {
  flags.value("--runs", "N", "Simulate exactly this many runs", [&](const std::string& text) {
    run.runs = parse_count("--runs", text, 1, most_runs);
  });
  flags.value("--precision", "SHARE", "Simulate until intervals are this narrow (default: 1%)",
              [&](const std::string& text) { run.precision = parse_precision(text); });
  flags.value("--max-runs", "N", "Give up on the precision after this many runs",
              [&](const std::string& text) {
                run.max_runs = parse_count("--max-runs", text, 1, most_runs);
              });
  flags.value(
      "--seed", "N", "Seed of the random streams (default: 1)", [&](const std::string& text) {
        run.seed = parse_count("--seed", text, 0, std::numeric_limits<std::uint64_t>::max());
      });
}

}  // namespace

void add_model_paths(Flags& flags, std::vector<std::string>& paths) {
  flags.paths("FILE", paths, "A .ftm model, or a Galileo, Open-PSA or JSON tree");
}

void add_request(Flags& flags, frontend::Request& request) {
  flags.value("--study", "NAME", "Only this study",
              [&](const std::string& text) { request.study = text; });
  flags.repeated("--measure", "EXPR", "Evaluate this instead of the studies; may be repeated",
                 [&](const std::string& text) { request.measures.push_back(text); });
  flags.value("--of", "TYPE", "The component or train (default: the file's last)",
              [&](const std::string& text) { request.of = text; });
  flags.repeated("--under", "POLICY", "`a`; `a + b` applies both, and `a, b` compares them",
                 [&](const std::string& text) {
                   request.under = request.under ? *request.under + ", " + text : text;
                 });
  flags.repeated("--set", "NAME=VALUE", "Change a parameter; may be repeated",
                 [&](const std::string& text) { request.settings.push_back(text); });
}

void check_request(const Flags& flags) {
  flags.reject_together("--study", {"--measure"}, "--measure takes the place of all studies");
}

void add_run_options(Flags& flags, RunOptions& run) {
  run.resources.threads = std::clamp(std::thread::hardware_concurrency(), 1U, most_threads);
  run.resources.memory_budget = default_memory();
  flags.choice("--engine", "ENGINE", {engine_names.begin(), engine_names.end()},
               [&](std::size_t index) { run.engine = static_cast<Engine>(index); });
  add_simulation(flags, run);
  flags.value("--threads", "N", "Default: all cores; results do not depend on it",
              [&](const std::string& text) {
                run.resources.threads =
                    static_cast<unsigned>(parse_count("--threads", text, 1, most_threads));
              });
  flags.value("--memory", "SIZE", "Budget for diagrams and chains (default: 2GB)",
              [&](const std::string& text) { run.resources.memory_budget = parse_memory(text); });
}

void check_run_options(const Flags& flags) {
  flags.reject_together(
      "--runs", {"--precision", "--max-runs"},
      "give either a number of runs, or a precision with --max-runs as its limit");
}

std::vector<std::string> simulation_flags(const Flags& flags) {
  std::vector<std::string> given{"--runs", "--precision", "--max-runs", "--seed"};
  std::erase_if(given, [&](const std::string& flag) { return !flags.has(flag); });
  return given;
}

void add_disable_pass(Flags& flags, ir::PipelineOptions& passes) {
  std::vector<std::string_view> names;
  std::string help = "Leave out an optimisation; may be repeated:";
  for (const ir::PassInfo& pass : switchable_passes()) {
    names.push_back(pass.name);
    help += fmt::format("\n  {}: {}", pass.name, pass.summary);
  }
  flags.repeated("--disable-pass", "NAME", help, [&passes, names](const std::string& text) {
    passes.disabled.emplace(names[parse_choice("--disable-pass", text, names)]);
  });
}

void add_output(Flags& flags, std::optional<std::string>& file) {
  flags.value("-o,--output", "FILE", "Write to this file instead of standard output",
              [&](const std::string& text) { file = text; });
}

}  // namespace ftm::driver
