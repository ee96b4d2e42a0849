#include "ir/lowering/events.h"

#include <algorithm>
#include <unordered_map>

#include <fmt/core.h>

#include "ir/nets.h"

namespace ftm::ir::lowering {
namespace {

enum SignalState { Quiet, Raised, Silent, Pending };
enum AgeState { Younger, Reached, Older };

Variable phase_variable(const Fault& fault) {
  std::vector<std::string> captions{"is restored"};
  for (std::size_t i = 1; i < fault.phases.size(); ++i) {
    const std::string& name = fault.phases[i].name;
    captions.push_back(name.empty()
                           ? fmt::format("is in phase {} of {}", i + 1, fault.failed_phase())
                           : "is " + name);
  }
  captions.emplace_back("fails");
  return {fault.name + ".phase", fault.span, 1, fault.failed_phase(), 1, std::move(captions)};
}

/// A place without a known bound has room for the one firing that takes it past the limit.
std::vector<Variable> token_variables(const Model& model) {
  const std::vector<int> bounds = token_bounds(model);
  std::vector<Variable> variables;
  for (PlaceId id = 0; id < bounds.size(); ++id) {
    const Place& place = model.places[id];
    const int most = bounds[id] < most_tokens ? std::max(bounds[id], 1) : 2 * most_tokens;
    variables.push_back({place.name + ".tokens", place.span, 0, most, place.tokens});
  }
  return variables;
}

/// What a timeline calls an operand of a gate.
std::string input_name(const Model& model, const Node& gate, std::size_t position) {
  const Node& input = model.exprs[gate.operands[position]];
  const std::optional<PartId> part =
      gate.op == Op::Spare ? model.spares[gate.index].parts[position] : std::nullopt;
  if (part) return model.parts[*part].name;
  if (input.op == Op::Failed) return model.faults[input.index].name;
  if (input.op == Op::Signal) return model.signals[input.index].name;
  return fmt::format("its input {}", position + 1);
}

Variable choice_variable(const Model& model, const Node& gate) {
  const Spare& spare = model.spares[gate.index];
  std::vector<std::string> captions;
  captions.reserve(spare.parts.size() + 1);
  for (std::size_t i = 0; i < spare.parts.size(); ++i) {
    captions.push_back("claims " + input_name(model, gate, i));
  }
  captions.emplace_back("has no unit left");
  return {spare.name + ".unit", spare.span, 1, static_cast<int>(captions.size()), 1, captions};
}

}  // namespace

Events::Events(const Model& model, const Standby& standby, Builder& builder)
    : model_(model), standby_(standby), builder_(builder), age_resets_(model.faults.size()) {
  for (const Fault& fault : model.faults) {
    phases_.push_back(builder.add_variable(phase_variable(fault)));
  }
  for (Variable& tokens : token_variables(model)) {
    tokens_.push_back(builder.add_variable(std::move(tokens)));
  }
  for (const auto& [gate, units] : standby.units_of) {
    choices_[gate] = builder.add_variable(choice_variable(model, model.exprs[gate]));
  }
  for (std::size_t i = 0; i < model.exprs.size(); ++i) images_.push_back(translate(expr_id(i)));
  add_gate_rules();
}

ExprId Events::failed(FaultId fault) {
  return builder_.is(phases_[fault], model_.faults[fault].failed_phase());
}

ExprId Events::claims(ExprId gate, std::size_t position) {
  return builder_.is(choices_.at(gate), static_cast<int>(position) + 1);
}

ExprId Events::translate(ExprId id) {
  const Node& node = model_.exprs[id];
  std::vector<ExprId> operands = node.operands;
  for (ExprId& operand : operands) operand = (*this)(operand);
  switch (node.op) {
    case Op::Failed: return failed(node.index);
    case Op::Phase: return builder_.read(phases_[node.index]);
    case Op::Tokens: return builder_.read(tokens_[node.index]);
    case Op::AgeAtLeast:
    case Op::AgeAbove: return lower_age(node);
    case Op::PriorityAnd:
    case Op::PriorityOr: return lower_priority_gate(id, operands);
    case Op::Spare: return lower_spare(id, operands);
    case Op::Signal: return lower_signal(id, operands[0]);
    default: return combine(id, std::move(operands));
  }
}

/// The node on other operands, with its memory as it stands.
ExprId Events::combine(ExprId id, std::vector<ExprId> operands) {
  ExprPool& exprs = builder_.exprs();
  const Node& node = model_.exprs[id];
  switch (node.op) {
    case Op::PartFailure: return operands[0];
    case Op::PriorityOr: return exprs.all({operands[0], in_order_.at(id)});
    case Op::PriorityAnd: operands.push_back(in_order_.at(id)); return exprs.all(operands);
    case Op::Spare:
      for (std::size_t i = 0; i < operands.size(); ++i) {
        const ExprId claimed = is_claimed(standby_.units_of.at(id)[i]);
        operands[i] = exprs.any({operands[i], exprs.all({claimed, builder_.no(claims(id, i))})});
      }
      return exprs.all(operands);
    default: return exprs.add({node.op, node.index, node.value, std::move(operands)});
  }
}

ExprId Events::lower_age(const Node& node) {
  const double limit = node.value;
  if (limit == forever) return never;
  if (limit < 0 || (limit == 0 && node.op == Op::AgeAtLeast)) return always;
  const Fault& fault = model_.faults[node.index];
  const std::string name = fmt::format("{}.age_{}", fault.name, ages_.size() + 1);
  const auto [entry, is_new] = ages_.try_emplace({node.index, limit});
  if (is_new) {
    const VariableId age = entry->second = builder_.add_variable(
        {name, fault.span, Younger, Older, Younger, {"", fmt::format("is {:g} h old", limit), ""}});
    Block& reset = age_resets_[node.index];
    reset.push_back(builder_.set(age, Younger));
    append(reset, builder_.add_wait(name, fault.span, {{Fixed{limit}}, builder_.is(age, Younger)},
                                    {builder_.set(age, Reached)}, Stage::InstantMoves));
  }
  const VariableId age = entry->second;
  if (node.op == Op::AgeAtLeast) return builder_.at_least(age, Reached);
  builder_.add_rule(Stage::Afterwards,
                    {builder_.network.variables[age].name, fault.span, builder_.is(age, Reached),
                     Block{builder_.set(age, Older)}});
  return builder_.is(age, Older);
}

/// An input is early from the moment that it holds without the one that should come before it,
/// until it ends.
ExprId Events::lower_priority_gate(ExprId id, const std::vector<ExprId>& inputs) {
  ExprPool& exprs = builder_.exprs();
  const Node& node = model_.exprs[id];
  const PriorityGate& gate = model_.priority_gates[node.index];
  std::vector<ExprId> early_inputs;
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    const ExprId before = inputs[node.op == Op::PriorityAnd ? i - 1 : 0];
    const std::string name = fmt::format("{}.early_{}", gate.name, i + 1);
    const VariableId early = builder_.add_variable(
        {name,
         gate.span,
         0,
         1,
         0,
         {"", fmt::format("sees {} come too early", input_name(model_, node, i))}});
    const ExprId is_early = builder_.read(early);
    const ExprId comes = exprs.all({builder_.no(is_early), inputs[i], builder_.no(before)});
    const ExprId ends = exprs.all({is_early, builder_.no(inputs[i])});
    gate_rules_[id].push_back({name, gate.span, comes, {builder_.set(early, 1)}});
    gate_rules_[id].push_back({name + ".end", gate.span, ends, {builder_.set(early, 0)}});
    early_inputs.push_back(is_early);
  }
  in_order_[id] = builder_.no(exprs.any(early_inputs));
  return combine(id, inputs);
}

