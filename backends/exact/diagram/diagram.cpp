#include "backends/exact/diagram/diagram.h"

#include <algorithm>
#include <cmath>

#include "backends/exact/diagram/bounds.h"
#include "backends/exact/diagram/rewrite.h"

namespace ftm::exact {
namespace {

std::vector<std::uint32_t> key_of(const Function& function) {
  std::vector<std::uint32_t> key{function.root};
  for (std::size_t node = 1; node < function.logic.size(); ++node) {
    const Gate& gate = function.logic[node];
    key.insert(key.end(), {static_cast<std::uint32_t>(gate.kind), gate.index,
                           static_cast<std::uint32_t>(gate.operands.size())});
    key.insert(key.end(), gate.operands.begin(), gate.operands.end());
  }
  return key;
}

/// For the top gate of each module, its gates in order.
std::vector<std::vector<std::uint32_t>> gates_of_modules(const Function& function) {
  const ir::Independence independence(dag_of(function));
  std::vector<std::uint32_t> owners(function.logic.size());
  std::vector<std::vector<std::uint32_t>> gates(function.logic.size());
  for (std::uint32_t node = node_of(function.root); node > 0; --node) {
    if (function.logic[node].kind == Gate::Kind::Variable) continue;
    const bool is_module = independence.is_module(node - 1);
    owners[node] = is_module ? node : owners[independence.dominator(node - 1) + 1];
    gates[owners[node]].push_back(node);
  }
  for (std::vector<std::uint32_t>& list : gates) std::ranges::reverse(list);
  return gates;
}

std::vector<Chance> reference_chances(const Diagram& diagram, std::span<const Edge> inputs,
                                      const DiagramMaker::Reference& reference) {
  std::vector<Chance> events(diagram.events());
  std::ranges::transform(diagram.variables, events.begin() + 1, reference);
  std::vector<Chance> nodes;
  evaluate_modules(diagram, events, nodes);
  std::vector<Chance> chances;
  chances.reserve(inputs.size());
  for (const Edge input : inputs) chances.push_back(chance_of(input, events));
  return chances;
}

}  // namespace

bool Diagram::is_exact() const {
  return std::ranges::none_of(modules, [](const Module& m) { return m.shape->upper.has_value(); });
}

double rounding_of(double chance, std::size_t events) {
  if (chance <= 0) return 0;
  // Each term is a product with a factor for some of the events, and none is negative. A small
  // factor comes from exp, which magnifies the rounding of its argument.
  return chance * epsilon * (16 * static_cast<double>(events) + 16 * std::abs(std::log(chance)));
}

void evaluate_nodes(const Bdd& bdd, std::span<const Edge> inputs, std::span<const Chance> events,
                    std::vector<Chance>& nodes) {
  nodes.resize(bdd.nodes.size());
  nodes[0] = {};
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const Decision& node = bdd.nodes[i];
    nodes[i] = mixture(chance_of(inputs[node.level], events), chance_of(node.high, nodes),
                       nodes[node_of(node.low)]);
  }
}

void evaluate_modules(const Diagram& diagram, std::span<Chance> events,
                      std::vector<Chance>& nodes) {
  for (std::size_t i = 0; i < diagram.modules.size(); ++i) {
    const Module& module = diagram.modules[i];
    const auto chance_in = [&](const Bdd& bdd) {
      evaluate_nodes(bdd, module.inputs, events, nodes);
      return chance_of(bdd.root, nodes);
    };
    Chance chance = chance_in(module.shape->bdd);
    if (module.shape->upper) {
      const Chance most = chance_in(*module.shape->upper);
      chance = {(chance.holds + most.holds) / 2, (chance.clear + most.clear) / 2,
                std::abs(difference(most, chance)) / 2 + std::max(chance.error, most.error)};
    }
    events[diagram.first_module() + i] = chance;
  }
}

