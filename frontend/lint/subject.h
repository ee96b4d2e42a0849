#pragma once

#include "frontend/elaborate/job.h"
#include "frontend/lint/audience.h"
#include "frontend/lint/mentions.h"

namespace ftm::frontend::lint {

/// The file that is linted. It has no syntax errors.
struct Subject {
  explicit Subject(const Workspace& workspace)
      : workspace(workspace),
        mentions(workspace.sources, workspace.main),
        audience(workspace.sources, workspace.main) {}

  const std::vector<syntax::Declaration>& declarations() const {
    return workspace.main.file.declarations;
  }
  bool holds(ir::Span span) const { return span.file == workspace.main.file.id; }
  void warn(Diagnostic diagnostic) const { workspace.reporter.add(std::move(diagnostic)); }

  const Workspace& workspace;
  Mentions mentions;
  Audience audience;
};

/// Whether a file that imports this one may read the faults of the component.
bool is_open_to_others(Subject& subject, const syntax::Declaration& component);

Diagnostic fault_without_effect(ir::Span span, std::string_view name);

class Survey;

/// Declarations, alarms and parts that nothing mentions.
void warn_of_unused(Subject& subject, const Survey& survey);

/// Tasks that nothing makes due or that have no action, and events with a deciding literal.
void warn_of_idle_text(Subject& subject);

/// Lives and rates of faults whose unit looks wrong.
void warn_of_slips(Subject& subject);

}  // namespace ftm::frontend::lint