ExprId Events::is_claimed(std::size_t unit) {
  const auto [entry, is_new] = claimed_.try_emplace(unit);
  if (is_new) {
    std::vector<ExprId> holders;
    for (const ExprId gate : standby_.units[unit].claimants) {
      const std::vector<std::size_t>& units = standby_.units_of.at(gate);
      holders.push_back(claims(gate, std::ranges::find(units, unit) - units.begin()));
    }
    entry->second = builder_.exprs().any(holders);
  }
  return entry->second;
}

ExprId Events::lower_spare(ExprId id, const std::vector<ExprId>& failures) {
  ExprPool& exprs = builder_.exprs();
  const Spare& spare = model_.spares[model_.exprs[id].index];
  const ExprId exhausted = claims(id, failures.size());
  std::vector<ExprId> reasons_to_change;
  std::vector<ExprId> available;
  ExprId first_available = exprs.constant(static_cast<double>(failures.size() + 1));
  for (std::size_t i = failures.size(); i-- > 0;) {
    const std::size_t unit = standby_.units_of.at(id)[i];
    const bool is_shared = standby_.units[unit].claimants.size() > 1;
    available.push_back(
        builder_.no(exprs.any({failures[i], is_shared ? is_claimed(unit) : never})));
    first_available = builder_.choose(available.back(), exprs.constant(static_cast<double>(i + 1)),
                                      first_available);
    reasons_to_change.push_back(exprs.all({claims(id, i), failures[i]}));
  }
  reasons_to_change.push_back(exprs.all({exhausted, exprs.any(available)}));
  gate_rules_[id].push_back({spare.name + ".claim", spare.span, exprs.any(reasons_to_change),
                             Block{{Assign{choices_.at(id), first_available}}}});
  return exhausted;
}

