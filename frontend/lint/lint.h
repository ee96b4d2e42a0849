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

}  // namespace ftm::frontend::lint
