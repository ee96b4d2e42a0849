#include "frontend/field/watched.h"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/source/codes/estimates.h"
#include "frontend/uncertain/uncertain.h"

namespace ftm::frontend::field {
namespace {

class WatchFinder {
 public:
  WatchFinder(Context& context, WatchedModel& watched)
      : context_(context), model_(context.scenario.model), watched_(watched) {}

  void run() {
    find_units();
    for (const Instance& instance : context_.instances) {
      for (std::size_t slot = 0; slot < instance.type->slot_count(); ++slot) {
        const syntax::Member* member = instance.type->member_at(slot);
        const Value& value = context_.cells.read(instance.first_cell + slot);
        if (member == nullptr || value.is_poison()) continue;
        if (member->as<syntax::Alarm>() != nullptr) add_alarm(instance, value);
        if (const auto* fault = member->as<syntax::Fault>()) add_fitted(instance, *fault, value);
      }
    }
    // An alarm that is declared says more about its code than a fit does.
    const std::vector<Watch> declared = watched_.watches;
    for (Watch& watch : fitted_) {
      const auto shares = [&watch](const Watch& other) {
        return other.unit == watch.unit && std::ranges::count(watch.codes, other.codes.front()) > 0;
      };
      if (std::ranges::none_of(declared, shares)) watched_.watches.push_back(std::move(watch));
    }
  }

 private:
  Scope scope_of(const Instance& instance) const {
    return {context_, instance.type->module, &instance};
  }

  void find_units() {
    const Instance& root = context_.instances.front();
    units_ = {&root};
    if (root.type->syntax->train) {
      const Value& coaches = context_.cells.read(root.first_cell + root.type->slot_count());
      if (const auto* list = coaches.as<ListValue>()) {
        for (const Value& coach : *list->items) units_.push_back(coach.as<PartRef>()->instance);
      }
    }
    watched_.unit_of_part.resize(model_.parts.size());
    std::vector<ir::ExprId> roots;
    for (std::size_t unit = 0; unit < units_.size(); ++unit) {
      const Instance& instance = *units_[unit];
      watched_.unit_of_part[instance.id] = unit;
      std::optional<ir::ExprId>& failure = watched_.failures.emplace_back();
      if (unit > 0 && !instance.type->failure_slot) continue;
      const Value value =
          failure_of(scope_of(instance), instance, instance.type->syntax->name.span);
      if (const auto* event = value.as<Event>()) roots.push_back(failure.emplace(event->expr));
    }
    for (std::size_t part = 1; part < model_.parts.size(); ++part) {
      std::size_t& unit = watched_.unit_of_part[part];
      if (unit == 0) unit = watched_.unit_of_part[*model_.parts[part].parent];
    }
    read_by_failures_ = model_.exprs.cone(roots);
  }

  Watch watch_in(const Instance& instance, const std::string& name, ir::Span span) const {
    const std::size_t unit = watched_.unit_of_part[instance.id];
    return {name.substr(units_[unit]->prefix.size()), span, unit};
  }

  void add_alarm(const Instance& instance, const Value& value) {
    const ir::ExprId raised = value.as<AlarmRef>()->signal;
    const ir::Node& node = model_.exprs[raised];
    if (node.op != ir::Op::Signal || model_.signals[node.index].code.empty()) return;
    const ir::Signal& signal = model_.signals[node.index];
    Watch& watch = watched_.watches.emplace_back(watch_in(instance, signal.name, signal.span));
    watch.codes = {signal.code};
    watch.event = watch.raised = raised;
    // An alarm that the tree reads is an event like any other, which the log shows as it is.
    if (std::ranges::binary_search(read_by_failures_, raised)) return;
    watch.event = node.operands.front();
    watch.chance = signal.chance;
    watch.spurious_rate = signal.spurious_rate;
    watch.delay = signal.delay;
  }

  /// A law that is fitted to the time until an alarm ends with that alarm.
  void add_fitted(const Instance& instance, const syntax::Fault& declared, const Value& value) {
    const Value law = evaluate(scope_of(instance), declared.law).value;
    if (law.as<LawValue>() == nullptr) return;
    Flattened faults;
    faults.add({value});
    int phase = 1;
    for (const LawValue::Stretch& stretch : *law.as<LawValue>()->stretches) {
      ++phase;
      if (!stretch.request) continue;
      const bool is_first = stretch.request->kind == FitRequest::Kind::FirstAlarm;
      std::vector<std::string> codes;
      for (const Phrase& code : is_first ? stretch.request->codes : stretch.request->until_codes) {
        codes.push_back(code.text);
      }
      if (is_first && codes.empty()) codes = {"*"};
      if (codes.empty()) continue;
      for (const Operand& item : faults.items)
        add_phase(instance, *item.value.as<FaultRef>(), phase, codes);
    }
  }

