#include "backends/sim/trace.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/sampling/estimate.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "driver/cli/run_flags.h"
#include "driver/field/field_data.h"
#include "driver/output/labels.h"
#include "driver/output/timeline.h"
#include "ir/nets.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_entries = 100'000;

/// Without any pass, so that the timeline has all that the model says, whatever is measured.
ir::Network whole_network(const ir::Model& model) {
  std::vector<ir::QuestionId> questions;
  for (ir::QuestionId id = 0; id < model.questions.size(); ++id) {
    const ir::Question& question = model.questions[id];
    if (!sampling::refusal(question) && question.evidence.empty()) questions.push_back(id);
  }
  if (questions.empty()) {
    throw frontend::UsageError("no measure says how long the run is",
                               "add one, such as --measure 'failures(within: 1 year)'");
  }
  ir::PipelineOptions options;
  for (const ir::PassInfo& pass : ir::passes()) options.disabled.emplace(pass.name);
  ir::Model watched = ir::with_questions(model, questions);
  ir::ask_for_firings(watched);
  return ir::compile(std::move(watched), ir::Purpose::Simulation, options);
}

/// The timeline keeps what happened before an error.
void record(const ir::Model& model, std::uint64_t seed, Timeline& timeline) {
  const ir::Network network = whole_network(model);
  const auto keep = [&](const sim::TraceEntry& entry) {
    timeline.cut_short = timeline.entries.size() == most_entries;
    if (!timeline.cut_short) timeline.entries.push_back(entry);
    timeline.end = entry.time;
    return !timeline.cut_short;
  };
  timeline.end = sim::trace(network, sampling::recording_for(network), seed, keep);
}

}  // namespace

Exit trace_command(const Invocation& invocation) {
  frontend::Program program = program_with_data(invocation.paths);
  frontend::Request request = invocation.request;
  if (request.measures.empty() && !request.study && program.studies().empty()) {
    request.measures = {"mttf()"};
  }
  std::optional<frontend::Scenarios> scenarios = program.select(request);
  const std::optional<ir::Scenario> scenario = scenarios ? scenarios->make(0) : std::nullopt;
  print_diagnostics(program);
  if (!scenario) return Exit::Error;
  warn_of_dropped_uncertainty(scenario->model, program);
  const auto has_evidence = [](const ir::Question& asked) { return !asked.evidence.empty(); };
  if (std::ranges::any_of(scenario->model.questions, has_evidence)) {
    print_message(Message::Note, "a trace is a run of the model alone, without the evidence");
  }
  if (scenarios->size() > 1) {
    print_message(Message::Note,
                  fmt::format("this is the first of {} scenarios", scenarios->size()),
                  "--study, --under and --set pick another");
  }

  const Labels labels(
      {scenario->study, scenario->model.name, {{scenario->policy, scenario->parameters}}});
  Timeline timeline{fmt::format("{}: one run, seed {}", labels.heading, invocation.run.seed)};
  try {
    record(scenario->model, invocation.run.seed, timeline);
  } catch (const ir::ModelError& error) {
    program.diagnostics().add(diagnose(error));
    timeline.cut_short = true;
  }
  const bool failed = program.diagnostics().has_errors();
  const std::optional<std::string> file = failed ? std::nullopt : invocation.output;
  switch (invocation.format) {
    case Format::Text:
      print_result(to_text(timeline, !file && has_colour(Stream::Out)), file);
      break;
    case Format::Json: print_result(to_json(timeline), file); break;
    case Format::Csv: print_result(to_csv(timeline), file); break;
  }
  if (timeline.cut_short && invocation.format == Format::Csv) {
    print_message(Message::Warning, "the timeline is cut short");
  }
  print_diagnostics(program);
  return failed ? Exit::Error : Exit::Fine;
}

}  // namespace ftm::driver
