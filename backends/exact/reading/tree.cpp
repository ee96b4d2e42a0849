#include "backends/exact/reading/tree.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/exact/curves/convolution.h"
#include "backends/exact/curves/delegated.h"
#include "backends/exact/reading/explain.h"
#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

/// For each module that has to be handed over whole, an obstacle in it.
std::vector<const Obstacle*> blocked_modules(const ir::Decomposition& decomposition,
                                             const std::vector<Obstacle>& obstacles,
                                             Reading reading) {
  const std::vector<ir::Module>& modules = decomposition.modules();
  const std::vector<bool> is_disjunct = disjuncts_of(decomposition.model(), modules[0].event);
  std::vector<const Obstacle*> blocked(modules.size());
  for (const Obstacle& obstacle : obstacles) {
    const Obstacle*& slot = blocked[decomposition.module_of(obstacle.node).value_or(0)];
    if (slot == nullptr) slot = &obstacle;
  }
  for (std::size_t i = modules.size(); i-- > 1 && reading == Reading::Passage;) {
    const ir::Module& module = modules[i];
    if (blocked[i] == nullptr || !module.can_end || is_disjunct[ir::index_of(module.event)])
      continue;
    if (blocked[*module.parent] == nullptr) blocked[*module.parent] = blocked[i];
  }
  std::vector<bool> is_within(modules.size());
  for (std::size_t i = 1; i < modules.size(); ++i) {
    is_within[i] = is_within[*modules[i].parent] || blocked[*modules[i].parent] != nullptr;
    if (is_within[i]) blocked[i] = nullptr;
  }
  return blocked;
}

}  // namespace

Trees::Trees(const ir::Model& model, const backends::SolverOptions& options, Delegate delegate)
    : model_(model),
      limits_{options.memory_budget, options.interrupt},
      delegate_(std::move(delegate)),
      curves_(limits_),
      diagrams_(limits_, !options.pipeline.disabled.contains(factoring)) {}

const Tree& Trees::of(ir::ExprId event, Reading reading, ir::Offline offline, Use use,
                      std::optional<double> bounded_at) {
  const std::tuple key{event, reading, offline, use};
  if (const auto known = trees_.find(key); known != trees_.end()) {
    if (!bounded_at && !known->second.diagram.is_exact()) throw TooLarge();
    return known->second;
  }
  Subject subject{model_, event, reading, offline};
  Translation translation = settled(subject, use);
  std::vector<DelegatedModule> delegated;
  if (!translation.obstacles.empty()) {
    if (!delegate_ || use == Use::Table) throw Refused(translation.obstacles[0].refusal);
    translation = with_delegates(subject, translation.obstacles, delegated);
  }
  Tree tree = grow(translation, translation.root, bounded_at);
  tree.delegated = std::move(delegated);
  return trees_[key] = std::move(tree);
}

Translation Trees::together(std::span<const ir::ExprId> events, ir::Offline offline) {
  Subject subject{model_, events.back(), Reading::State, offline};
  subject.others.assign(events.begin(), events.end() - 1);
  Translation translation = settled(subject, Use::Curve);
  if (!translation.obstacles.empty()) throw Refused(translation.obstacles[0].refusal);
  for (std::uint32_t index = 0; index < translation.variables.size(); ++index) {
    if (!translation.variables[index].delay) continue;
    const Edge alone = translation.logic.variable(index);
    translation.variables[index].curve = grow(translation, alone, std::nullopt).variables[0].curve;
  }
  return translation;
}

Translation Trees::settled(Subject& subject, Use use) {
  Translation translation = translate(subject, curves_);
  if (!translation.obstacles.empty()) return translation;
  for (auto& [id, phases] : translation.thresholds) {
    if (phases.size() == 1) continue;
    if (use == Use::Table) {
      const ir::Fault& fault = subject.model.faults[id];
      throw Refused(fault.span, fmt::format("more than one phase of `{}` is read, so it is not "
                                            "simply failed or working",
                                            fault.name));
    }
    subject.thresholds[id] = std::move(phases);
  }
  return subject.thresholds.empty() ? std::move(translation) : translate(subject, curves_);
}

Translation Trees::with_delegates(const Subject& whole, const std::vector<Obstacle>& obstacles,
                                  std::vector<DelegatedModule>& delegated) {
  const ir::Decomposition decomposition(model_, whole.event, whole.offline);
  const std::vector<ir::Module>& modules = decomposition.modules();
  const std::vector<const Obstacle*> blocked =
      blocked_modules(decomposition, obstacles, whole.reading);
  if (blocked[0] != nullptr) throw Refused(blocked[0]->refusal);

  const bool is_passage = whole.reading == Reading::Passage;
  Subject subject{decomposition.model(), modules[0].event, whole.reading, whole.offline};
  std::map<CurvePtr, std::size_t> reports;
  for (std::size_t i = 1; i < modules.size(); ++i) {
    if (blocked[i] == nullptr) continue;
    limits_.check_interrupt();
    ir::Submodel module = decomposition.extract(modules[i]);
    const DelegatedModule report{name_of(module.model, module.event), blocked[i]->refusal,
                                 module.model.faults.size(), 0};
    CurvePtr& curve = modules_[{ir::signature(module), is_passage}];
    if (!curve) {
      using Kind = ir::Question::Kind;
      curve = delegated_curve(std::move(module),
                              is_passage ? Kind::Unreliability : Kind::Unavailability, delegate_);
    }
    const auto [entry, is_new] = reports.try_emplace(curve, delegated.size());
    if (is_new) delegated.push_back(report);
    ++delegated[entry->second].copies;
    subject.delegated[modules[i].event] = {Variable::Kind::Module, report.name, report.cause.span,
                                           curve};
  }
  Translation translation = settled(subject, Use::Curve);
  if (!translation.obstacles.empty()) throw Refused(translation.obstacles[0].refusal);
  const bool is_one_module =
      translation.logic[node_of(translation.root)].kind == Gate::Kind::Variable;
  if (is_one_module && sign_of(translation.root) == 0 && translation.variables.size() == 1) {
    throw Refused(delegated[0].cause);
  }
  return translation;
}

Tree Trees::grow(const Translation& translation, Edge root, std::optional<double> bounded_at) {
  std::map<std::uint32_t, std::shared_ptr<const Tree>> causes;
  const auto curve_of = [&](std::uint32_t index) {
    const Variable& variable = translation.variables[index];
    if (!variable.delay) return variable.curve;
    std::shared_ptr<const Tree>& cause = causes[index];
    if (!cause) cause = std::make_shared<Tree>(grow(translation, variable.cause, std::nullopt));
    CurvePtr& curve = delays_[{cause->curve->identity(), ir::to_string(*variable.delay)}];
    if (!curve) curve = delayed(cause->curve, *variable.delay, limits_);
    return curve;
  };
  DiagramMaker::Reference reference;
  if (bounded_at) reference = [&](std::uint32_t index) { return curve_of(index)->at(*bounded_at); };

  Tree tree{diagrams_.make(translation.logic, root, reference)};
  std::vector<CurvePtr> curves;
  curves.reserve(tree.diagram.variables.size());
  for (const std::uint32_t index : tree.diagram.variables) {
    curves.push_back(curve_of(index));
    if (translation.variables[index].delay) tree.causes[tree.variables.size()] = causes[index];
    tree.variables.push_back(translation.variables[index]);
    tree.variables.back().curve = curves.back();
  }
  if (std::ranges::count(curves, nullptr) == 0) {
    tree.curve = std::make_shared<TreeCurve>(tree.diagram, curves, limits_);
  }
  return tree;
}

}  // namespace ftm::exact
