#include <algorithm>
#include <array>
#include <iterator>

#include "backends/export/drawing.h"
#include "backends/export/export.h"
#include "backends/jit/simulator.h"
#include "backends/sampling/estimate.h"
#include "driver/cli/commands.h"
#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "driver/cli/values.h"
#include "driver/field/field_data.h"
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
  targets.insert(targets.end(), {"dot", "svg"});
  return targets;
}

void add_drawing_options(Flags& flags, exports::DrawingOptions& options) {
  flags.value("--top", "NAME", "Draw only this gate, part or alarm, and what lies below it",
              [&options](const std::string& name) { options.top = name; });
  flags.value("--depth", "N", "Draw only so many levels below the top",
              [&options](const std::string& text) {
                options.depth = parse_count("--depth", text, 1, 1'000'000);
              });
}

Exit emit_drawing(const std::string& target, const ir::Model& model,
                  const exports::DrawingOptions& options,
                  const std::optional<std::string>& output) {
  try {
    const exports::Drawing drawing =
        target == "dot" ? exports::draw_dot(model, options) : exports::draw_svg(model, options);
    print_result(drawing.text, output);
    if (drawing.omission.empty()) return Exit::Fine;
    print_message(Message::Warning, drawing.omission,
                  "--top NAME draws what lies below a triangle, and `--to dot` has all of it");
    return Exit::Fine;
  } catch (const exports::DrawingError& error) {
    print_message(Message::Error, error.what(), error.cure);
    return Exit::Error;
  }
}

}  // namespace

Exit emit_command(Flags& flags) {
  std::string target;
  std::vector<std::string> paths;
  frontend::Request request;
  std::optional<std::string> output;
  ir::PipelineOptions passes;
  exports::DrawingOptions drawing;
  flags.choice("--to", "TARGET", emit_targets(),
               [&](std::size_t index) { target = emit_targets()[index]; });
  add_model_paths(flags, paths);
  add_request(flags, request);
  add_output(flags, output);
  add_disable_pass(flags, passes);
  add_drawing_options(flags, drawing);
  flags.parse();
  if (target.empty()) {
    throw frontend::UsageError("--to is missing",
                               "choose " + frontend::quoted_list(emit_targets()));
  }
  const bool draws = target == "dot" || target == "svg";
  if (!draws && (flags.has("--top") || flags.has("--depth"))) {
    throw frontend::UsageError("--top and --depth are for pictures",
                               "use `--to svg` or `--to dot`");
  }
  check_request(flags);
  if (output) check_output_path(*output, paths);

  frontend::Program program = program_with_data(paths);
  std::optional<ir::Model> model = program.model(request);
  print_diagnostics(program);
  if (!model) return Exit::Error;
  const auto has_evidence = [](const ir::Question& asked) { return !asked.evidence.empty(); };
  if (std::erase_if(model->questions, has_evidence) > 0) {
    print_message(Message::Note, "`given` is left out: the measures stand without their evidence");
  }
  if (draws) return emit_drawing(target, *model, drawing, output);
  warn_of_dropped_uncertainty(*model, program);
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