  void add_phase(const Instance& instance, FaultRef id, int phase, std::vector<std::string> codes) {
    const ir::Fault& fault = model_.faults[id.fault];
    ir::ExprPool& exprs = model_.exprs;
    Watch& watch = fitted_.emplace_back(watch_in(instance, fault.name, fault.span));
    watch.codes = std::move(codes);
    if (phase >= fault.failed_phase()) {
      watch.event = watch.raised = exprs.leaf(ir::Op::Failed, id.fault);
      return;
    }
    const std::string& name = fault.phases[static_cast<std::size_t>(phase) - 1].name;
    watch.name += name.empty() ? fmt::format(".phase {}", phase) : " is " + name;
    watch.event = watch.raised = exprs.apply(
        ir::Op::LessEqual, {exprs.constant(phase), exprs.leaf(ir::Op::Phase, id.fault)});
  }

  Context& context_;
  ir::Model& model_;
  WatchedModel& watched_;
  std::vector<const Instance*> units_;
  std::vector<ir::ExprId> read_by_failures_;
  std::vector<Watch> fitted_;
};

}  // namespace

std::vector<std::shared_ptr<const Fleet>> fleets_of(const Workspace& workspace,
                                                    const std::vector<Setting>& settings) {
  const Job job{.settings = settings, .errors_only = true};
  Context context(workspace, job);
  std::map<std::string_view, std::shared_ptr<const Fleet>> by_name;
  for (const auto& [name, symbol] : workspace.main.symbols(Space::Value)) {
    const auto* constant = symbol.declaration->as<syntax::Constant>();
    const auto* call = constant != nullptr ? constant->value.as<syntax::Call>() : nullptr;
    if (call == nullptr || call->callee.text != "fleet") continue;
    const Value value = value_of(context, symbol);
    if (const auto* found = value.as<FleetRef>()) by_name[name] = found->fleet;
  }
  std::vector<std::shared_ptr<const Fleet>> fleets;
  fleets.reserve(by_name.size());
  for (const auto& [name, fleet] : by_name) fleets.push_back(fleet);
  return fleets;
}

std::optional<WatchedModel> watched_model(const Workspace& workspace, std::vector<Setting> settings,
                                          const Fleet& fleet, const FleetType& type,
                                          std::size_t coaches) {
  syntax::TypeUse use = type.use;
  syntax::Expr length{.form = syntax::Number{static_cast<double>(coaches)}};
  if (fleet.length) {
    length.span = fleet.length->span;
    const Symbol* symbol = fleet.module->find(Space::Value, fleet.length->text);
    if (type.takes(fleet.length->text)) {
      use.arguments.push_back({fleet.length, length});
    } else if (symbol != nullptr && symbol->declaration->as<syntax::Constant>() != nullptr) {
      std::erase_if(settings, [symbol](const Setting& setting) {
        return setting.parameter.declaration == symbol->declaration;
      });
      settings.push_back({fleet.length->text, *symbol, &length});
    }
  }
  WatchedModel watched;
  const Job job{.type = type.component,
                .module = fleet.module,
                .subject = &use,
                .settings = std::move(settings),
                .inspect = [&watched](Context& context) { WatchFinder(context, watched).run(); }};
  std::optional<ir::Scenario> scenario = elaborate_once(workspace, job).scenario;
  if (!scenario) return std::nullopt;
  // A fitted law is uncertain too, but is taken at its estimate.
  const auto uncertainty = std::exchange(scenario->model.uncertainty, nullptr);
  if (uncertainty && !std::ranges::all_of(uncertainty->all, &ir::UncertainParameter::is_latent)) {
    workspace.reporter.add(
        codes::cannot_condition, type.use.span,
        fmt::format(
            "`{}` reads an uncertain parameter, on which the alarms of all units would bear",
            type.component->name()),
        "give the parameter a value with --set");
    return std::nullopt;
  }
  watched.model = std::move(scenario->model);
  return watched;
}

}  // namespace ftm::frontend::field
