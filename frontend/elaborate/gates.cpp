#include "frontend/elaborate/gates.h"

#include <array>
#include <set>

#include <fmt/core.h>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/laws.h"
#include "frontend/elaborate/subexpressions.h"
#include "frontend/limits.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"

namespace ftm::frontend {
namespace {

bool has_memory(std::string_view callee) {
  return callee == "pand" || callee == "por" || callee == "spare" || callee == "delay" ||
         callee == "lead_to";
}

/// One call in one instance is one gate, however often it is evaluated.
std::uint32_t entry_of(const CallSite& site, std::string_view name = {}) {
  const auto entry = site.scope.context.entries.try_emplace({site.scope.instance, &site.call});
  std::uint32_t& index = entry.first->second;
  if (!entry.second) return index;
  const auto append = [&](auto& table) -> auto& {
    index = static_cast<std::uint32_t>(table.size());
    auto& added = table.emplace_back();
    added.name = site.scope.instance->prefix +
                 (name.empty() ? fmt::format("{}#{}", site.name(), index + 1) : std::string(name));
    added.span = site.span;
    return added;
  };
  ir::Model& model = site.scope.model();
  if (site.name() == "spare") {
    append(model.spares);
  } else if (site.name() == "pand" || site.name() == "por") {
    append(model.priority_gates);
  } else {
    append(model.signals).kind =
        site.name() == "delay" ? ir::Signal::Kind::Delay : ir::Signal::Kind::LeadTo;
  }
  return index;
}

template <Value (*build)(const CallSite&)>
Value remembering(const CallSite& site) {
  if (site.scope.instance != nullptr)
    return build({without_draws(site.scope), site.call, site.span});
  return site.scope.report(codes::misplaced, site.span,
                           fmt::format("`{}` belongs in a component", site.name()),
                           "declare it there with `gate NAME = ...`");
}

template <ir::Op op>
Value junction(const CallSite& site) {
  const Flattened inputs = inputs_of(site);
  std::optional<std::vector<ir::ExprId>> events = events_of(site.scope, inputs);
  if (!events || inputs.open) return Poison{};
  return Event{site.scope.exprs().apply(op, std::move(*events))};
}

template <ir::Op op>
Value vote(const CallSite& site) {
  const std::vector<syntax::Argument>& arguments = site.call.arguments;
  const bool starts_right =
      arguments.size() >= 2 && (!arguments[0].name || arguments[0].name->text == "k");
  if (!starts_right) {
    return site.scope.report(codes::wrong_arguments, site.span,
                             fmt::format("`{}` takes a number, and then events", site.name()),
                             fmt::format("write `{}(2, a, b, c)`", site.name()));
  }
  const Flattened inputs = inputs_of(site, 1);
  const auto needed =
      expect_count(site.scope, evaluate(site.scope, arguments[0].value), 1,
                   inputs.open ? limits::elements : inputs.items.size(), "the threshold");
  std::optional<std::vector<ir::ExprId>> events = events_of(site.scope, inputs);
  if (!needed || !events || inputs.open) return Poison{};
  return Event{
      site.scope.exprs().apply(op, std::move(*events), static_cast<std::uint32_t>(*needed))};
}

Value count_events(const CallSite& site) {
  const Flattened inputs = inputs_of(site);
  std::optional<std::vector<ir::ExprId>> events = events_of(site.scope, inputs);
  if (!events || inputs.open) return unknown_quantity({});
  ir::ExprPool& exprs = site.scope.exprs();
  return state_quantity(exprs, exprs.apply(ir::Op::Add, std::move(*events)));
}

Value length_of(const CallSite& site) {
  const Flattened inputs = inputs_of(site);
  if (inputs.open) return unknown_quantity({});
  return constant_quantity(static_cast<double>(inputs.items.size()));
}

template <ir::Op op>
Value priority_gate(const CallSite& site) {
  std::optional<std::vector<ir::ExprId>> events = events_of(site.scope, inputs_of(site));
  if (!events) return Poison{};
  return Event{site.scope.exprs().apply(op, std::move(*events), entry_of(site))};
}

Value spare_gate(const CallSite& site) {
  const Flattened inputs = inputs_of(site);
  std::optional<std::vector<ir::ExprId>> units = events_of(site.scope, inputs);
  if (!units || has_repeats(site.scope, *units, inputs.items)) return Poison{};
  ir::ExprPool& exprs = site.scope.exprs();
  std::vector<std::optional<ir::PartId>> parts;
  parts.reserve(units->size());
  for (const ir::ExprId unit : *units) {
    const ir::Node& node = exprs[unit];
    parts.push_back(node.op == ir::Op::PartFailure ? std::optional(node.index) : std::nullopt);
  }
  const std::uint32_t entry = entry_of(site);
  site.scope.model().spares[entry].parts = std::move(parts);
  return Event{exprs.apply(ir::Op::Spare, std::move(*units), entry)};
}

Value delay_gate(const CallSite& site) {
  Arguments arguments(site, {"event", "law"}, 2);
  const auto event = expect_event(site.scope, arguments.value("event"));
  std::optional<ir::Law> law = expect_duration(site.scope, arguments.value("law"));
  if (!event || !law) return Poison{};
  const std::uint32_t entry = entry_of(site);
  site.scope.model().signals[entry].delay = std::move(law);
  return Event{site.scope.exprs().apply(ir::Op::Signal, {*event}, entry)};
}

Value lead_to_gate(const CallSite& site) {
  Arguments arguments(site, {"event", "chance"}, 2);
  const auto event = expect_event(site.scope, arguments.value("event"));
  const auto chance = expect_probability(site.scope, arguments.value("chance"));
  if (!event || !chance) return Poison{};
  const std::uint32_t entry = entry_of(site);
  site.scope.model().signals[entry].chance = *chance;
  return Event{site.scope.exprs().apply(ir::Op::Signal, {*event}, entry)};
}

Value fresh_draw(const CallSite& site) {
  if (site.scope.draws == nullptr) {
    return site.scope.report(
        codes::misplaced, site.span, "`chance` draws only in the condition of a task's `if`",
        "for an event that follows another by chance, use `lead_to(EVENT, P)`");
  }
  Arguments arguments({without_draws(site.scope), site.call, site.span}, {"p"}, 1);
  const std::optional<Quantity> chance =
      expect_varying_probability(site.scope, arguments.value("p"));
  if (!chance || chance->stage == Quantity::Stage::Unknown) return Poison{};
  ir::ExprPool& exprs = site.scope.exprs();
  return Event{exprs.apply(ir::Op::Chance, {node_of(*chance, exprs)}, (*site.scope.draws)++)};
}

}  // namespace

std::span<const Function> gate_functions() {
  static constexpr auto functions = std::to_array<Function>({
      {"any", junction<ir::Op::Or>},
      {"all", junction<ir::Op::And>},
      {"atleast", vote<ir::Op::AtLeast>},
      {"adjacent", vote<ir::Op::Adjacent>},
      {"count", count_events},
      {"length", length_of},
      {"pand", remembering<priority_gate<ir::Op::PriorityAnd>>},
      {"por", remembering<priority_gate<ir::Op::PriorityOr>>},
      {"spare", remembering<spare_gate>},
      {"delay", remembering<delay_gate>},
      {"lead_to", remembering<lead_to_gate>},
      {"chance", fresh_draw},
  });
  return functions;
}

void declare_gates(const Scope& scope, const syntax::Expr& expr, std::string_view name) {
  for_each_subexpression(expr, [&](const syntax::Expr& inner) {
    const auto* call = inner.as<syntax::Call>();
    if (call == nullptr || !has_memory(call->callee.text)) return;
    entry_of({scope, *call, inner.span}, &inner == &expr ? name : std::string_view());
  });
}

Scope without_draws(Scope scope) {
  scope.draws = nullptr;
  return scope;
}

bool has_repeats(const Scope& scope, const std::vector<ir::ExprId>& events,
                 const std::vector<Operand>& sources) {
  std::set<ir::ExprId> seen;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (scope.exprs().constant_value(events[i]) || seen.insert(events[i]).second) continue;
    if (!scope.context.sampled) {
      scope.report(codes::listed_twice, sources[i].span, "this is in the list already",
                   "name it once; for a second one of its kind, declare another");
    }
    return true;
  }
  return false;
}

}  // namespace ftm::frontend
