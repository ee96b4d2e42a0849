#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/elaborate/job.h"
#include "frontend/studies/search_range.h"

namespace ftm::frontend {

/// What the command line changes in a study.
struct Overrides {
  const syntax::TypeUse* subject = nullptr;
  const std::vector<syntax::PolicySum>* under = nullptr;
  std::vector<Setting> settings;
};

/// A study, or the measures of the command line, with its grid of policies and parameters.
class Plan {
 public:
  /// After an error the plan has fewer points, or none, but what is left can still be checked.
  Plan(const Workspace& workspace, const Module& module, const syntax::Study& study,
       const Overrides& overrides, bool errors_only);

  /// `overrides` has a subject.
  Plan(const Workspace& workspace, std::vector<MeasureLine> measures, const Overrides& overrides);

  const std::string& name() const { return name_; }
  std::size_t size() const;
  std::size_t policies() const { return alternatives_.size(); }

  Outcome elaborate(std::size_t point, std::span<const ir::Parameter> values = {}) const;

  /// The first, and others that together show nearly every error: all of a small grid, and the
  /// edges of a large one.
  std::vector<std::size_t> trial_points() const;

  /// Each end of each continuous range.
  std::vector<std::vector<ir::Parameter>> trial_values() const;

  /// Those of `vary`, without values.
  std::vector<Setting> varied() const;

 private:
  struct Alternative {
    std::string name;
    std::vector<AppliedPolicy> policies;
  };
  struct Varied {
    Setting setting;
    std::vector<Value> values;
  };

  void read_heading(const syntax::TypeUse& subject, const std::vector<syntax::PolicySum>& under);
  void read_lines(const syntax::Study& study);
  void read_grid(const syntax::Study& study);
  void add_range(const Setting& setting, const SearchRange& range);

  const Workspace* workspace_;
  std::string name_;
  /// What all points share.
  Job job_;
  std::vector<Alternative> alternatives_;
  /// A continuous range is among them, with just its middle.
  std::vector<Varied> varied_;
  std::vector<ir::Freedom> freedoms_;
};

}  // namespace ftm::frontend
