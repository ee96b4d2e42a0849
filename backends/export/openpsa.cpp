#include <ranges>

#include <fmt/core.h>

#include "backends/export/tree.h"
#include "backends/export/upkeep.h"
#include "backends/export/writers.h"
#include "backends/export/xml.h"

namespace ftm::exports {
namespace {

using ir::Op;

void add_built_in(pugi::xml_node event, const char* law, std::initializer_list<double> arguments) {
  pugi::xml_node call = event.append_child(law);
  for (const double argument : arguments)
    add_tag(call, "float", "value", fmt::format("{}", argument));
  call.append_child("system-mission-time");
}

void add_chance(pugi::xml_node event, const ir::Law& law, ir::Span span) {
  if (const auto* probability = law.as<ir::Probability>()) {
    add_tag(event, "float", "value", fmt::format("{}", probability->chance));
  } else if (const auto* exponential = law.as<ir::Exponential>()) {
    add_built_in(event, "exponential", {exponential->rate});
  } else if (const auto* weibull = law.as<ir::Weibull>()) {
    add_built_in(event, "Weibull", {weibull->scale, weibull->shape, 0});
  } else {
    throw Inexpressible(span, fmt::format("has no law `{}`: it has `probability`, `exponential` "
                                          "and `weibull`",
                                          law_name(law)));
  }
}

void add_shifted_weibull(pugi::xml_node event, const ir::Fault& fault) {
  const auto* shift = fault.phases[0].law.as<ir::Fixed>();
  const auto* wear = fault.phases[1].law.as<ir::Weibull>();
  if (fault.phases.size() > 2 || shift == nullptr || wear == nullptr || fault.repair) {
    throw Inexpressible(fault.span,
                        "has no faults with stages or phases, other than a `weibull` "
                        "after a `fixed` time without `repair`");
  }
  add_built_in(event, "Weibull", {wear->scale, wear->shape, shift->time});
}

void add_chance(pugi::xml_node event, const ir::Fault& fault, const Upkeep& upkeep) {
  if (fault.phases.size() > 1) return add_shifted_weibull(event, fault);
  const auto* life = fault.phases[0].law.as<ir::Exponential>();
  // SCRAM takes no test of a fault that never fails.
  if (upkeep.tests && life->rate > 0) {
    const auto [first, period] = *upkeep.tests;
    if (!upkeep.repair_rate)
      return add_built_in(event, "periodic-test", {life->rate, period, first});
    return add_built_in(event, "periodic-test", {life->rate, *upkeep.repair_rate, period, first});
  }
  if (!fault.repair) return add_chance(event, fault.phases[0].law, fault.span);
  const auto* repair = fault.repair->as<ir::Exponential>();
  if (life == nullptr || repair == nullptr) {
    throw Inexpressible(fault.span, "has `repair` only where both laws are exponential");
  }
  add_built_in(event, "GLM", {upkeep.start_chance.value_or(0), life->rate, repair->rate});
}

class OpenPsaWriter {
 public:
  explicit OpenPsaWriter(ir::Model model)
      : tree_(std::move(model)), shocks_of_(tree_.model.faults.size()) {}

  std::string write() {
    upkeep_ = upkeep_of(tree_);
    refuse_any(tree_.model.restrictions, "cannot express `sequence` or `exclusive`");
    refuse_any(tree_.model.spares, "has no spare gates");
    refuse_any(tree_.model.priority_gates, "has no `pand` or `por` gates");

    pugi::xml_node root = document_.append_child("opsa-mef");
    gates_ = add_tag(root, "define-fault-tree", "name", Identifiers().make(tree_.model.name));
    data_ = root.append_child("model-data");
    for (const ir::Shock& shock : tree_.model.shocks) add_shock(shock);
    for (const Element& element : std::views::reverse(tree_.elements)) {
      if (!element.inputs.empty()) add_gate(element);
    }
    for (const Element& element : tree_.elements) {
      if (element.op == Op::Failed) add_fault(element);
      if (element.op != Op::Constant) continue;
      add_tag(define(data_, "define-house-event", element.name, element.label), "constant", "value",
              element.index != 0 ? "true" : "false");
    }
    return text_of(document_);
  }

 private:
  static pugi::xml_node define(pugi::xml_node parent, const char* tag, const std::string& name,
                               const std::string& label) {
    const pugi::xml_node definition = add_tag(parent, tag, "name", name);
    if (label != name && label.find_first_not_of(' ') != std::string::npos)
      add_text(definition, "label", label);
    return definition;
  }

  void add_shock(const ir::Shock& shock) {
    const std::string name = tree_.identifiers.make(shock.name);
    add_chance(define(data_, "define-basic-event", name, plain_line(shock.name)), shock.law,
               shock.span);
    for (const ir::FaultId member : shock.members) {
      if (tree_.model.faults[member].repair) {
        throw Inexpressible(shock.span, "has no common cause of faults that are repaired");
      }
      shocks_of_[member].push_back(name);
    }
  }

  /// A fault with common causes is a gate over them and its own share.
  void add_fault(const Element& element) {
    const ir::Fault& fault = tree_.model.faults[element.index];
    const Upkeep& upkeep = upkeep_[element.index];
    if (upkeep.is_absorbed) return;
    if (shocks_of_[element.index].empty()) {
      return add_chance(define(data_, "define-basic-event", element.name, element.label), fault,
                        upkeep);
    }
    const std::string alone = tree_.identifiers.make(element.name + "_alone");
    add_chance(define(data_, "define-basic-event", alone, ""), fault, upkeep);
    const pugi::xml_node causes =
        define(gates_, "define-gate", element.name, element.label).append_child("or");
    add_tag(causes, "basic-event", "name", alone);
    for (const std::string& shock : shocks_of_[element.index])
      add_tag(causes, "basic-event", "name", shock);
  }

  void add_gate(const Element& gate) {
    pugi::xml_node formula = define(gates_, "define-gate", gate.name, gate.label);
    if (gate.op == Op::AtLeast) {
      formula = add_tag(formula, "atleast", "min", std::to_string(gate.index));
    } else if (gate.op == Op::Not || gate.op == Op::Xor) {
      formula = formula.append_child(gate.op == Op::Not ? "not" : "xor");
    } else if (gate.inputs.size() > 1) {
      formula = formula.append_child(gate.op == Op::And ? "and" : "or");
    }
    for (const std::size_t index : gate.inputs) {
      const Element& input = tree_.elements[index];
      const bool is_basic = input.op == Op::Failed && shocks_of_[input.index].empty();
      add_tag(formula,
              is_basic                   ? "basic-event"
              : input.op == Op::Constant ? "house-event"
                                         : "gate",
              "name", input.name);
    }
  }

  Tree tree_;
  /// For each fault, the names of its common causes.
  std::vector<std::vector<std::string>> shocks_of_;
  std::vector<Upkeep> upkeep_;
  pugi::xml_document document_;
  pugi::xml_node gates_;
  pugi::xml_node data_;
};

}  // namespace

std::string write_openpsa(ir::Model model) { return OpenPsaWriter(std::move(model)).write(); }

}  // namespace ftm::exports
