#pragma once

#include "frontend/elaborate/context.h"

// `EXPR with (p: value)`: the subject is flattened again, and the expression is read in that model.
namespace ftm::frontend {

Value evaluate_with(const Scope& scope, const syntax::With& with, ir::Span span);

/// Where the formulas of a source are read: that of `scope` itself, or of a `with` within it.
Scope scope_of_source(const Scope& scope, std::size_t source);

/// Checks the models of all `with`s, and moves them into the scenario.
void collect_variants(Context& context, Outcome& outcome);

// These two are steps of `elaborate`, in job.cpp.

/// Builds the model, and gives its root.
const Instance& flatten_subject(Context& context);
/// Once the model has all its questions.
void check_model(Context& context);

}  // namespace ftm::frontend
