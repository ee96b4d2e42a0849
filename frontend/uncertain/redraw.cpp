#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <set>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/formulas.h"
#include "frontend/uncertain/uncertain.h"
#include "ir/error.h"

namespace ftm::frontend {
namespace {

/// Elaborates without a word to the user.
class Rehearsal {
 public:
  Rehearsal(const Workspace& workspace, Job job, std::span<const ir::Parameter> values)
      : workspace_{workspace.sources, workspace.main, workspace.catalogue, reporter_,
                   workspace.field},
        job_(std::move(job)) {
    job_.values.insert(job_.values.begin(), values.begin(), values.end());
  }

  std::optional<ir::Scenario> run(std::function<void(Context&)> inspect = {}) {
    job_.inspect = std::move(inspect);
    return elaborate_once(workspace_, job_).scenario;
  }
  Reporter& reporter() { return reporter_; }

 private:
  Reporter reporter_;
  Workspace workspace_;
  Job job_;
};

ir::Model& model_number(ir::Scenario& scenario, std::size_t source) {
  return source == 0 ? scenario.model : scenario.variants[source - 1].model;
}

/// The places of the formulas that read a parameter themselves, and whether that is sure. If it is
/// not, the reading may lie within a statistic.
using Readers = std::map<ir::Span, bool>;

/// The parameters are given unknown
/// values, which spread to all that is made from them.
Readers find_readers(const Workspace& workspace, const Job& job,
                     std::span<const ir::UncertainParameter> parameters) {
  std::vector<ir::Parameter> unknown;
  for (const ir::UncertainParameter& one : parameters) {
    if (!one.is_latent) unknown.emplace_back(one.parameter).value = std::nan("");
  }
  Readers readers;
  if (unknown.empty()) return readers;
  Rehearsal(workspace, job, unknown).run([&](Context& context) {
    const Scope scope = formula_scope(context, context.instances.front());
    const auto look_at = [&](const syntax::Expr& expr, ir::Span place) {
      const Value value = evaluate(scope, expr).value;
      const auto* quantity = value.as<Quantity>();
      if (value.is_poison() ||
          (quantity != nullptr && quantity->stage == Quantity::Stage::Unknown)) {
        readers.emplace(place, !value.is_poison());
      }
    };
    for (const MeasureLine& line : job.measures) look_at(*line.value, line.value->span);
    for (const syntax::Expr* requirement : job.requirements) {
      const auto& comparison = *requirement->as<syntax::Comparison>();
      const ir::Span span = requirement->span;
      look_at(*comparison.left, {span.file, span.begin, span.begin});
      look_at(*comparison.right, {span.file, span.end, span.end});
    }
    if (job.objective != nullptr) look_at(job.objective->value, {});
  });
  return readers;
}

bool holds_statistic(const ir::Scenario& scenario, const ir::Formula& formula) {
  return std::ranges::any_of(scenario.formulas.cone(formula.expr), [&](ir::ExprId id) {
    const ir::Node& node = scenario.formulas[id];
    return node.op == ir::Op::Answer && ir::source_of(node.index) != ir::findings_source &&
           scenario.question(node.index).kind == ir::Question::Kind::Statistic;
  });
}

bool take_means(ir::Scenario& scenario, const Readers& places, Reporter& reporter) {
  bool is_sound = true;
  const auto take = [&](ir::Formula& formula, ir::Span place, ir::Span span) {
    const auto reader = places.find(place);
    if (reader == places.end() || (!reader->second && holds_statistic(scenario, formula))) return;
    is_sound &= take_statistic(scenario, reporter, {}, formula, span);
  };
  for (ir::Measure& measure : scenario.measures) take(measure.formula, measure.span, measure.span);
  for (ir::Requirement& requirement : scenario.requirements) {
    const ir::Span span = requirement.span;
    take(requirement.left, {span.file, span.begin, span.begin}, span);
    take(requirement.right, {span.file, span.end, span.end}, span);
  }
  if (scenario.objective) take(scenario.objective->formula, {}, scenario.objective->span);
  return is_sound;
}

ir::ModelError draw_error(Reporter& reporter, std::span<const ir::Parameter> values) {
  Diagnostics found;
  reporter.flush(found);
  const auto first = std::ranges::find_if(found.all(), [](const Diagnostic& diagnostic) {
    return diagnostic.code->id.starts_with('E');
  });
  const std::string draw = values.size() == 1 && values[0].declared.known()
                               ? fmt::format("`{}` may be {:.3g}", values[0].name, values[0].value)
                               : "the uncertain parameters may take other values";
  return {ir::ModelError::Kind::BadDraw,
          first != found.all().end() ? first->primary.span : ir::Span{},
          first != found.all().end() ? fmt::format("{}, and then {}", draw, first->message) : draw,
          "bound the value with `min` or `max`, or choose a bounded law; `param p: probability ~ "
          "LAW` cuts a law at 1"};
}

/// Two `with`s that give one value share their model, so the models would change places.
ir::ModelError coincidence_error(const ir::Scenario& scenario) {
  return {ir::ModelError::Kind::BadDraw,
          scenario.measures.empty() ? ir::Span{} : scenario.measures.back().span,
          "a `with` that reads an uncertain parameter gives another value of this study for some "
          "draws only",
          "multiply by a second parameter in the model, and change that one"};
}

std::vector<ir::UncertainParameter> parameters_in(ir::Scenario& scenario) {
  std::vector<ir::UncertainParameter> all;
  std::set<std::pair<ir::Span, std::string>> seen;
  for (std::size_t source = 0; source <= scenario.variants.size(); ++source) {
    const ir::Model& model = scenario.model_in(source);
    if (!model.uncertainty) continue;
    for (const ir::UncertainParameter& one : model.uncertainty->all) {
      if (seen.emplace(one.parameter.declared, one.parameter.name).second) all.push_back(one);
    }
  }
  return all;
}

}  // namespace

bool complete_uncertainty(const Workspace& workspace, const Job& job, ir::Scenario& scenario) {
  const std::vector<ir::UncertainParameter> all = parameters_in(scenario);
  const Readers means = find_readers(workspace, job, all);
  if (!take_means(scenario, means, workspace.reporter)) return false;

  const auto is_drawn = [](const ir::UncertainParameter& one) { return !one.is_latent; };
  std::function<ir::Scenario(std::span<const ir::Parameter>)> redraw;
  for (std::size_t source = 0; source <= scenario.variants.size(); ++source) {
    ir::Model& model = model_number(scenario, source);
    // The values of a `with` may be made from any parameter, as in `with (rate: 2 * rate)`.
    const bool inherits = source > 0 && std::ranges::any_of(all, is_drawn);
    if (!model.uncertainty && !inherits) continue;
    if (!redraw) {
      redraw = [workspace, job, means, variants = scenario.variants.size(),
                lock = std::make_shared<std::mutex>()](auto values) {
        const std::lock_guard guard(*lock);
        Rehearsal rehearsal(workspace, job, values);
        std::optional<ir::Scenario> drawn = rehearsal.run();
        if (!drawn) throw draw_error(rehearsal.reporter(), values);
        if (drawn->variants.size() != variants) throw coincidence_error(*drawn);
        take_means(*drawn, means, rehearsal.reporter());
        return std::move(*drawn);
      };
    }
    ir::Uncertainty& uncertainty = uncertainty_in(model);
    std::ranges::copy_if(inherits ? all : uncertainty.all,
                         std::back_inserter(uncertainty.parameters), is_drawn);
    uncertainty.all = all;
    uncertainty.redraw = redraw;
    uncertainty.source = source;
  }
  return true;
}

}  // namespace ftm::frontend
