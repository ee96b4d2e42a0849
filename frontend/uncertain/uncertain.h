#pragma once

#include <optional>
#include <span>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/context.h"
#include "ir/uncertainty.h"

// Uncertain parameters. A model is flattened with one value for each, and remembers how to be
// flattened again with others.
namespace ftm::frontend {

/// The law in `param x ~ LAW` or `param x = mean(LAW)`; null for any other constant.
const syntax::Expr* law_of_parameter(const syntax::Constant& constant);

/// The mean of its law. The parameter is noted in the model.
Value uncertain_value(const Scope& scope, const syntax::Constant& constant);

/// The dimension of its law, without noting it.
std::optional<Dimension> uncertain_dimension(const Scope& scope, const syntax::Constant& constant);

/// Made on first use.
ir::Uncertainty& uncertainty_in(ir::Model& model);

/// The law of a fit at the job's values for its parameters, which are noted in the model.
ir::Law drawn_fit(const Scope& scope, const field::FitRequest& request, const field::Fit& fit);

/// `mean`, `quantile` and `influence`, and the laws that only a parameter can have.
std::span<const Function> statistic_functions();

/// Nothing if the call of `density` is not about an uncertain parameter.
std::optional<Value> density_of_parameter(const CallSite& site);

/// Turns the formula into the answer to a new question about it, or reports why it cannot.
bool take_statistic(ir::Scenario& scenario, Reporter& reporter, ir::Statistic statistic,
                    ir::Formula& formula, ir::Span span, std::size_t source = 0);

/// `elaborate` without its last step, which is the next function.
Outcome elaborate_once(const Workspace& workspace, const Job& job);

/// Gives each model of the scenario that needs it the means to be drawn again. A formula that reads
/// an uncertain parameter itself becomes its own mean. False after an error.
bool complete_uncertainty(const Workspace& workspace, const Job& job, ir::Scenario& scenario);

}  // namespace ftm::frontend