Diagram merge_alike(const Diagram& diagram, std::span<const std::uint32_t> kinds) {
  Diagram merged;
  std::vector<Edge> copies{no};
  std::map<std::uint32_t, Edge> variables;
  for (const std::uint32_t kind : kinds) {
    const auto [entry, is_new] = variables.try_emplace(kind, edge_to(merged.events()));
    if (is_new) merged.variables.push_back(kind);
    copies.push_back(entry->second);
  }
  std::map<Module, Edge> modules;
  for (Module module : diagram.modules) {
    for (Edge& input : module.inputs) input = copies[node_of(input)] ^ sign_of(input);
    const auto [entry, is_new] = modules.try_emplace(module, edge_to(merged.events()));
    if (is_new) merged.modules.push_back(std::move(module));
    copies.push_back(entry->second);
  }
  merged.root = copies[node_of(diagram.root)] ^ sign_of(diagram.root);
  return merged;
}

Diagram DiagramMaker::make(const Logic& logic, Edge root, const Reference& reference) {
  Function whole = cone_of(logic, root);
  if (node_of(whole.root) != 0 && rewrites_) whole = rewrite(std::move(whole));
  if (node_of(whole.root) != 0) whole = group_operands(whole);
  if (node_of(whole.root) == 0) return {.root = whole.root};

  Diagram diagram;
  std::vector<Edge> events(whole.logic.size());
  for (std::size_t node = 1; node < whole.logic.size(); ++node) {
    if (whole.logic[node].kind != Gate::Kind::Variable) continue;
    events[node] = edge_to(diagram.events());
    diagram.variables.push_back(whole.logic[node].index);
  }
  const std::vector<std::vector<std::uint32_t>> modules = gates_of_modules(whole);
  // Only one module reads a node, so it has one local edge.
  std::vector<std::optional<Edge>> locals(whole.logic.size());
  for (std::size_t top = 1; top < modules.size(); ++top) {
    if (modules[top].empty()) continue;
    Logic local;
    std::vector<Edge> inputs;
    const auto input_for = [&](Edge event) {
      if (node_of(event) == 0) return event;
      inputs.push_back(event);
      return local.variable(static_cast<std::uint32_t>(inputs.size() - 1));
    };
    for (const std::uint32_t node : modules[top]) {
      Gate gate = whole.logic[node];
      for (Edge& operand : gate.operands) {
        std::optional<Edge>& known = locals[node_of(operand)];
        if (!known) known = input_for(events[node_of(operand)]);
        operand = *known ^ sign_of(operand);
      }
      locals[node] = local.add(std::move(gate));
    }
    events[top] = add_module(diagram, cone_of(std::move(local), *locals[top]), inputs, reference);
    locals[top].reset();
  }
  diagram.root = events.back() ^ sign_of(whole.root);
  return diagram;
}

Edge DiagramMaker::add_module(Diagram& diagram, const Function& function,
                              std::span<const Edge> inputs, const Reference& reference) {
  if (node_of(function.root) == 0) return function.root;
  std::vector<std::uint32_t> key = key_of(function);
  auto known = known_.find(key);
  if (known == known_.end()) {
    Known made;
    if (std::optional<Shape> shape = exact_shape(function, limits_, made.order)) {
      made.shape = std::make_shared<Shape>(std::move(*shape));
    }
    known = known_.emplace(std::move(key), std::move(made)).first;
  }
  Module module{known->second.shape};
  if (!module.shape) {
    if (!reference) throw TooLarge();
    module.shape = std::make_shared<Shape>(bounding_shape(
        function, known->second.order, reference_chances(diagram, inputs, reference), limits_));
  } else if (node_of(module.shape->bdd.root) == 0) {
    return module.shape->bdd.root;
  }
  module.inputs.reserve(module.shape->variables.size());
  for (const std::uint32_t variable : module.shape->variables) {
    module.inputs.push_back(inputs[variable]);
  }
  diagram.modules.push_back(std::move(module));
  return edge_to(diagram.events() - 1);
}

}  // namespace ftm::exact
