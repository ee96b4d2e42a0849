#include "frontend/lint/lint.h"

#include "frontend/lint/survey.h"

namespace ftm::frontend::lint {

void run(Workspace& workspace, const Modules& modules, const std::function<bool()>& check) {
  Subject subject(workspace);
  Survey survey(subject, modules);
  workspace.survey = &survey;
  const bool is_sound = check();
  workspace.survey = nullptr;
  if (!is_sound) return;
  warn_of_unused(subject, survey);
  warn_of_idle_text(subject);
  warn_of_slips(subject);
  survey.report();
}

void observe(Survey& survey, const Job& job, const ir::Scenario& scenario) {
  survey.add(job, scenario.model);
  for (const ir::Variant& variant : scenario.variants) survey.add(job, variant.model);
}

void observe_count(Survey& survey, ir::Span span, ir::ExprId result, std::size_t events) {
  survey.add_count(span, result, events);
}

bool may_be_enclosed(const Workspace& workspace, const Job& job) {
  return job.subject == nullptr && workspace.survey != nullptr && workspace.survey->is_of_library();
}

}  // namespace ftm::frontend::lint
