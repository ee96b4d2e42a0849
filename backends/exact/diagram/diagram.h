#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "backends/exact/chance.h"
#include "backends/exact/diagram/shape.h"

namespace ftm::exact {

struct Module {
  std::shared_ptr<const Shape> shape;
  /// The event at each level of the shape.
  std::vector<Edge> inputs;

  auto operator<=>(const Module&) const = default;
};

/// A function as a tree of independent modules. Its events are the constant, the variables and
/// the modules, in this order; the inputs of a module come before it.
struct Diagram {
  /// Their indexes in the Logic, in the order of their events.
  std::vector<std::uint32_t> variables;
  std::vector<Module> modules;
  Edge root = no;

  std::size_t first_module() const { return 1 + variables.size(); }
  std::size_t events() const { return first_module() + modules.size(); }
  /// Whether no module has bounds in place of its diagram.
  bool is_exact() const;
};

inline Chance chance_of(Edge edge, std::span<const Chance> nodes) {
  return nodes[node_of(edge)].negated_if(sign_of(edge) != 0);
}

/// A bound on the rounding in the chance of a diagram with so many events.
double rounding_of(double chance, std::size_t events);

/// Sets the chances of the nodes of a module's diagram, given those of the events.
void evaluate_nodes(const Bdd& bdd, std::span<const Edge> inputs, std::span<const Chance> events,
                    std::vector<Chance>& nodes);

/// Sets the chances of the modules in `events`, given those of the constant and the variables.
/// `nodes` is room to work in.
void evaluate_modules(const Diagram& diagram, std::span<Chance> events, std::vector<Chance>& nodes);

/// A diagram with the same chance, good for nothing else, in which the variables of one kind are
/// one variable, whose index is the kind, and equal modules are one module.
Diagram merge_alike(const Diagram& diagram, std::span<const std::uint32_t> kinds);

/// Makes diagrams, and keeps the shapes of their modules for the next ones.
class DiagramMaker {
 public:
  /// The chance of a variable at the time that matters most.
  using Reference = std::function<Chance(std::uint32_t variable)>;

  DiagramMaker(const Limits& limits, bool rewrites) : limits_(limits), rewrites_(rewrites) {}

  /// A module that is too large gets bounds if there is a reference, and else throws TooLarge.
  Diagram make(const Logic& logic, Edge root, const Reference& reference = {});

 private:
  struct Known {
    /// Null if it is too large.
    std::shared_ptr<const Shape> shape;
    Order order;
  };

  Edge add_module(Diagram& diagram, const Function& function, std::span<const Edge> inputs,
                  const Reference& reference);

  Limits limits_;
  bool rewrites_;
  std::map<std::vector<std::uint32_t>, Known> known_;
};

}  // namespace ftm::exact
