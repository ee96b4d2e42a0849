#include "backends/export/drawing/figure.h"

#include <algorithm>
#include <map>
#include <string_view>

#include <fmt/core.h>

#include "ir/readable.h"
#include "ir/walk.h"

namespace ftm::exports::drawing {
namespace {

using ir::ExprId;
using ir::Op;

constexpr ir::Readable brief{.digits = 4};

/// Long laws would make every box of the picture tall.
std::string short_law(std::string law) {
  constexpr std::string_view common = "exponential(";
  if (!law.starts_with(common)) return law;
  return law.substr(common.size(), law.size() - common.size() - 1);
}

std::string detail_of(const ir::Fault& fault) {
  std::string text = short_law(brief.life(fault));
  if (!fault.phases.front().name.empty()) {
    text.clear();
    for (const ir::Phase& phase : fault.phases) text += phase.name + " → ";
    text += "failed";
  }
  if (fault.dormancy != 1) text += ", dormant " + brief.number(fault.dormancy);
  return fault.repair ? text + ", repaired" : text;
}

class FigureMaker {
 public:
  explicit FigureMaker(const ir::Model& model)
      : model_(model),
        speller_(model, brief),
        of_node_(model.exprs.size()),
        of_fault_(model.faults.size()),
        users_(model.exprs.size()),
        gates_(model.exprs.size()) {
    for (ir::PartId id = 1; id < model.parts.size(); ++id) parts_[model.parts[id].name] = id;
    for (const ir::Gate& gate : model.gates) gates_[index_of(gate.event)].push_back(&gate);
    for (std::size_t i = 0; i < users_.size(); ++i) {
      for (const ExprId operand : model.exprs[ir::expr_id(i)].operands) ++users_[index_of(operand)];
    }
    for (const ExprId root : ir::roots_of(model)) ++users_[index_of(root)];
  }

  Figure make() {
    if (model_.top != ir::never) symbol_for(model_.top, 0);
    expand_waiting();
    for (const ir::Gate& gate : model_.gates) symbol_for(gate.event, gate.part);
    for (std::size_t i = 0; i < users_.size(); ++i) {
      if (!speller_.name(ir::expr_id(i)).empty()) symbol_for(ir::expr_id(i), 0);
    }
    for (ir::FaultId id = 0; id < model_.faults.size(); ++id) fault_symbol(id);
    add_dependencies();
    expand_waiting();
    return {std::move(symbols_)};
  }

 private:
  ir::PartId part_named_in(std::string_view name) const {
    for (auto dot = name.rfind('.'); dot != std::string_view::npos; dot = name.rfind('.')) {
      name = name.substr(0, dot);
      if (const auto found = parts_.find(name); found != parts_.end()) return found->second;
    }
    return 0;
  }

  ir::PartId common_part(ir::PartId one, ir::PartId other) const {
    while (one != other) {
      ir::PartId& later = one > other ? one : other;
      later = *model_.parts[later].parent;
    }
    return one;
  }

  SymbolId add(Symbol symbol) {
    symbols_.push_back(std::move(symbol));
    return symbols_.size() - 1;
  }

  SymbolId fault_symbol(ir::FaultId id) {
    if (of_fault_[id]) return *of_fault_[id];
    const ir::Fault& fault = model_.faults[id];
    const std::string law = brief.life(fault);
    of_fault_[id] =
        add({.shape = Shape::Fault,
             .part = fault.part,
             .names = {fault.name},
             .title = ir::name_within(model_, fault.part, fault.name),
             .detail = detail_of(fault),
             .description = fault.description.empty() ? law : fault.description + "\n" + law});
    return *of_fault_[id];
  }

  /// An event without a name lies in the part of its first user.
  SymbolId symbol_for(ExprId id, ir::PartId part) {
    std::optional<SymbolId>& known = of_node_[index_of(id)];
    if (known) return *known;
    const ir::Node& node = model_.exprs[id];
    const std::vector<const ir::Gate*>& gates = gates_[index_of(id)];
    if (node.op == Op::Failed) {
      known = fault_symbol(node.index);
    } else {
      known = add(labelled(id, part));
      waiting_.emplace_back(*known, id);
    }
    std::vector<std::string>& names = symbols_[*known].names;
    for (const ir::Gate* gate : gates) {
      if (names.empty() || names.front() != gate->name) names.push_back(gate->name);
    }
    return *known;
  }