ExprId Events::lower_signal(ExprId id, ExprId event) {
  ExprPool& exprs = builder_.exprs();
  const Signal& signal = model_.signals[model_.exprs[id].index];
  const bool is_alarm = signal.kind == Signal::Kind::Alarm;
  const bool waits = signal.delay && !is_instant(*signal.delay);
  const VariableId state = builder_.add_variable(
      {signal.name + ".state", signal.span, Quiet, waits ? Pending : Silent, Quiet,
       is_alarm ? std::vector<std::string>{"is quiet again", "is raised", "is silent"}
                : std::vector<std::string>{"", "takes effect"}});

  Block notice{builder_.set(state, waits ? Pending : Raised)};
  if (waits) {
    append(notice,
           builder_.add_wait(signal.name, signal.span, {*signal.delay, builder_.is(state, Pending)},
                             {builder_.set(state, Raised)}, Stage::Gates));
  }
  const ExprId is_quiet = builder_.is(state, Quiet);
  gate_rules_[id] = {{signal.name + ".onset", signal.span, exprs.all({event, is_quiet}),
                      branch(builder_.draw(signal.chance), notice, {builder_.set(state, Silent)})},
                     {signal.name + ".end", signal.span, builder_.no(exprs.any({event, is_quiet})),
                      Block{builder_.set(state, Quiet)}}};
  const ExprId is_raised = builder_.is(state, Raised);
  clears_[id] = branch(is_raised, {builder_.set(state, Silent)});
  if (signal.spurious_rate == 0) return is_raised;

  const std::string name = signal.name + ".spurious";
  const VariableId spurious = builder_.add_variable(
      {name, signal.span, 0, 1, 0, {"is cleared", "is raised without cause"}});
  builder_.add_wait(name, signal.span,
                    {{Exponential{signal.spurious_rate}}, builder_.no(builder_.read(spurious))},
                    {builder_.set(spurious, 1)}, Stage::Gates);
  clears_[id].push_back(builder_.set(spurious, 0));
  return exprs.any({is_raised, builder_.read(spurious)});
}

/// Each gate comes after those below it, so that it never sees an input that has not settled.
/// Within that, spare gates claim in order of declaration.
void Events::add_gate_rules() {
  std::map<std::uint32_t, ExprId> spares;
  for (const auto& [gate, choice] : choices_) spares[model_.exprs[gate].index] = gate;

  std::vector<bool> is_placed(model_.exprs.size());
  const auto place = [&](ExprId id) {
    is_placed[index_of(id)] = true;
    const auto rules = gate_rules_.extract(id);
    if (rules.empty()) return;
    for (Rule& rule : rules.mapped()) builder_.add_rule(Stage::Gates, std::move(rule));
  };
  for (const auto& [index, spare] : spares) {
    std::vector<ExprId> waiting{spare};
    while (!waiting.empty()) {
      const ExprId id = waiting.back();
      const std::size_t before = waiting.size();
      const std::vector<ExprId>& operands = model_.exprs[id].operands;
      std::copy_if(operands.rbegin(), operands.rend(), std::back_inserter(waiting),
                   [&](ExprId operand) { return !is_placed[index_of(operand)]; });
      if (waiting.size() > before) continue;
      waiting.pop_back();
      place(id);
    }
  }
  while (!gate_rules_.empty()) place(gate_rules_.begin()->first);
}

ExprId Events::supposing(ExprId event, const Supposition& supposition) {
  std::unordered_map<ExprId, ExprId> images;
  for (const ExprId id : model_.exprs.cone(event)) {
    std::vector<ExprId> operands = model_.exprs[id].operands;
    bool differs = false;
    for (ExprId& operand : operands) {
      differs = differs || images[operand] != (*this)(operand);
      operand = images[operand];
    }
    if (const std::optional<ExprId> supposed = supposition(id, operands)) {
      images[id] = *supposed;
    } else {
      images[id] = differs ? combine(id, std::move(operands)) : (*this)(id);
    }
  }
  return images[event];
}

ExprId Events::supposing_failed(ExprId event, FaultId fault) {
  return supposing(event, [&](ExprId id, const std::vector<ExprId>&) -> std::optional<ExprId> {
    const Node& node = model_.exprs[id];
    if (node.op == Op::Failed && node.index == fault) return always;
    if (node.op == Op::Phase && node.index == fault) {
      return builder_.exprs().constant(model_.faults[fault].failed_phase());
    }
    return std::nullopt;
  });
}

ExprId Events::supposing_offline(ExprId event, const std::vector<ExprId>& offline) {
  return supposing(event, [&](ExprId id, const auto& operands) -> std::optional<ExprId> {
    const Node& node = model_.exprs[id];
    switch (node.op) {
      case Op::PartFailure: return builder_.exprs().any({operands[0], offline[node.index]});
      case Op::PriorityAnd:
      case Op::PriorityOr:
      case Op::Signal: return (*this)(id);
      default: return std::nullopt;
    }
  });
}

}  // namespace ftm::ir::lowering
