#include <algorithm>
#include <map>
#include <unordered_map>

#include <fmt/core.h>

#include "frontend/importers/dft/basic.h"
#include "frontend/importers/dft/tree.h"
#include "frontend/importers/formula.h"

namespace ftm::frontend::importers::dft {
namespace {

using syntax::Connective;

class Translator {
 public:
  Translator(Tree tree, Draft& draft) : tree_(std::move(tree)), draft_(draft) {}

  syntax::File run(std::string_view name) {
    if (draft_.failed()) return {};
    if (!tree_.top) {
      refuse(codes::tree_without_top, {tree_.file, 0, 0}, "this tree has no top event",
             "name it with `toplevel`");
    }
    nodes_.reserve(tree_.elements.size());
    for (Element& element : tree_.elements) nodes_.push_back({&element});
    each([&](Node& node) { declare(node); });
    for (Parameter& parameter : tree_.parameters) draft_.attempt([&] { declare(parameter); });
    each([&](Node& node) { link(node); });
    const Node& top = event(find(*tree_.top), tree_.top->span);
    if (draft_.failed()) return {};
    mark_standby();
    each([&](Node& node) { tie(node); });
    each([&](Node& node) { write(node); });
    return draft_.finish(name, {}, {{top.name.text, tree_.top->span}});
  }

 private:
  struct Node;
  struct Input {
    Node* node;
    ir::Span span;
  };

  struct Node {
    Element* element;
    Name name;
    std::vector<Input> inputs;

    // Only of a basic event
    std::optional<Basic> basic;
    /// Differs from `name` if that is a gate over the fault and its `causes`.
    Name fault;
    std::vector<Expr> causes;
    const Node* repair_unit = nullptr;
    bool inspected = false;
    std::optional<Name> mending;

    bool standby = false;
    bool backup = false;
  };

  template <class Step>
  void each(Step step) {
    for (Node& node : nodes_) draft_.attempt([&] { step(node); });
  }

  void declare(Node& node) {
    const Element& element = *node.element;
    const auto [entry, is_new] = by_id_.emplace(element.id.text, &node);
    if (!is_new) refuse_twice(element.id.text, element.id.span, entry->second->element->id.span);
    node.name = node.fault = draft_.claim(element.name.text, element.name.span);
  }

  void declare(Parameter& parameter) {
    const auto& [text, span] = parameter.name;
    const auto [entry, is_new] = parameters_.emplace(text, draft_.claim_parameter(text, span));
    if (!is_new) refuse_twice(text, span, entry->second.span);
    if (!parameter.value) {
      draft_.constant({syntax::Constant::Kind::Open, entry->second, Name{"number", span}, {span}});
      return;
    }
    draft_.constant({syntax::Constant::Kind::Param, entry->second, std::nullopt, *parameter.value});
  }

  Node& find(const Name& id) const {
    const auto found = by_id_.find(id.text);
    if (found == by_id_.end()) draft_.refuse_undefined(id.text, id.span, by_id_);
    return *found->second;
  }

  static Node& event(Node& node, ir::Span span) {
    if (node.element->is_event()) return node;
    refuse(codes::wrong_value_in_tree, span, fmt::format("`{}` is not an event", node.name.text),
           "name a gate or a basic event");
  }

  static Node& basic_event(const Input& input) {
    if (input.node->basic) return *input.node;
    refuse(codes::unsupported_in_tree, input.span,
           fmt::format("`{}` is a gate, and only a basic event can stand here",
                       input.node->name.text));
  }

  void bind_parameters(Expr& formula) const {
    for_each_name(formula, [&](Expr& use) {
      Name& name = std::get<Name>(use.form);
      const auto found = parameters_.find(name.text);
      if (found == parameters_.end()) {
        draft_.refuse_undefined(name.text, name.span, parameters_,
                                "write a number, or declare the name as a parameter");
      }
      name.text = found->second.text;
    });
  }

  void link(Node& node) {
    Element& element = *node.element;
    for (Attribute& attribute : element.attributes) bind_parameters(attribute.value);
    if (element.value) bind_parameters(*element.value);
    if (element.kind == Kind::Basic) node.basic = read_basic(element);
    repairable_ |=
        node.basic ? node.basic->repair_rate.has_value() : element.kind >= Kind::Inspection;
    const std::size_t least = node.basic                                               ? 0
                              : element.is_event() || element.kind >= Kind::Inspection ? 1
                                                                                       : 2;
    if (element.inputs.size() < least || (node.basic && !element.inputs.empty())) {
      refuse(codes::wrong_value_in_tree, element.kind_span,
             fmt::format("`{}` has too {} inputs", node.name.text, node.basic ? "many" : "few"));
    }
    for (const Name& id : element.inputs) {
      draft_.attempt([&] {
        Node& input = find(id);
        // A dependency may hang under a gate, to which it gives no input.
        if (element.is_event() && !input.element->is_event()) return;
        node.inputs.push_back({&event(input, id.span), id.span});
      });
    }
  }

