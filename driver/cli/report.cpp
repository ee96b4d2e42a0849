#include "driver/cli/report.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/common/evidence.h"
#include "driver/cli/console.h"
#include "driver/output/grid.h"
#include "driver/output/labels.h"
#include "frontend/source/codes/analysis.h"
#include "frontend/source/codes/evidence.h"
#include "frontend/source/codes/uncertainty.h"
#include "frontend/source/render.h"
#include "ir/uncertainty.h"

namespace ftm::driver {

namespace codes = frontend::codes;
using frontend::Diagnostic;

void print_diagnostics(frontend::Diagnostics& diagnostics, const frontend::Sources& sources) {
  const auto colour = has_colour(Stream::Error) ? frontend::Colour::On : frontend::Colour::Off;
  print_aside(frontend::render_text(diagnostics.take(), sources, colour));
}

void print_diagnostics(frontend::Program& program) {
  print_diagnostics(program.diagnostics(), program.sources());
}

void warn_of_dropped_uncertainty(const ir::Model& model, frontend::Program& program) {
  if (!ir::is_uncertain(model)) return;
  const std::vector<ir::UncertainParameter>& parameters = model.uncertainty->parameters;
  const ir::Parameter& first = parameters.front().parameter;
  const char* rest = parameters.size() == 1
                         ? "is fixed at its mean"
                         : "and the other uncertain ones are fixed at their means";
  program.diagnostics().add(
      Diagnostic(codes::uncertainty_dropped, first.declared,
                 fmt::format("the parameter `{}` {} here", first.name, rest))
          .cured(fmt::format("choose a value with `--set {}=VALUE`", first.name)));
  print_diagnostics(program);
}

Diagnostic diagnose(const ir::ModelError& error) {
  if (const auto* conflict = dynamic_cast<const backends::ImpossibleEvidence*>(&error)) {
    Diagnostic diagnostic(codes::impossible_evidence, error.span, error.what());
    for (const ir::Span other : conflict->others) {
      diagnostic.secondary.push_back({other, "together with this"});
    }
    return std::move(diagnostic).cured(error.cure);
  }
  const frontend::Code* code = &codes::past_analysis_limit;
  if (error.kind == ir::ModelError::Kind::ZeroTimeLoop) code = &codes::instant_loop_in_run;
  if (error.kind == ir::ModelError::Kind::EndlessRun) code = &codes::endless_run;
  if (error.kind == ir::ModelError::Kind::BadDraw) code = &codes::bad_draw;
  if (error.kind == ir::ModelError::Kind::UnboundedMean) code = &codes::unbounded_mean;
  return Diagnostic(*code, error.span, error.what()).cured(error.cure);
}

Diagnostic diagnose(const Unanswerable& error, Engine allowed) {
  const ir::Span question = error.plan.question;
  if (allowed != Engine::Auto) {
    const backends::Refusal& refusal = *error.plan.steps.back().refusal;
    const bool is_elsewhere = refusal.span.known() && refusal.span != question;
    return Diagnostic(codes::engine_does_not_apply, is_elsewhere ? refusal.span : question,
                      fmt::format("the engine `{}` does not apply", name_of(allowed)))
        .labelled(refusal.reason)
        .also(is_elsewhere ? question : ir::Span{}, "needed for this measure")
        .cured("leave out --engine, and ftm chooses one that does");
  }
  Diagnostic diagnostic(codes::engine_does_not_apply, question,
                        "no engine can answer this measure");
  for (const Step& step : error.plan.steps) {
    std::string text = fmt::format("{}: {}", step.engine, step.refusal->reason);
    if (step.refusal->span.known() && step.refusal->span != question) {
      diagnostic.secondary.push_back({step.refusal->span, std::move(text)});
    } else {
      diagnostic.notes.push_back(std::move(text));
    }
  }
  diagnostic.cure = "`ftm explain E0704` says what each engine can solve";
  return diagnostic;
}

std::string render_plan(const std::string& heading, const std::vector<QuestionPlan>& plan,
                        const frontend::Sources& sources) {
  const bool colour = has_colour(Stream::Error);
  std::string out = styled("plan for " + heading, Style::Bold, colour) + "\n";
  for (const QuestionPlan& question : plan) {
    const std::string title =
        joined({std::string(sources.text(question.question)), question.variant}, " ");
    out += "  " + styled(title, Style::Plain, colour) + "\n";
    Grid grid;
    for (const Step& step : question.steps) {
      const std::string engine = "  " + step.engine;
      if (!step.refusal) {
        grid.add({engine, {"chosen", Style::Good}, step.details.empty() ? "" : step.details[0]});
        for (std::size_t i = 1; i < step.details.size(); ++i) grid.add({"", "", step.details[i]});
        continue;
      }
      const ir::Span span = step.refusal->span;
      const bool has_place = span.known() && span != question.question;
      grid.add({engine, "no",
                step.refusal->reason + (has_place ? " (" + sources.place(span) + ")" : "")});
    }
    out += grid.render(colour);
  }
  return out + "\n";
}

}  // namespace ftm::driver