  Symbol labelled(ExprId id, ir::PartId part) const {
    const ir::Node& node = model_.exprs[id];
    const std::string& name = speller_.name(id);
    if (node.op == Op::PartFailure) {
      const ir::Part& whole = model_.parts[node.index];
      return {.part = node.index,
              .names = {name},
              .title = ir::name_within(model_, whole.parent.value_or(0), whole.name) + " fails"};
    }
    if (name.empty()) return {.part = part};
    const std::vector<const ir::Gate*>& gates = gates_[index_of(id)];
    const bool is_gate = !gates.empty() && gates.front()->name == name;
    part = is_gate ? gates.front()->part : part_named_in(name);
    return {.part = part,
            .names = {name},
            .title = ir::name_within(model_, part, name),
            .description = is_gate ? gates.front()->description : ""};
  }

  void expand_waiting() {
    for (; expanded_ < waiting_.size(); ++expanded_) {
      auto [symbol, id] = waiting_[expanded_];
      // A part's box stands right on the gate of its `fails when`.
      if (const ir::Node& node = model_.exprs[id]; node.op == Op::PartFailure) {
        const ExprId inner = node.operands.front();
        const bool is_own = users_[index_of(inner)] == 1 && speller_.name(inner).empty();
        if (is_own) id = inner;
      }
      expand(symbol, id);
    }
  }

  void link(SymbolId from, ExprId to, Link::Kind kind, std::size_t number = 0) {
    const SymbolId target = symbol_for(to, symbols_[from].part);
    symbols_[from].links.push_back({target, kind, number});
  }

  /// To the events, phases and ages that a number is computed from.
  void link_readings(SymbolId from, std::span<const ExprId> numbers) {
    const auto is_event = [](const ir::Node& node) { return ir::is_event(node.op); };
    for (const ExprId id : model_.exprs.cone(numbers, is_event)) {
      const ir::Node& node = model_.exprs[id];
      if (node.op == Op::Phase) link_fault(from, node.index, Link::Kind::Cause);
      if (is_event(node)) link(from, id, Link::Kind::Cause);
    }
  }

  void link_fault(SymbolId from, ir::FaultId fault, Link::Kind kind) {
    const SymbolId target = fault_symbol(fault);
    symbols_[from].links.push_back({target, kind});
  }

  void expand(SymbolId id, ExprId event) {
    const ir::Node& node = model_.exprs[event];
    const std::vector<ExprId>& inputs = node.operands;
    Symbol& symbol = symbols_[id];
    symbol.shape = shape_of(node);
    if (symbol.shape == Shape::Vote) symbol.mark = fmt::format("{}/{}", node.index, inputs.size());
    if (node.op == Op::Adjacent) symbol.detail = fmt::format("{} adjacent", node.index);
    if (node.op == Op::Constant) symbol.detail = event == ir::never ? "false" : "true";
    if (node.op == Op::Signal) symbol.detail = options_of(model_.signals[node.index]);
    if (symbol.shape == Shape::Condition) {
      symbol.detail = speller_.definition(event, symbol.part);
      if (ir::reads_fault(node.op)) link_fault(id, node.index, Link::Kind::Cause);
      return link_readings(id, node.operands);
    }
    const bool is_ordered =
        node.op == Op::Adjacent || (node.op >= Op::PriorityAnd && node.op <= Op::Spare);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      link(id, inputs[i], Link::Kind::Input, is_ordered ? i + 1 : 0);
    }
  }

  Shape shape_of(const ir::Node& node) const {
    switch (node.op) {
      case Op::Constant: return Shape::House;
      case Op::PartFailure: return Shape::Wire;
      case Op::And: return Shape::And;
      case Op::Or: return Shape::Or;
      case Op::Xor: return Shape::Xor;
      case Op::Not: return Shape::Not;
      case Op::AtLeast:
      case Op::Adjacent: return Shape::Vote;
      case Op::PriorityAnd: return Shape::PriorityAnd;
      case Op::PriorityOr: return Shape::PriorityOr;
      case Op::Spare: return Shape::Spare;
      case Op::Signal: {
        const ir::Signal::Kind kind = model_.signals[node.index].kind;
        if (kind == ir::Signal::Kind::Alarm) return Shape::Alarm;
        return kind == ir::Signal::Kind::Delay ? Shape::Delay : Shape::Inhibit;
      }
      default: return Shape::Condition;
    }
  }

