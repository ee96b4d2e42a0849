#include <algorithm>
#include <array>
#include <iterator>

#include "backends/export/export.h"
#include "backends/jit/simulator.h"
#include "backends/sampling/estimate.h"
#include "driver/cli/commands.h"
#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "frontend/source/codes/analysis.h"
#include "frontend/source/suggest.h"
#include "ir/print.h"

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

std::string stage_text(const std::string& target, ir::Model model,
                       const ir::PipelineOptions& passes) {
  if (target == "model") return ir::to_string(model);
  if (target == "optimised") {
    return ir::to_string(ir::optimise(with_some_question(std::move(model)), passes));
  }
  const ir::Network network = simulated_network(std::move(model), passes);
  if (target == "llvm") return jit::simulator_ir(network, sampling::recording_for(network));
  return ir::to_string(network);
}

constexpr std::array<std::string_view, 4> stages{"model", "optimised", "network", "llvm"};

std::variant<std::string, backends::Refusal> emitted(const std::string& target, ir::Model model,
                                                     const ir::PipelineOptions& passes) {
  if (std::ranges::count(stages, target) == 0) {
    return exports::export_model(target, std::move(model), passes);
  }
  return stage_text(target, std::move(model), passes);
}

std::vector<std::string_view> emit_targets() {
  std::vector<std::string_view> targets(stages.begin(), stages.end());
  std::ranges::copy(exports::formats(), std::back_inserter(targets));
  return targets;
}

}  // namespace

Exit emit_command(Flags& flags) {
  std::string target;
  std::vector<std::string> paths;
  frontend::Request request;
  std::optional<std::string> output;
  ir::PipelineOptions passes;
  flags.choice("--to", "TARGET", emit_targets(),
               [&](std::size_t index) { target = emit_targets()[index]; });
  add_model_paths(flags, paths);
  add_request(flags, request);
  add_output(flags, output);
  add_disable_pass(flags, passes);
  flags.parse();
  if (target.empty()) {
    throw frontend::UsageError("--to is missing",
                               "choose " + frontend::quoted_list(emit_targets()));
  }
  check_request(flags);
  if (output) check_output_path(*output, paths);

  frontend::Program program = frontend::Program::from_files(paths);
  std::optional<ir::Model> model = program.model(request);
  print_diagnostics(program);
  if (!model) return Exit::Error;
  try {
    const auto outcome = emitted(target, std::move(*model), passes);
    if (const auto* text = std::get_if<std::string>(&outcome)) {
      print_result(*text, output);
      return Exit::Fine;
    }
    const auto& refusal = std::get<backends::Refusal>(outcome);
    program.diagnostics().add({frontend::codes::cannot_export, refusal.span, refusal.reason});
  } catch (const ir::ModelError& error) {
    program.diagnostics().add(diagnose(error));
  }
  print_diagnostics(program);
  return Exit::Error;
}

}  // namespace ftm::driver
