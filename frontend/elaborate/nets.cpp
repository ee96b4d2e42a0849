#include "frontend/elaborate/nets.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/laws.h"
#include "frontend/limits.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/codes/nets.h"
#include "ir/nets.h"

namespace ftm::frontend {
namespace {

/// The place and the number of tokens that `p` or `2 * p` stands for.
std::optional<std::pair<ir::PlaceId, double>> as_arc(const ir::ExprPool& exprs, ir::ExprId id) {
  const ir::Node& node = exprs[id];
  if (node.op == ir::Op::Tokens) return {{node.index, 1}};
  for (std::size_t side = 0; node.op == ir::Op::Multiply && side < 2; ++side) {
    const ir::Node& place = exprs[node.operands[side]];
    const std::optional<double> count = exprs.constant_value(node.operands[1 - side]);
    if (place.op == ir::Op::Tokens && count) return {{place.index, *count}};
  }
  return std::nullopt;
}

/// Nothing if an arc is in error or not known.
std::optional<std::vector<ir::PlaceId>> expect_arcs(const Scope& scope,
                                                    const std::vector<syntax::Expr>& texts) {
  const Flattened list = flatten(scope, texts);
  std::vector<ir::PlaceId> places;
  bool is_known = !list.open;
  for (const Operand& item : list.items) {
    const auto* number = item.value.as<Quantity>();
    const auto arc =
        number != nullptr && number->stage == Quantity::Stage::State && number->dimension.is_plain()
            ? as_arc(scope.exprs(), number->expr)
            : std::nullopt;
    std::optional<std::size_t> count;
    if (arc) {
      count = expect_count(scope, {constant_quantity(arc->second), item.span}, 0, limits::elements,
                           "the number of tokens on an arc");
    } else if (!item.value.is_poison() &&
               (number == nullptr || number->stage != Quantity::Stage::Unknown)) {
      scope.report(codes::not_a_place, item.span,
                   fmt::format("expected a place, but this is {}", describe(item.value)),
                   number != nullptr ? "name a place; `2 * p` moves two of its tokens"
                                     : "name a place; to wait for an event, put it after `when`");
    }
    is_known = is_known && count;
    if (!count) continue;
    scope.context.spend(*count / limits::values_per_element, item.span);
    places.insert(places.end(), *count, arc->first);
  }
  if (places.size() > limits::elements) scope.context.spend(places.size(), texts.front().span);
  return is_known ? std::optional(std::move(places)) : std::nullopt;
}

void read_odds(const Scope& scope, const syntax::Transition& text, ir::Transition& transition) {
  if (text.law && (text.weight || text.priority)) {
    scope.report(codes::timed_with_odds, (text.weight ? text.weight : text.priority)->span,
                 fmt::format("`{}` has a law, so it cannot have a {}", text.name.text,
                             text.weight ? "weight" : "priority"),
                 "let it put a token into a place, and choose there with immediate transitions");
  }
  if (text.weight) {
    transition.weight = expect_moderate(scope, evaluate(scope, *text.weight), dimensions::plain,
                                        Sign::NotNegative, "a weight")
                            .value_or(1);
  }
  if (text.priority) {
    transition.priority = static_cast<int>(
        expect_count(scope, evaluate(scope, *text.priority), 0, limits::elements, "a priority")
            .value_or(0));
  }
  if (transition.weight == 0) {
    transition.weight = 1;
    transition.when = ir::never;
  }
}

ir::Transition read_transition(const Scope& scope, const syntax::Transition& text,
                               const std::string& doc) {
  ir::Transition transition{scope.instance->prefix + text.name.text, doc, text.name.span,
                            scope.instance->id};
  const auto inputs = expect_arcs(scope, text.inputs);
  const auto outputs = expect_arcs(scope, text.outputs);
  if (text.when) transition.when = event_or_stand_in(scope, *text.when);
  if (text.law) {
    transition.law =
        expect_duration(scope, evaluate(scope, *text.law)).value_or(ir::Law{ir::Exponential{1}});
  }
  read_odds(scope, text, transition);
  if (inputs && outputs) {
    transition.inputs = *inputs;
    transition.outputs = *outputs;
  } else {
    transition.when = ir::never;
  }
  return transition;
}

void check_restless(const Scope& scope, const ir::Transition& transition) {
  const auto takes = [](const auto& change) { return change.second < 0; };
  if (!ir::is_immediate(transition) || !transition.inputs.empty() ||
      transition.when != ir::always || std::ranges::any_of(ir::changes_of(transition), takes)) {
    return;
  }
  scope.report(codes::restless_transition, transition.span,
               fmt::format("`{}` fires again at once, without end", transition.name),
               "give it a law with `~`, an input, or a condition with `when`");
}

/// Fixed times that start together and compete for a token are no race.
void warn_of_dead_heats(Context& context) {
  std::map<std::pair<std::vector<ir::PlaceId>, double>, const ir::Transition*> firsts;
  for (const ir::Transition& transition : context.scenario.model.transitions) {
    const auto* fixed = ir::is_immediate(transition) ? nullptr : transition.law->as<ir::Fixed>();
    if (fixed == nullptr || transition.inputs.empty() || transition.when != ir::always) continue;
    const auto [first, is_new] = firsts.try_emplace({transition.inputs, fixed->time}, &transition);
    if (is_new) continue;
    context.workspace.reporter.add(
        Diagnostic(codes::dead_heat, transition.span,
                   fmt::format("`{}` and `{}` want the same tokens in the same instant",
                               first->second->name, transition.name))
            .also(first->second->span, "this one is declared first, and fires first")
            .cured("wait with one transition, and then choose with immediate ones and `weight`"));
  }
}

}  // namespace

ir::PlaceId declare_place(const Scope& scope, const syntax::Place& text, const std::string& doc) {
  std::vector<ir::Place>& places = scope.model().places;
  const auto [entry, is_new] = scope.context.entries.try_emplace(
      {scope.instance, &text}, static_cast<ir::PlaceId>(places.size()));
  if (is_new) {
    places.push_back(
        {scope.instance->prefix + text.name.text, {}, text.name.span, scope.instance->id});
  }
  if (!doc.empty()) places[entry->second].description = doc;
  return entry->second;
}

Value place_value(const Scope& scope, const syntax::Place& text) {
  const ir::PlaceId id = declare_place(scope, text, {});
  const auto tokens = expect_count(scope, evaluate(scope, text.tokens), 0, limits::elements,
                                   "the number of tokens");
  scope.model().places[id].tokens = tokens ? static_cast<int>(*tokens) : 0;
  return state_quantity(scope.exprs(), scope.exprs().leaf(ir::Op::Tokens, id));
}

void emit_transitions(Context& context) {
  std::vector<ir::Transition> transitions;
  std::map<std::pair<const Instance*, std::string_view>, ir::Span> names;
  for (const PlacedMember& placed : context.members) {
    const auto* text = placed.member->as<syntax::Transition>();
    if (text == nullptr) continue;
    const syntax::Name& name = text->name;
    const auto [first, is_new] = names.try_emplace({placed.scope.instance, name.text}, name.span);
    if (!is_new) {
      placed.scope.report(Diagnostic(codes::duplicate_name, name.span,
                                     fmt::format("there are two transitions `{}`", name.text))
                              .also(first->second, "the first is here")
                              .cured("rename one of them"));
    }
    transitions.push_back(read_transition(placed.scope, *text, placed.member->doc));
    check_restless(placed.scope, transitions.back());
  }
  context.scenario.model.transitions = std::move(transitions);
  if (!context.job.errors_only) warn_of_dead_heats(context);
}

std::vector<ir::LabelId> transition_labels(Context& context, std::string_view name) {
  ir::Model& model = context.scenario.model;
  std::vector<std::optional<ir::LabelId>> known = ir::labels_of_transitions(model);
  std::vector<ir::LabelId> labels;
  for (std::size_t id = 0; id < known.size(); ++id) {
    const ir::Transition& transition = model.transitions[id];
    const std::size_t prefix =
        transition.part == 0 ? 0 : model.parts[transition.part].name.size() + 1;
    if (std::string_view(transition.name).substr(prefix) != name) continue;
    if (!known[id]) model.labels.push_back(transition.name);
    labels.push_back(known[id].value_or(static_cast<ir::LabelId>(model.labels.size() - 1)));
  }
  return labels;
}

}  // namespace ftm::frontend
