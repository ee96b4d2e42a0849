#include "frontend/elaborate/context.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/source/codes/model.h"

namespace ftm::frontend {

std::string_view Scope::text(ir::Span span) const { return context.workspace.sources.text(span); }

Poison Scope::report(Diagnostic diagnostic) const {
  if (diagnostic.severity == Severity::Warning && context.job.errors_only) return {};
  // The error may lie in the arguments rather than in the component.
  const auto is_involved = [&](const syntax::Parameter& parameter) {
    return text(diagnostic.primary.span).find(parameter.name.text) != std::string_view::npos;
  };
  if (instance != nullptr && instance->parent != nullptr &&
      !diagnostic.code->id.starts_with("E02") &&
      std::ranges::any_of(instance->type->syntax->parameters, is_involved)) {
    const ir::Part& part = model().parts[instance->id];
    diagnostic.secondary.push_back({part.span, fmt::format("in the part `{}`", part.name)});
  }
  context.workspace.reporter.add(std::move(diagnostic));
  return {};
}

Poison Scope::report(const Code& code, ir::Span span, std::string message, std::string cure) const {
  return report(Diagnostic(code, span, std::move(message)).cured(std::move(cure)));
}

Context::Context(const Workspace& workspace, const Job& job)
    : workspace(workspace), job(job), cells(workspace.reporter) {}

Context::~Context() = default;

void Context::spend(std::size_t count, ir::Span span) {
  size += count;
  if (size <= limits::elements) return;
  workspace.reporter.add(
      codes::past_limit, span,
      fmt::format("the model has more than {} parts, members, phases and actions",
                  limits::elements),
      "make its arrays smaller, or study one subsystem at a time");
  throw TooLarge{};
}

ir::ExprId Context::stand_in_event() {
  ir::Model& model = scenario.model;
  model.faults.push_back({.phases = {{.law = {ir::Exponential{1}}}}});
  certainty.push_back(Certainty::Nothing);
  return model.exprs.leaf(ir::Op::Failed, static_cast<ir::FaultId>(model.faults.size() - 1));
}

}  // namespace ftm::frontend
