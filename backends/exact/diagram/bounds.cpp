#include "backends/exact/diagram/bounds.h"

#include <cmath>

#include "backends/exact/diagram/gates.h"
#include "backends/exact/diagram/pruning.h"

namespace ftm::exact {
namespace {

struct Enclosure {
  Edge lower = no;
  Edge upper = no;
};

struct EnclosingAlgebra {
  PruningStore& store;
  double negligible = 0;

  static Enclosure constant(bool holds) { return holds ? Enclosure{yes, yes} : Enclosure{no, no}; }
  static Enclosure negation(Enclosure f) { return {negated(f.upper), negated(f.lower)}; }
  std::uint32_t level(Enclosure f) const { return store.nodes().level(f.lower); }

  Enclosure both(Enclosure f, Enclosure g) const {
    const std::uint64_t pruned = store.pruned();
    const Edge lower = store.both(f.lower, g.lower, PruningStore::Side::Below, negligible);
    if (f.lower == f.upper && g.lower == g.upper && store.pruned() == pruned) return {lower, lower};
    return {lower, store.both(f.upper, g.upper, PruningStore::Side::Above, negligible)};
  }
  Enclosure either(Enclosure f, Enclosure g) const {
    return negation(both(negation(f), negation(g)));
  }
  Enclosure choose(Enclosure f, Enclosure then, Enclosure otherwise) const {
    return either(both(f, then), both(negation(f), otherwise));
  }
  Enclosure raise(Enclosure f, Enclosure then, Enclosure otherwise) const {
    return either(both(f, then), otherwise);
  }
};

/// Roughly how much of an error in each gate would reach the root. Only small gates count as
/// screening it off, since large ones tend to share their causes with it.
std::vector<double> exposures_of(const Logic& logic, std::span<const Chance> variables) {
  constexpr double small_gate = 16;
  std::vector<double> sizes(logic.size(), 1);
  std::vector<Chance> chances(logic.size());
  for (std::size_t node = 1; node < logic.size(); ++node) {
    const Gate& gate = logic[node];
    if (gate.kind == Gate::Kind::Variable) {
      chances[node] = variables[gate.index];
      continue;
    }
    if (gate.kind != Gate::Kind::And) sizes[node] = small_gate;
    chances[node] = Chance::of(1);
    for (const Edge operand : gate.operands) {
      sizes[node] += sizes[node_of(operand)];
      const Chance chance = chances[node_of(operand)].negated_if(sign_of(operand) != 0);
      chances[node] = mixture(chance, chances[node], {});
    }
  }
  std::vector<double> exposures(logic.size(), 1e-100);
  exposures.back() = 1;
  for (std::size_t node = logic.size(); node-- > 1;) {
    double screened = exposures[node];
    for (const Edge operand : logic[node].operands) {
      if (logic[node].kind != Gate::Kind::And || sizes[node_of(operand)] > small_gate) continue;
      screened *= chances[node_of(operand)].side(sign_of(operand) != 0);
    }
    for (const Edge operand : logic[node].operands) {
      double& exposure = exposures[node_of(operand)];
      exposure =
          std::max(exposure, sizes[node_of(operand)] > small_gate ? screened : exposures[node]);
    }
  }
  return exposures;
}

class Bounding {
 public:
  Bounding(const Function& function, const Order& order, std::span<const Chance> chances,
           const Limits& limits)
      : function_(function),
        order_(order),
        limits_(limits),
        exposures_(exposures_of(function.logic, chances)),
        readers_(last_readers(function.logic)) {
    for (const std::uint32_t node : order) by_level_.push_back(chances[function.logic[node].index]);
  }

  /// Tries ever finer pruning, in steps that the work so far says will fit.
  Shape run() {
    double work_left = static_cast<double>(limits_.bytes) / 20;
    Shape best = empty_shape(function_, order_);
    best.upper = Bdd{.root = yes};
    // The work grows about as a power of what is negligible.
    constexpr double growth = 0.6;
    for (double negligible = 1e-4; negligible > 1e-200;) {
      try {
        const auto work = static_cast<double>(enclose(negligible, work_left, best));
        work_left -= work;
        if (is_close_ || work_left < 2 * work) break;
        // Either the last try, or one that leaves room for a far larger one.
        const double next = work_left < 40 * work ? 0.7 * work_left : 6 * work;
        negligible /= std::pow(next / work, 1 / growth);
      } catch (const TooLarge&) {
        if (best.bdd.root == no && best.upper->root == yes) throw;
        break;
      }
    }
    return best;
  }

 private:
  std::uint64_t enclose(double negligible, double allowed_work, Shape& shape) {
    const Logic& logic = function_.logic;
    PruningStore store(by_level_, limits_);
    // For each edge of the logic, a diagram that implies it.
    std::vector<Edge> below(2 * logic.size());
    const auto set = [&below](std::uint32_t node, Enclosure enclosure) {
      below[edge_to(node)] = enclosure.lower;
      below[negated(edge_to(node))] = negated(enclosure.upper);
    };
    set(0, {no, no});
    for (std::uint32_t level = 0; level < order_.size(); ++level) {
      const Edge variable = store.nodes().decide(level, yes, no);
      set(order_[level], {variable, variable});
    }
    std::size_t collect_at = std::min<std::size_t>(1U << 20, store.nodes().capacity() / 2);
    for (std::uint32_t node = 1; node < logic.size(); ++node) {
      if (logic[node].kind == Gate::Kind::Variable) continue;
      limits_.check_interrupt();
      if (static_cast<double>(store.work()) > allowed_work) throw TooLarge();
      std::vector<Enclosure> operands;
      for (const Edge operand : logic[node].operands) {
        operands.push_back({below[operand], negated(below[negated(operand)])});
      }
      EnclosingAlgebra algebra{store, negligible / exposures_[node]};
      set(node, diagram_of_gate(algebra, logic[node], std::move(operands)));
      for (const Edge operand : logic[node].operands) {
        if (readers_[node_of(operand)] == node) set(node_of(operand), {no, no});
      }
      if (store.nodes().size() <= collect_at) continue;
      store.collect(below);
      const std::size_t size = store.nodes().size();
      collect_at = std::min(std::max(collect_at, 3 * size), (size + store.nodes().capacity()) / 2);
    }
    const Edge lower = below[function_.root];
    const Edge upper = negated(below[negated(function_.root)]);
    shape.bdd = store.nodes().copy_out(lower);
    shape.upper = store.nodes().copy_out(upper);
    const Chance least{store.chance(lower), store.chance(negated(lower))};
    const Chance most{store.chance(upper), store.chance(negated(upper))};
    is_close_ = difference(most, least) <= 1e-12 * std::min(least.holds, most.clear);
    return store.work() + logic.size();
  }

  const Function& function_;
  const Order& order_;
  const Limits& limits_;
  std::vector<double> exposures_;
  std::vector<std::uint32_t> readers_;
  std::vector<Chance> by_level_;
  bool is_close_ = false;
};

}  // namespace

Shape bounding_shape(const Function& function, const Order& order, std::span<const Chance> chances,
                     const Limits& limits) {
  return Bounding(function, order, chances, limits).run();
}

}  // namespace ftm::exact
