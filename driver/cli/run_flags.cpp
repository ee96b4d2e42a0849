#include "driver/cli/run_flags.h"

#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"

namespace ftm::driver {

Invocation parse_run_flags(Flags& flags) {
  Invocation invocation;
  RunOptions& run = invocation.run;
  add_model_paths(flags, invocation.paths);
  add_request(flags, invocation.request);
  add_run_options(flags, run);
  flags.toggle("--cross-check", run.cross_check, "Compare all the engines that apply");
  flags.toggle("--explain-plan", invocation.explain_plan, "Say which engine is chosen, and why");
  flags.toggle("--trace", invocation.trace, "Print one simulated run as a timeline");
  flags.choice("--format", "FORMAT", {"text", "json", "csv"},
               [&](std::size_t index) { invocation.format = static_cast<Format>(index); });
  flags.value("--report", "FILE.html", "Also write the results as one page, with charts",
              [&](const std::string& file) { invocation.report = file; });
  add_output(flags, invocation.output);
  flags.value("--junit", "FILE.xml", "Also write the verdicts as JUnit XML, for CI",
              [&](const std::string& file) { invocation.junit = file; });
  add_disable_pass(flags, run.resources.pipeline);
  flags.parse();
  invocation.words = flags.words();

  check_request(flags);
  check_run_options(flags);
  flags.reject_together("--trace", {"--report"}, "a trace has no report");
  flags.reject_together("--trace",
                        {"--runs", "--precision", "--max-runs", "--cross-check", "--explain-plan"},
                        "a trace is one run; --seed picks another");
  flags.reject_together("--trace", {"--junit"}, "a trace has no verdicts");
  if (invocation.trace && run.engine != Engine::Auto && !is_simulator(run.engine)) {
    throw frontend::UsageError("only a simulation has a trace", "leave out --engine");
  }
  invocation.simulation_flags = simulation_flags(flags);
  if (invocation.output) check_output_path(*invocation.output, invocation.paths);
  if (invocation.junit) check_output_path(*invocation.junit, invocation.paths, "--junit");
  if (invocation.junit && invocation.junit == invocation.output) {
    throw frontend::UsageError("--junit and --output name one file", "choose another file");
  }
  return invocation;
}

}  // namespace ftm::driver
