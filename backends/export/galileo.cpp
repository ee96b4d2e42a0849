#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include <fmt/core.h>

#include "backends/export/inspections.h"
#include "backends/export/tree.h"
#include "backends/export/writers.h"
#include "ir/standby.h"

namespace ftm::exports {
namespace {

using ir::Op;

/// For each fault that can be dormant, the events of the units that it sleeps and wakes with.
std::map<ir::FaultId, std::set<ir::ExprId>> sleepers_of(const ir::Model& model) {
  const ir::Standby standby = ir::analyse_standby(model);
  std::map<ir::FaultId, std::set<ir::ExprId>> sleepers;
  for (const ir::StandbyUnit& unit : standby.units) {
    for (const ir::FaultId fault : unit.faults) {
      if (model.faults[fault].dormancy != 1) sleepers[fault].insert(unit.failure);
    }
  }
  for (const ir::FaultId fault : standby.faults_in_service) sleepers.erase(fault);
  return sleepers;
}

/// Galileo has no parts: a spare is the events below it.
void check_spare_parts(const ir::Model& model) {
  ir::Model flat = model;
  for (ir::Spare& spare : flat.spares) std::ranges::fill(spare.parts, std::nullopt);
  auto as_parts = sleepers_of(model);
  auto as_events = sleepers_of(flat);
  for (ir::FaultId fault = 0; fault < model.faults.size(); ++fault) {
    if (as_parts[fault] == as_events[fault]) continue;
    throw Inexpressible(model.faults[fault].span,
                        "lets a fault be dormant with the spares whose gates read it, and this one "
                        "belongs to other parts than those");
  }
}

std::string attributes_of(const ir::Law& law, double dormancy, ir::Span span) {
  if (const auto* probability = law.as<ir::Probability>())
    return fmt::format("prob={} dorm=1", probability->chance);
  if (const auto* exponential = law.as<ir::Exponential>()) {
    if (dormancy > 1) throw Inexpressible(span, "has no dormancy above 1");
    return fmt::format("lambda={} dorm={}", exponential->rate, dormancy);
  }
  if (dormancy != 1) throw Inexpressible(span, "has dormancy only for exponential and Erlang laws");
  if (const auto* weibull = law.as<ir::Weibull>())
    return fmt::format("shape={} rate={}", weibull->shape, weibull->scale);
  if (const auto* lognormal = law.as<ir::Lognormal>()) {
    return fmt::format("mean={} stddev={}", std::log(lognormal->median), lognormal->sigma);
  }
  throw Inexpressible(span, fmt::format("has no law `{}`: it has `probability`, `exponential`, "
                                        "`erlang`, `weibull` and `lognormal`",
                                        law_name(law)));
}

std::string gate_kind(const Element& gate) {
  switch (gate.op) {
    case Op::And: return "and";
    case Op::Or: return "or";
    case Op::AtLeast: return fmt::format("{}of{}", gate.index, gate.inputs.size());
    case Op::PriorityAnd: return "pand";
    case Op::PriorityOr: return "por";
    case Op::Spare: return "wsp";
    default:
      throw Inexpressible(gate.span,
                          "has no `not` or `xor` gates, other than the `not por(b, a)` "
                          "that rules out a tie in `pand-excl` and `por-excl`");
  }
}

/// The `pand` or `por` without ties that a gate spells out: `a` is strictly before `b` if
/// `not por(b, a)`.
std::optional<Element> as_strict_gate(const std::vector<Element>& elements, const Element& gate) {
  if (gate.op != Op::And) return std::nullopt;
  std::vector<std::size_t> others;
  std::set<std::pair<std::size_t, std::size_t>> orders;
  for (const std::size_t index : gate.inputs) {
    const Element& input = elements[index];
    if (input.op != Op::Not) {
      others.push_back(index);
      continue;
    }
    const Element& reverse = elements[input.inputs[0]];
    if (reverse.op != Op::PriorityOr || reverse.inputs.size() != 2) return std::nullopt;
    orders.emplace(reverse.inputs[1], reverse.inputs[0]);
  }
  if (others.size() != 1 || orders.empty()) return std::nullopt;
  if (std::ranges::all_of(orders, [&](const auto& order) { return order.first == others[0]; })) {
    Element strict{.op = Op::PriorityOr, .inputs = others};
    for (const auto& [earlier, later] : orders) strict.inputs.push_back(later);
    return strict;
  }
  const Element& pand = elements[others[0]];
  if (pand.op != Op::PriorityAnd) return std::nullopt;
  for (std::size_t i = 1; i < pand.inputs.size(); ++i) {
    if (orders.erase({pand.inputs[i - 1], pand.inputs[i]}) == 0) return std::nullopt;
  }
  if (!orders.empty()) return std::nullopt;
  return pand;
}

class GalileoWriter {
 public:
  explicit GalileoWriter(ir::Model model) : tree_(std::move(model)), model_(tree_.model) {}

  std::string write() {
    check_spare_parts(model_);
    if (!model_.tasks.empty() || std::ranges::any_of(model_.faults, [](const ir::Fault& fault) {
          return fault.repair.has_value();
        })) {
      refuse_any(model_.triggers, "gives `trigger` another meaning in a tree with repairs");
      refuse_any(model_.shocks, "has no common cause in a tree with repairs");
    }
    text_ = fmt::format("// {}, exported by ftm. Times are in hours.\ntoplevel \"{}\";\n",
                        plain_line(model_.name), tree_.elements[tree_.top].name);
    add_gates();
    add_dependencies();
    add_inspections();
    const auto sleepers = sleepers_of(model_);
    for (const Element& element : tree_.elements) {
      if (element.op == Op::Failed) add_fault(element, sleepers.contains(element.index));
      if (element.op == Op::Constant)
        add_line(element.name, fmt::format("prob={} dorm=1", element.index), element.label);
    }
    return text_;
  }

