#include "frontend/studies/plan.h"

#include <algorithm>
#include <map>
#include <numeric>

#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/source/codes/decisions.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/studies.h"

namespace ftm::frontend {
namespace {

std::optional<Setting> parameter_to_vary(const Workspace& workspace, const Module& module,
                                         const syntax::Vary& vary) {
  const Symbol* symbol = resolve(module, Space::Value, vary.parameter, workspace.reporter);
  if (symbol == nullptr) return std::nullopt;
  const auto* constant = symbol->declaration->as<syntax::Constant>();
  const std::string name = to_string(vary.parameter);
  if (constant != nullptr && constant->kind != syntax::Constant::Kind::Const) {
    return Setting{name, *symbol, &vary.values};
  }
  workspace.reporter.add(
      Diagnostic(codes::bad_vary, vary.parameter.span, fmt::format("`{}` is not a parameter", name))
          .also(symbol->span, "declared here")
          .cured("declare it with `param` to let it vary"));
  return std::nullopt;
}

}  // namespace

Plan::Plan(const Workspace& workspace, const Module& module, const syntax::Study& study,
           const Overrides& overrides, bool errors_only)
    : workspace_(&workspace),
      name_(study.name.text),
      job_{.module = &module, .settings = overrides.settings, .errors_only = errors_only} {
  read_heading(overrides.subject != nullptr ? *overrides.subject : study.subject,
               overrides.under != nullptr ? *overrides.under : study.under);
  if (overrides.under != nullptr) {
    for (const syntax::PolicySum& sum : study.under) {
      for (const syntax::Path& path : sum.policies) {
        const Policy* rival = workspace.catalogue.policy(module, path, workspace.reporter);
        if (rival != nullptr) job_.rivals.push_back(rival);
      }
    }
  }
  read_lines(study);
  read_grid(study);
}

Plan::Plan(const Workspace& workspace, std::vector<MeasureLine> measures,
           const Overrides& overrides)
    : workspace_(&workspace),
      job_{.module = &workspace.main,
           .settings = overrides.settings,
           .measures = std::move(measures)} {
  const std::vector<syntax::PolicySum> none;
  read_heading(*overrides.subject, overrides.under != nullptr ? *overrides.under : none);
}

void Plan::read_heading(const syntax::TypeUse& subject,
                        const std::vector<syntax::PolicySum>& under) {
  Reporter& reporter = workspace_->reporter;
  job_.subject = &subject;
  job_.type = workspace_->catalogue.type(*job_.module, subject.type, reporter);
  if (under.empty()) alternatives_.emplace_back();
  for (const syntax::PolicySum& sum : under) {
    Alternative alternative;
    for (const syntax::Path& path : sum.policies) {
      const Policy* policy = workspace_->catalogue.policy(*job_.module, path, reporter);
      if (policy == nullptr || policy->type == nullptr) continue;
      alternative.name += (alternative.name.empty() ? "" : " + ") + to_string(path);
      alternative.policies.push_back({policy, path.span});
      job_.rivals.push_back(policy);
    }
    if (std::ranges::count(alternatives_, alternative.name, &Alternative::name) > 0) {
      reporter.add(codes::listed_twice, sum.span, "this policy is in the list already",
                   "name it once");
    } else if (alternative.policies.size() == sum.policies.size()) {
      alternatives_.push_back(std::move(alternative));
    }
  }
}

void Plan::read_lines(const syntax::Study& study) {
  Reporter& reporter = workspace_->reporter;
  std::map<std::string_view, ir::Span> names;
  bool asks = false;
  for (const syntax::StudyLine& line : study.lines) {
    asks = asks || line.as<syntax::Vary>() == nullptr;
    if (const auto* measure = line.as<syntax::Measure>()) {
      const syntax::Name& name = measure->name;
      const auto [first, is_new] = names.emplace(name.text, name.span);
      if (!is_new) reporter.add(name_clash(name.text, name.span, first->second));
      job_.measures.push_back({name.text, name.span, &measure->value});
    } else if (const auto* require = line.as<syntax::Require>()) {
      job_.requirements.push_back(&require->condition);
    } else if (const auto* broken = line.as<syntax::Broken>(); broken != nullptr && broken->name) {
      job_.measures.push_back({broken->name->text, broken->name->span});
    } else if (const auto* goal = line.as<syntax::Objective>()) {
      if (job_.objective != nullptr) {
        reporter.add(Diagnostic(codes::bad_objective, line.span, "a study has only one objective")
                         .also(job_.objective->value.span, "this is the first")
                         .cured("bound one of them with `require`"));
      }
      job_.objective = goal;
    }
  }
  if (!asks) {
    reporter.add(codes::empty_study, study.name.span,
                 fmt::format("the study `{}` asks for nothing", study.name.text),
                 "add a line such as `measure risk = unreliability(at: 1 year)`");
  }
}

void Plan::read_grid(const syntax::Study& study) {
  Reporter& reporter = workspace_->reporter;
  std::vector<Setting> settings;
  std::vector<const syntax::Declaration*> parameters;
  for (const syntax::StudyLine& line : study.lines) {
    const auto* vary = line.as<syntax::Vary>();
    const auto setting =
        vary != nullptr ? parameter_to_vary(*workspace_, *job_.module, *vary) : std::nullopt;
    if (!setting) continue;
    const syntax::Declaration* parameter = setting->parameter.declaration;
    const auto sets_it = [parameter](const Setting& set) {
      return set.parameter.declaration == parameter;
    };
    if (std::ranges::any_of(settings, sets_it)) {
      reporter.add(codes::bad_vary, vary->parameter.span,
                   fmt::format("`{}` is varied twice", setting->name),
                   "join the values in one list");
    } else if (std::ranges::none_of(job_.settings, sets_it)) {
      settings.push_back(*setting);
      parameters.push_back(parameter);
    }
  }
  for (const Setting& setting : settings) {
    std::vector<const syntax::Declaration*> others = parameters;
    std::erase(others, setting.parameter.declaration);
    if (const auto range = range_to_search(*workspace_, job_, setting, others)) {
      if (range->is_sound) add_range(setting, *range);
      continue;
    }
    std::vector<Value> values = values_to_vary(*workspace_, job_, *setting.source, others);
    if (size() * values.size() > limits::grid_points) {
      reporter.add(codes::past_limit, setting.source->span,
                   fmt::format("the study has more than {} scenarios", limits::grid_points),
                   "use fewer values, or vary the parameters in separate studies");
      return;
    }
    if (!values.empty()) varied_.push_back({setting, std::move(values)});
  }
}

void Plan::add_range(const Setting& setting, const SearchRange& range) {
  if (freedoms_.size() == limits::search_ranges) {
    workspace_->reporter.add(
        codes::past_limit, setting.source->span,
        fmt::format("the study has more than {} continuous ranges", limits::search_ranges),
        "give some of them a `step`, or search them in separate studies");
    return;
  }
  const double middle = std::midpoint(range.low, range.high);
  varied_.push_back({setting, {constant_quantity(middle, range.dimension)}});
  freedoms_.push_back({{setting.name, middle, to_ir(range.dimension), declared_at(setting)},
                       range.low,
                       range.high});
}

std::vector<std::vector<ir::Parameter>> Plan::trial_values() const {
  std::vector<std::vector<ir::Parameter>> trials;
  for (const ir::Freedom& freedom : freedoms_) {
    for (const double end : {freedom.low, freedom.high}) {
      trials.emplace_back(1, freedom.parameter).front().value = end;
    }
  }
  return trials;
}

std::size_t Plan::size() const {
  std::size_t points = job_.type == nullptr ? 0 : alternatives_.size();
  for (const Varied& axis : varied_) points *= axis.values.size();
  return points;
}

Outcome Plan::elaborate(std::size_t point, std::span<const ir::Parameter> values) const {
  Job job = job_;
  job.values.assign(values.begin(), values.end());
  std::size_t stride = size() / alternatives_.size();
  const Alternative& alternative = alternatives_.at(point / stride);
  job.policies = alternative.policies;
  for (const Varied& axis : varied_) {
    stride /= axis.values.size();
    const std::size_t index = point / stride % axis.values.size();
    Setting& setting = job.settings.emplace_back(axis.setting);
    setting.value = axis.values[index];
    if (const auto* list = setting.source->as<syntax::List>()) setting.source = &list->items[index];
    const auto given = std::ranges::find(values, declared_at(setting), &ir::Parameter::declared);
    if (const auto* listed = setting.value->as<Quantity>(); listed && given != values.end()) {
      setting.value = constant_quantity(given->value, listed->dimension);
    }
  }
  Outcome outcome = frontend::elaborate(*workspace_, job);
  if (outcome.scenario) {
    outcome.scenario->study = name_;
    outcome.scenario->policy = alternative.name;
    outcome.scenario->freedoms = freedoms_;
  }
  return outcome;
}

std::vector<std::size_t> Plan::trial_points() const {
  constexpr std::size_t small_grid = 200;
  std::set<std::size_t> points;
  for (std::size_t point = 0; point < size() && size() <= small_grid; ++point) points.insert(point);
  const std::size_t block = size() / std::max<std::size_t>(alternatives_.size(), 1);
  for (std::size_t first = 0; first < size(); first += block) {
    points.insert({first, first + block - 1});
    std::size_t stride = block;
    for (const Varied& axis : varied_) {
      const std::size_t count = axis.values.size();
      stride /= count;
      points.insert(
          {first + std::min<std::size_t>(1, count - 1) * stride, first + (count - 1) * stride});
    }
  }
  return {points.begin(), points.end()};
}

std::vector<Setting> Plan::varied() const {
  std::vector<Setting> settings;
  settings.reserve(varied_.size());
  for (const Varied& axis : varied_) settings.push_back(axis.setting);
  return settings;
}

}  // namespace ftm::frontend