  static std::string options_of(const ir::Signal& signal) {
    const bool is_alarm = signal.kind == ir::Signal::Kind::Alarm;
    std::string text;
    const auto add = [&text](const std::string& more) {
      text += (text.empty() ? "" : ", ") + more;
    };
    if (signal.chance != 1) add((is_alarm ? "detects " : "chance ") + brief.percent(signal.chance));
    if (signal.delay) add("after " + brief.law(*signal.delay));
    if (signal.spurious_rate != 0) add("spurious " + brief.rate(signal.spurious_rate));
    return text;
  }

  SymbolId add_dependency(std::string title, std::string mark,
                          const std::vector<ir::FaultId>& faults) {
    const SymbolId id =
        add({.shape = Shape::Dependency, .title = std::move(title), .mark = std::move(mark)});
    for (const ir::FaultId fault : faults) link_fault(id, fault, Link::Kind::Target);
    enclose(id);
    return id;
  }

  /// Puts it into the innermost part that holds all that it is linked with.
  void enclose(SymbolId id) {
    Symbol& symbol = symbols_[id];
    if (!symbol.links.empty()) symbol.part = symbols_[symbol.links.front().to].part;
    for (const Link& link : symbol.links) {
      symbol.part = common_part(symbol.part, symbols_[link.to].part);
    }
  }

  void add_dependencies() {
    for (const ir::Trigger& trigger : model_.triggers) {
      const SymbolId id = add_dependency("trigger", "FDEP", trigger.faults);
      if (trigger.chance != 1) symbols_[id].detail = "chance " + brief.percent(trigger.chance);
      link(id, trigger.when, Link::Kind::Cause);
      enclose(id);
    }
    for (const ir::Acceleration& speed : model_.accelerations) {
      const SymbolId id = add_dependency("accelerate", "RDEP", speed.faults);
      if (speed.when != ir::always) link(id, speed.when, Link::Kind::Cause);
      link_readings(id, {&speed.factor, 1});
      enclose(id);
      const std::string factor = speller_.mention(speed.factor, symbols_[id].part);
      symbols_[id].description = "by " + factor;
      symbols_[id].detail = factor.starts_with('[') ? "by a table" : "by " + factor;
    }
    for (const ir::Shock& shock : model_.shocks) {
      const SymbolId id = add_dependency("common cause", "CCF", shock.members);
      symbols_[id].detail = short_law(brief.law(shock.law));
    }
    for (const ir::Restriction& rule : model_.restrictions) {
      const bool is_order = rule.kind == ir::Restriction::Kind::Sequence;
      const SymbolId id =
          add_dependency(is_order ? "sequence" : "exclusive", is_order ? "SEQ" : "MUTEX", {});
      for (std::size_t i = 0; i < rule.events.size(); ++i) {
        link(id, rule.events[i], Link::Kind::Target, is_order ? i + 1 : 0);
      }
      enclose(id);
    }
  }

  const ir::Model& model_;
  ir::EventSpeller speller_;
  std::vector<Symbol> symbols_;
  std::vector<std::optional<SymbolId>> of_node_;
  std::vector<std::optional<SymbolId>> of_fault_;
  std::vector<std::size_t> users_;
  std::vector<std::vector<const ir::Gate*>> gates_;
  std::map<std::string_view, ir::PartId> parts_;
  /// The symbols from `expanded_` on have no shape and no links yet.
  std::vector<std::pair<SymbolId, ExprId>> waiting_;
  std::size_t expanded_ = 0;
};

}  // namespace

Figure figure_of(const ir::Model& model) { return FigureMaker(model).make(); }

std::vector<std::vector<ir::PartId>> groups_of(const Figure& figure, const ir::Model& model) {
  std::vector<bool> shown(model.parts.size());
  for (const Symbol& symbol : figure.symbols) shown[symbol.part] = true;
  std::vector<std::vector<ir::PartId>> groups(model.parts.size());
  for (auto part = static_cast<ir::PartId>(shown.size() - 1); part > 0; --part) {
    if (!shown[part]) continue;
    shown[*model.parts[part].parent] = true;
    groups[*model.parts[part].parent].push_back(part);
  }
  for (std::vector<ir::PartId>& inner : groups) std::ranges::reverse(inner);
  return groups;
}

}  // namespace ftm::exports::drawing
