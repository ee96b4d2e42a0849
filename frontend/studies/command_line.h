#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "frontend/program.h"
#include "frontend/studies/plan.h"
#include "frontend/syntax/parse.h"

namespace ftm::frontend {

/// A request, parsed. Each flag's text becomes a source, so that errors can point into it.
class CommandLine {
 public:
  CommandLine(const Request& request, Sources& sources, Diagnostics& diagnostics);
  CommandLine(const CommandLine&) = delete;

  // These need a request without syntax errors, and throw UsageError.

  /// With `needs_subject`, the subject defaults to the file's last component.
  Overrides overrides(const Module& main, bool needs_subject);
  std::vector<const syntax::Study*> studies(const Module& main) const;

  std::vector<MeasureLine> measures() const;

 private:
  Request request_;
  std::vector<syntax::Expr> measures_;
  std::optional<syntax::TypeUse> subject_;
  std::optional<std::vector<syntax::PolicySum>> under_;
  std::vector<syntax::Setting> settings_;
};

}  // namespace ftm::frontend
