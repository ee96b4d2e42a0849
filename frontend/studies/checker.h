#pragma once

#include <optional>
#include <set>
#include <string_view>

#include "frontend/studies/plan.h"

namespace ftm::frontend {

struct Trial {
  /// That of the first point, unless it has errors.
  std::optional<ir::Scenario> first;
  /// That of the costs under any of the policies.
  std::string_view currency;
};

/// Elaborates a program piece by piece for its errors, and nothing twice without need.
class Checker {
 public:
  Checker(const Workspace& workspace, const Modules& modules, std::vector<Setting> settings = {})
      : workspace_(workspace), modules_(modules), settings_(std::move(settings)) {}

  /// With `errors_only`, nobody needs the results, and the first point is enough.
  Trial try_plan(const Plan& plan, bool errors_only);

  /// Warns of the settings that no plan has read.
  void warn_of_idle(const std::vector<Setting>& settings);

  /// All that the plans tried so far have not covered. `studies_done` are left out.
  void check_the_rest(const std::set<const syntax::Study*>& studies_done, bool errors_only);

 private:
  void record(const Outcome& outcome);
  void warn_of_idle(const std::vector<Setting>& settings,
                    const std::set<const syntax::Declaration*>& read);

  const Workspace& workspace_;
  const Modules& modules_;
  /// For `check_the_rest`.
  std::vector<Setting> settings_;
  std::set<const ComponentType*> types_checked_;
  std::set<const syntax::Declaration*> parameters_read_;
  /// Each further attempt would take as long, and report the same.
  bool too_large_ = false;
};

}  // namespace ftm::frontend