  /// Marks all that is under a spare gate, and apart from that what backs up a primary.
  void mark_standby() {
    const auto spread = [](Node* start, bool Node::* mark) {
      for (std::vector<Node*> waiting{start}; !waiting.empty();) {
        Node* node = waiting.back();
        waiting.pop_back();
        if (std::exchange(node->*mark, true)) continue;
        for (const Input& input : node->inputs) waiting.push_back(input.node);
      }
    };
    for (const Node& node : nodes_) {
      for (std::size_t i = 0; node.element->kind == Kind::Spare && i < node.inputs.size(); ++i) {
        spread(node.inputs[i].node, &Node::standby);
        if (i > 0 && !node.element->hot) spread(node.inputs[i].node, &Node::backup);
      }
    }
  }

  /// With repairs, a dependent event is down for as long as its trigger is, as in DFTCalc.
  bool is_lasting(const Element& element) const {
    return element.kind == Kind::Dependency && repairable_ && !element.value;
  }

  /// Tells basic events what acts on them.
  void tie(Node& node) {
    const Kind kind = node.element->kind;
    for (const Input& input : node.inputs) {
      if (kind == Kind::Inspection) input.node->inspected = true;
      if (kind == Kind::RepairUnit) {
        if (std::exchange(basic_event(input).repair_unit, &node) == nullptr) continue;
        refuse(codes::unsupported_in_tree, input.span, "an event can have only one repair unit");
      }
      if (is_lasting(*node.element) && &input != node.inputs.data()) {
        Node& dependent = basic_event(input);
        if (dependent.causes.empty()) dependent.fault = draft_.claim(dependent.name, "itself");
        dependent.causes.push_back(use(node.inputs[0]));
      }
    }
  }

  static Expr use(const Input& input) { return named({input.node->name.text, input.span}); }
  static Expr fault_of(const Input& input) {
    return named({basic_event(input).fault.text, input.span});
  }

  static std::vector<Expr> uses(const Node& node) {
    std::vector<Expr> events;
    events.reserve(node.inputs.size());
    for (const Input& input : node.inputs) events.push_back(use(input));
    return events;
  }

  void write(Node& node) {
    const ir::Span span = node.element->kind_span;
    switch (node.element->kind) {
      case Kind::Basic: return write_basic(node);
      case Kind::Sequence:
        return draft_.rule(span,
                           syntax::Restriction{syntax::Restriction::Kind::Sequence, uses(node)});
      case Kind::Mutex:
        return draft_.rule(span,
                           syntax::Restriction{syntax::Restriction::Kind::Exclusive, uses(node)});
      case Kind::Dependency: return write_dependency(node);
      case Kind::Inspection:
      case Kind::Replacement: return write_visit(node);
      case Kind::RepairUnit: return write_repair_unit(node);
      default: return draft_.gate(node.name, gate_event(node));
    }
  }

  static Expr gate_event(const Node& node) {
    const Element& gate = *node.element;
    const ir::Span span = gate.kind_span;
    std::vector<Expr> events = uses(node);
    if (gate.kind == Kind::Vote) return at_least(*gate.value, span, std::move(events));
    if (gate.kind == Kind::Or || events.size() < 2)
      return logic(span, Connective::Or, std::move(events));
    if (gate.kind == Kind::And) return logic(span, Connective::And, std::move(events));
    if (gate.kind == Kind::Spare) return call(span, "spare", std::move(events));
    if (!gate.strict) {
      return call(span, gate.kind == Kind::PriorityAnd ? "pand" : "por", std::move(events));
    }
    // `a` is strictly before `b` if `b` is not before or with `a`.
    const bool all = gate.kind == Kind::PriorityAnd;
    std::vector<Expr> conditions{all ? call(span, "pand", events) : events[0]};
    for (std::size_t i = 1; i < events.size(); ++i) {
      conditions.push_back(negation(call(span, "por", {events[i], events[all ? i - 1 : 0]})));
    }
    return logic(span, Connective::And, std::move(conditions));
  }

