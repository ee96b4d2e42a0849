#include <algorithm>

#include "backends/sampling/estimate.h"
#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "ir/print.h"
#ifdef FTM_HAS_JIT
#include "backends/jit/simulator.h"
#endif

namespace ftm::driver {
namespace {

/// The passes keep only what a question needs, so a model without any is asked for its mean life.
ir::Model with_some_question(ir::Model model) {
  if (model.questions.empty()) {
    model.questions.push_back({.kind = ir::Question::Kind::Mttf, .event = model.top});
  }
  return model;
}

ir::Network simulated_network(ir::Model model, const ir::PipelineOptions& passes) {
  std::erase_if(model.questions, [](const ir::Question& question) {
    return sampling::refusal(question).has_value();
  });
  return ir::compile(with_some_question(std::move(model)), ir::Purpose::Simulation, passes);
}

std::string emit_text(const std::string& target, ir::Model model,
                      const ir::PipelineOptions& passes) {
  if (target == "model") return ir::to_string(model);
  if (target == "optimised") {
    return ir::to_string(ir::optimise(with_some_question(std::move(model)), passes));
  }
  const ir::Network network = simulated_network(std::move(model), passes);
#ifdef FTM_HAS_JIT
  if (target == "llvm") return jit::simulator_ir(network, sampling::recording_for(network));
#endif
  return ir::to_string(network);
}

}  // namespace

std::vector<std::string_view> emit_targets() { return {"model", "optimised", "network", "llvm"}; }

Exit emit_command(const Invocation& invocation) {
  frontend::Program program = frontend::Program::from_files(invocation.paths);
  std::optional<ir::Model> model = program.model(invocation.request);
  print_diagnostics(program);
  if (!model) return Exit::Error;
  try {
    print_result(emit_text(invocation.target, std::move(*model), invocation.run.resources.pipeline),
                 invocation.output);
    return Exit::Fine;
  } catch (const ir::ModelError& error) {
    program.diagnostics().add(diagnose(error));
  }
  print_diagnostics(program);
  return Exit::Error;
}

}  // namespace ftm::driver
