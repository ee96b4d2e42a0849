#pragma once

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// These fill in an entry that the task or crew has been given.
void emit_task(const Scope& scope, const syntax::Task& text, ir::TaskId id);
void emit_crew(const Scope& scope, const syntax::Crew& text, ir::CrewId id);

void emit_running_cost(const Scope& scope, const syntax::RunningCost& text, ir::Span span);

/// Adds the label to the model if it is new. The name must outlive the job.
ir::LabelId label_of(Context& context, std::string_view name);

}  // namespace ftm::frontend
