#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/cli/flags.h"
#include "driver/plan/options.h"
#include "frontend/program.h"

// The flags that several commands take. What they fill in must live until `Flags::parse` is over.
namespace ftm::driver {

void add_model_paths(Flags& flags, std::vector<std::string>& paths);

/// `--study`, `--measure`, `--of`, `--under` and `--set`.
void add_request(Flags& flags, frontend::Request& request);
void check_request(const Flags& flags);

/// The engine, the runs and their seed, threads and memory. Sets their defaults, too.
void add_run_options(Flags& flags, RunOptions& run);
void check_run_options(const Flags& flags);
/// The flags that were given and that only a simulation heeds.
std::vector<std::string> simulation_flags(const Flags& flags);

void add_disable_pass(Flags& flags, ir::PipelineOptions& passes);

/// `-o`. Call `check_output_path` before any long work.
void add_output(Flags& flags, std::optional<std::string>& file);

}  // namespace ftm::driver
