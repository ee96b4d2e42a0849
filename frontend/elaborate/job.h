#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "frontend/elaborate/value.h"
#include "frontend/names/catalogue.h"

namespace ftm::frontend {

namespace field {
class Provider;
}
namespace lint {
class Survey;
}

struct Context;

/// The program that a job is part of.
struct Workspace {
  const Sources& sources;
  const Module& main;
  const Catalogue& catalogue;
  Reporter& reporter;
  /// Without one, no log is read and each fit is a stand-in.
  field::Provider* field = nullptr;
  /// Is shown each model that has no errors.
  lint::Survey* survey = nullptr;
};

/// Another value for a `param`.
struct Setting {
  std::string name;
  Symbol parameter;
  const syntax::Expr* source = nullptr;
  /// From `vary`. Without it, `source` is evaluated in the main file.
  std::optional<Value> value;
};

/// As in ir::Parameter::declared.
inline ir::Span declared_at(const Setting& setting) {
  return setting.parameter.declaration->as<syntax::Constant>()->name.span;
}

struct MeasureLine {
  std::string_view name;
  /// No place for a measure from the command line, whose name is its text.
  ir::Span name_span;
  /// Null for a line with a syntax error.
  const syntax::Expr* value = nullptr;
};

struct AppliedPolicy {
  const Policy* policy = nullptr;
  ir::Span span;
};

/// One component to flatten, with the questions about it.
struct Job {
  const ComponentType* type = nullptr;
  /// The file in which the subject's arguments and the measures are read.
  const Module* module = nullptr;
  /// Null to check a component on its own, with unknown values where it has no defaults.
  const syntax::TypeUse* subject = nullptr;
  std::vector<AppliedPolicy> policies;
  /// All policies that the study compares; `times` may name what only another one has.
  std::vector<const Policy*> rivals;
  std::vector<Setting> settings;
  /// For parameters without a setting. Unlike settings, they are not listed in the scenario.
  std::vector<ir::Parameter> values;
  std::vector<MeasureLine> measures;
  std::vector<const syntax::Expr*> requirements;
  const syntax::Objective* objective = nullptr;
  /// Nobody needs the result: warnings go unreported.
  bool errors_only = false;
  /// Sees the flattened model with its instances, of which the root is the first.
  std::function<void(Context&)> inspect;
};

struct Outcome {
  /// Nothing after an error. Money has no currency in it if the model has no costs.
  std::optional<ir::Scenario> scenario;
  std::set<const ComponentType*> types_used;
  std::set<const syntax::Declaration*> parameters_read;
  std::string_view currency;
  bool too_large = false;
};

Outcome elaborate(const Workspace& workspace, const Job& job);

/// Reports the errors in the constants and parameters of a file. False if they are too large.
bool check_constants(const Workspace& workspace, const Module& module, bool errors_only,
                     const std::vector<Setting>& settings);

/// The values of a `vary` line under the job's settings, or none after an error. They may not
/// depend on the parameters in `others`.
std::vector<Value> values_to_vary(const Workspace& workspace, const Job& job,
                                  const syntax::Expr& values,
                                  const std::vector<const syntax::Declaration*>& others);

}  // namespace ftm::frontend