  void write_basic(Node& node) {
    const Basic& basic = *node.basic;
    const ir::Span span = node.name.span;
    syntax::Fault fault{node.fault, std::nullopt, basic.law};
    if (node.standby && basic.ages && basic.dormancy && literal(*basic.dormancy) != 1.0) {
      fault.dormant = basic.dormancy;
    }
    if (node.backup && basic.ages && !basic.dormancy) {
      draft_.warn(
          codes::tools_differ, span,
          fmt::format("the spare `{}` has no `dorm`, and is taken to age in full", node.name.text),
          "give it `dorm`: Storm assumes 1, and DFTCalc 0");
    }
    if (basic.repair_rate && !node.inspected && node.repair_unit == nullptr) {
      fault.repair = exponential(*basic.repair_rate);
    } else if (basic.repair_rate) {
      syntax::Task task{mending(node)};
      if (!node.inspected) task.when = named(node.fault);
      task.takes = exponential(*basic.repair_rate);
      if (node.repair_unit != nullptr) task.crew = named(node.repair_unit->name);
      task.actions = {action(span, syntax::Restore{{named(node.fault)}})};
      draft_.rule(span, std::move(task));
    }
    draft_.fault(std::move(fault));
    if (basic.prone) {
      const Name prone = draft_.claim(node.name, "prone");
      draft_.fault({prone, std::nullopt, call("probability", *basic.prone)});
      draft_.rule(span,
                  syntax::Accelerate{{named(node.fault)}, number(span, 0), negation(named(prone))});
    }
    if (node.causes.empty()) return;
    node.causes.insert(node.causes.begin(), named(node.fault));
    draft_.gate(node.name, logic(span, Connective::Or, std::move(node.causes)));
  }

  const Name& mending(Node& node) {
    if (!node.mending) node.mending = draft_.claim(node.name, "repair");
    return *node.mending;
  }

  void write_dependency(const Node& node) {
    if (is_lasting(*node.element)) return;
    syntax::Trigger trigger{{}, use(node.inputs[0]), node.element->value};
    for (std::size_t i = 1; i < node.inputs.size(); ++i) {
      trigger.targets.push_back(fault_of(node.inputs[i]));
    }
    draft_.rule(node.element->kind_span, std::move(trigger));
  }

  void write_repair_unit(const Node& node) {
    for (const Input& input : node.inputs) {
      if (basic_event(input).basic->repair_rate) continue;
      refuse(codes::wrong_value_in_tree, input.span,
             fmt::format("`{}` has no `repair` rate", input.node->name.text));
    }
    draft_.rule(node.name.span, syntax::Crew{node.name, number(node.name.span, 1)});
  }

  /// That `stages` or more of a basic event's phases have passed.
  static Expr worn(const Input& input, double stages) {
    if (stages == input.node->basic->stages) return fault_of(input);
    Expr phase{input.span, syntax::Field{fault_of(input), {"phase", input.span}}};
    return {input.span, syntax::Comparison{syntax::Relation::Greater, std::move(phase),
                                           number(input.span, stages)}};
  }

  /// An inspection that finds any of its inputs worn or failed mends all its basic events.
  void write_visit(const Node& node) {
    const Element& visit = *node.element;
    const ir::Span span = visit.kind_span;
    const bool inspects = visit.kind == Kind::Inspection;
    std::vector<Expr> findings;
    std::vector<syntax::Action> work;
    syntax::Restore at_once;
    // Restoring an exponential phase that has not ended changes nothing, and needs no test.
    bool needs_test = false;
    for (const Input& input : node.inputs) {
      const std::optional<Basic>& basic = input.node->basic;
      findings.push_back(basic ? worn(input, basic->threshold) : use(input));
      if (!basic && inspects) continue;
      needs_test |= !basic_event(input).basic->memoryless || basic->threshold > 1;
      if (inspects && basic->repair_rate) {
        work.push_back(action(
            span,
            syntax::If{worn(input, 1), {action(span, syntax::Do{named(mending(*input.node))})}}));
      } else {
        at_once.targets.push_back(fault_of(input));
      }
    }
    if (!at_once.targets.empty()) work.insert(work.begin(), action(span, std::move(at_once)));
    if (work.empty()) {
      refuse(codes::wrong_value_in_tree, span, "this inspection has no basic event to mend",
             "list the basic events under its gates too");
    }
    syntax::Task task{node.name};
    task.every = visit.stages
                     ? law("erlang", {{"stages", *visit.stages}, {"rate", per_hour(*visit.value)}})
                     : hours(*visit.value);
    task.actions = std::move(work);
    if (inspects && needs_test) {
      task.actions = {action(span, syntax::If{logic(span, Connective::Or, std::move(findings)),
                                              std::move(task.actions)})};
    }
    draft_.rule(span, std::move(task));
  }

  Tree tree_;
  Draft& draft_;
  std::vector<Node> nodes_;
  std::unordered_map<std::string_view, Node*> by_id_;
  std::map<std::string, Name> parameters_;
  bool repairable_ = false;
};

}  // namespace

syntax::File translate(Tree tree, std::string_view name, Draft& draft) {
  return Translator(std::move(tree), draft).run(name);
}

}  // namespace ftm::frontend::importers::dft
