#include "backends/exact/tables/sensitivity.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace ftm::exact {
namespace {

void add_share(Chance& sum, const Chance& term, double share) {
  sum.holds += share * term.holds;
  sum.clear += share * term.clear;
}

/// Adds to ranges of levels. A running sum would have to subtract where a range ends.
class RangeSums {
 public:
  explicit RangeSums(std::size_t levels) : levels_(levels), sums_(2 * levels, Chance{0, 0}) {}

  void add(std::size_t begin, std::size_t end, const Chance& term, double share) {
    for (begin += levels_, end += levels_; begin < end; begin /= 2, end /= 2) {
      if (begin % 2 == 1) add_share(sums_[begin++], term, share);
      if (end % 2 == 1) add_share(sums_[--end], term, share);
    }
  }

  Chance at(std::size_t level) const {
    Chance sum{0, 0};
    for (level += levels_; level > 0; level /= 2) add_share(sum, sums_[level], 1);
    return sum;
  }

 private:
  std::size_t levels_;
  std::vector<Chance> sums_;
};

/// The sensitivity of a module to the input at each level.
class ModulePass {
 public:
  ModulePass(const Module& module, std::span<const Chance> events, const Limits& limits)
      : module_(module), bdd_(module.shape->bdd), events_(events), limits_(limits) {
    evaluate_nodes(bdd_, module.inputs, events, nodes_);
  }

  std::vector<Sensitivity> run() {
    const std::size_t levels = module_.inputs.size();
    std::vector<Sensitivity> result(levels, {{0, 0}, {0, 0}});
    // The paths that pass a level without testing it count for both of its cases.
    RangeSums passing(levels);
    std::vector<double> reach(2 * bdd_.nodes.size());
    const auto follow = [&](std::size_t from, Edge edge, double share) {
      reach[edge] += share;
      passing.add(from, std::min<std::size_t>(bdd_.level(edge), levels), value(edge), share);
    };
    follow(0, bdd_.root, 1);
    for (auto edge = static_cast<Edge>(reach.size()); edge-- > 2;) {
      if (reach[edge] == 0) continue;
      const std::uint32_t level = bdd_.level(edge);
      const auto [high, low] = bdd_.branches(edge, level);
      add_share(result[level].if_holds, value(high), reach[edge]);
      add_share(result[level].if_clear, value(low), reach[edge]);
      result[level].slope += reach[edge] * gap(high, low);
      follow(level + 1, high, reach[edge] * input(level).holds);
      follow(level + 1, low, reach[edge] * input(level).clear);
    }
    for (std::size_t level = 0; level < levels; ++level) {
      const Chance passed = passing.at(level);
      add_share(result[level].if_holds, passed, 1);
      add_share(result[level].if_clear, passed, 1);
    }
    return result;
  }

 private:
  Chance value(Edge edge) const { return chance_of(edge, nodes_); }
  Chance input(std::uint32_t level) const { return chance_of(module_.inputs[level], events_); }

  /// The chance of f less that of g. Where they nearly cancel, it follows both down to where they
  /// differ.
  double gap(Edge f, Edge g) {
    constexpr double digits_to_spare = 1e-3;
    if (f == g) return 0;
    const Chance a = value(f);
    const Chance b = value(g);
    const double plain = difference(a, b);
    if (std::abs(plain) >= digits_to_spare * std::min(a.holds + b.holds, a.clear + b.clear)) {
      return plain;
    }
    const std::uint64_t key = std::uint64_t{f} << 32 | g;
    if (const auto known = gaps_.find(key); known != gaps_.end()) return known->second;
    limits_.check_interrupt();
    if (gaps_.size() > limits_.bytes / 64) throw TooLarge();
    const std::uint32_t level = std::min(bdd_.level(f), bdd_.level(g));
    const auto [f_high, f_low] = bdd_.branches(f, level);
    const auto [g_high, g_low] = bdd_.branches(g, level);
    const double sum =
        input(level).holds * gap(f_high, g_high) + input(level).clear * gap(f_low, g_low);
    return gaps_[key] = sum;
  }

  const Module& module_;
  const Bdd& bdd_;
  std::span<const Chance> events_;
  const Limits& limits_;
  std::vector<Chance> nodes_;
  std::unordered_map<std::uint64_t, double> gaps_;
};

Sensitivity through(Edge edge, const Sensitivity& to_edge) {
  return sign_of(edge) == 0 ? to_edge
                            : Sensitivity{to_edge.if_clear, to_edge.if_holds, 0 - to_edge.slope};
}

}  // namespace

std::vector<Sensitivity> sensitivities_of(const Diagram& diagram, std::span<const Chance> events,
                                          const Limits& limits) {
  const Chance top = chance_of(diagram.root, events);
  std::vector<Sensitivity> result(events.size(), {top, top});
  result[node_of(diagram.root)] = through(diagram.root, {Chance::of(1), Chance::of(0), 1});
  for (std::size_t i = diagram.modules.size(); i-- > 0;) {
    const Module& module = diagram.modules[i];
    const Sensitivity outer = result[diagram.first_module() + i];
    std::vector<Sensitivity> inner;
    with_stack_for(module.inputs.size(), [&] { inner = ModulePass(module, events, limits).run(); });
    for (std::size_t level = 0; level < inner.size(); ++level) {
      const Edge input = module.inputs[level];
      result[node_of(input)] =
          through(input, {mixture(inner[level].if_holds, outer.if_holds, outer.if_clear),
                          mixture(inner[level].if_clear, outer.if_holds, outer.if_clear),
                          inner[level].slope * outer.slope});
    }
  }
  return result;
}

}  // namespace ftm::exact
