#pragma once

#include <functional>

#include "frontend/elaborate/job.h"

// Warnings of what is legal but likely a mistake.
namespace ftm::frontend::lint {

/// Calls `check`, which elaborates all of the workspace. If that finds no error, warns of the
/// main file, which must have loaded without errors.
void run(Workspace& workspace, const Modules& modules, const std::function<bool()>& check);

/// For each scenario that is elaborated without errors.
void observe(Survey& survey, const Job& job, const ir::Scenario& scenario);

/// For each comparison of a count with a number, as a model keeps no trace of one that is constant.
void observe_count(Survey& survey, ir::Span span, ir::ExprId result, std::size_t events);

/// Whether the job checks a component of a library on its own. An importer may put it into one
/// that has the crews that it lacks.
bool may_be_enclosed(const Workspace& workspace, const Job& job);

}  // namespace ftm::frontend::lint
