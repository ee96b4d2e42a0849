#pragma once

#include <string>
#include <vector>

#include "driver/plan/planner.h"
#include "frontend/program.h"
#include "ir/error.h"

// What the front end and the engines have to say about a model, for standard error.
namespace ftm::driver {

/// Prints those not yet printed.
void print_diagnostics(frontend::Diagnostics& diagnostics, const frontend::Sources& sources);
void print_diagnostics(frontend::Program& program);

/// For a command that takes the model as it stands, with one value for each parameter.
void warn_of_dropped_uncertainty(const ir::Model& model, frontend::Program& program);

frontend::Diagnostic diagnose(const ir::ModelError& error);
frontend::Diagnostic diagnose(const Unanswerable& error, Engine allowed);

/// What `--explain-plan` shows for one scenario.
std::string render_plan(const std::string& heading, const std::vector<QuestionPlan>& plan,
                        const frontend::Sources& sources);

}  // namespace ftm::driver