 private:
  void add_line(const std::string& name, const std::string& rest, const std::string& label = "") {
    if (!label.empty() && label != name) text_ += fmt::format("// {}\n", label);
    text_ += fmt::format("\"{}\" {};\n", name, rest);
  }

  /// `elements` may be faults, which come first among the elements.
  template <class Indexes>
  std::string listed(const Indexes& elements) const {
    std::string list;
    for (const std::size_t index : elements)
      list += fmt::format(" \"{}\"", tree_.elements[index].name);
    return list;
  }

  /// From the top down, except that spare gates keep the order in which they claim.
  void add_gates() {
    // The gates that only spell out a strict one are not written.
    std::set<std::size_t> used{tree_.top};
    for (const ir::Trigger& trigger : model_.triggers) used.insert(tree_.element_of(trigger.when));
    for (const ir::Restriction& restriction : model_.restrictions) {
      for (const ir::ExprId event : restriction.events) used.insert(tree_.element_of(event));
    }
    std::multimap<std::uint32_t, std::pair<const Element*, std::string>> lines;
    for (std::size_t index = tree_.elements.size(); index-- > 0;) {
      const Element& gate = tree_.elements[index];
      if (gate.inputs.empty() || (gate.op != Op::Spare && !used.contains(index))) continue;
      const std::optional<Element> strict = as_strict_gate(tree_.elements, gate);
      const Element& written = strict ? *strict : gate;
      used.insert(written.inputs.begin(), written.inputs.end());
      lines.emplace(
          gate.op == Op::Spare ? gate.index + 1 : 0,
          std::pair(&gate, gate_kind(written) + (strict ? "-excl" : "") + listed(written.inputs)));
    }
    for (const auto& [turn, line] : lines)
      add_line(line.first->name, line.second, line.first->label);
  }

  void add_dependencies() {
    for (const ir::Shock& shock : model_.shocks) {
      const std::string name = tree_.identifiers.make(shock.name);
      add_line(tree_.identifiers.make("common"),
               fmt::format("fdep \"{}\"{}", name, listed(shock.members)));
      add_line(name, attributes_of(shock.law, 1, shock.span), plain_line(shock.name));
    }
    for (const ir::Trigger& trigger : model_.triggers) {
      add_line(tree_.identifiers.make("trigger"),
               (trigger.chance == 1 ? "fdep" : fmt::format("pdep={}", trigger.chance)) +
                   listed(std::vector{tree_.element_of(trigger.when)}) + listed(trigger.faults));
    }
    for (const ir::Restriction& restriction : model_.restrictions) {
      std::vector<std::size_t> events;
      events.reserve(restriction.events.size());
      for (const ir::ExprId event : restriction.events) events.push_back(tree_.element_of(event));
      const bool is_sequence = restriction.kind == ir::Restriction::Kind::Sequence;
      add_line(tree_.identifiers.make("restriction"),
               (is_sequence ? "seq" : "mutex") + listed(events));
    }
  }

  void add_inspections() {
    for (const ir::Task& task : model_.tasks) {
      const Inspection inspection = as_inspection(model_, task);
      std::vector<ir::FaultId> faults;
      for (const auto& [fault, threshold] : inspection.thresholds) {
        faults.push_back(fault);
        if (thresholds_.try_emplace(fault, threshold).first->second == threshold) continue;
        throw Inexpressible(task.span, "finds a fault from the same phase on in all inspections");
      }
      add_line(tree_.identifiers.make(task.name), inspection.kind + listed(faults),
               plain_line(task.name));
    }
  }

  void add_fault(const Element& element, bool sleeps) {
    const ir::Fault& fault = model_.faults[element.index];
    const ir::Law& law = fault.phases[0].law;
    const bool has_stages =
        law.as<ir::Exponential>() != nullptr &&
        std::ranges::all_of(fault.phases, [&](const ir::Phase& phase) { return phase.law == law; });
    const bool is_inspected = thresholds_.contains(element.index);
    if (!has_stages && fault.phases.size() > 1) {
      throw Inexpressible(fault.span, "has phases only if all are exponential with one rate");
    }
    if (!has_stages && (is_inspected || fault.repair)) {
      throw Inexpressible(fault.span, "restores only faults with exponential or Erlang laws");
    }
    std::string attributes = attributes_of(law, sleeps ? fault.dormancy : 1, fault.span);
    if (is_inspected || fault.phases.size() > 1)
      attributes += fmt::format(" phases={}", fault.phases.size());
    if (is_inspected) attributes += fmt::format(" interval={}", thresholds_.at(element.index));
    if (fault.repair) {
      const auto* repair = fault.repair->as<ir::Exponential>();
      if (repair == nullptr || is_inspected) {
        throw Inexpressible(
            fault.span, "has `repair` only with an exponential law, and not beside an inspection");
      }
      attributes += fmt::format(" repair={}", repair->rate);
    }
    add_line(element.name, attributes, element.label);
  }

  Tree tree_;
  const ir::Model& model_;
  std::map<ir::FaultId, int> thresholds_;
  std::string text_;
};

}  // namespace

std::string write_galileo(ir::Model model) { return GalileoWriter(std::move(model)).write(); }

}  // namespace ftm::exports
