#include "backends/exact/tables/involvement.h"

#include <algorithm>
#include <unordered_map>

#include "backends/exact/tables/implicants.h"

namespace ftm::exact {
namespace {

/// The nodes of a family, children first, numbered afresh in their edges.
std::vector<Decision> nodes_below(const ZddStore& sets, Edge family) {
  std::vector<Edge> edges{family};
  std::unordered_map<Edge, Edge> numbers{{no, no}, {yes, yes}, {family, family}};
  for (std::size_t i = 0; i < edges.size(); ++i) {
    for (const Edge child : {sets.at(edges[i]).high, sets.at(edges[i]).low}) {
      if (numbers.emplace(child, no).second) edges.push_back(child);
    }
  }
  std::ranges::sort(edges);
  std::vector<Decision> nodes(1);
  for (const Edge edge : edges) {
    const Decision node = sets.at(edge);
    numbers[edge] = edge_to(nodes.size());
    nodes.push_back({node.level, numbers[node.high], numbers[node.low]});
  }
  return nodes;
}

class UnionBuilder {
 public:
  UnionBuilder(std::vector<Decision> sets, const Limits& limits)
      : sets_(std::move(sets)), store_(limits) {
    store_.allow_work(limits.bytes / 32);
  }

  Bdd run(std::vector<Edge>& roots) {
    std::vector<Edge> whole(2 * sets_.size());
    whole[yes] = yes;
    std::vector<bool> occurs(roots.size());
    for (std::size_t i = 1; i < sets_.size(); ++i) {
      whole[edge_to(i)] = either_branch(sets_[i], whole);
      occurs[sets_[i].level] = true;
    }
    std::vector<Edge> with(whole.size());
    for (std::uint32_t literal = 0; literal < roots.size(); ++literal) {
      if (!occurs[literal]) continue;
      for (std::size_t i = 1; i < sets_.size(); ++i) {
        const Decision& node = sets_[i];
        with[edge_to(i)] = node.level > literal    ? no
                           : node.level == literal ? whole[node.high]
                                                   : either_branch(node, with);
      }
      roots[literal] = with[edge_to(sets_.size() - 1)];
    }
    store_.collect(roots);
    Bdd bdd;
    bdd.nodes.reserve(store_.size());
    for (std::size_t i = 1; i < store_.size(); ++i) bdd.nodes.push_back(store_[i]);
    return bdd;
  }

 private:
  Edge either_branch(const Decision& node, const std::vector<Edge>& unions) {
    const std::uint32_t level = node.level / 2;
    const auto [rest_high, rest_low] = store_.branches(unions[node.low], level);
    return node.level % 2 == 0
               ? store_.decide(level, store_.either(unions[node.high], rest_high), rest_low)
               : store_.decide(level, rest_high, store_.either(unions[node.high], rest_low));
  }

  std::vector<Decision> sets_;
  BddStore store_;
};

}  // namespace

Involvement::Involvement(const Diagram& diagram, const Limits& limits) : diagram_(diagram) {
  const Limits share{limits.bytes / 4, limits.interrupt};
  Implicants implicants(share);
  std::vector<bool> occurs(2 * diagram.events());
  occurs[diagram.root] = true;
  for (auto edge = static_cast<Edge>(occurs.size()); edge-- > edge_to(diagram.first_module());) {
    if (!occurs[edge]) continue;
    const Module& module = diagram.modules[node_of(edge) - diagram.first_module()];
    Unions& unions = unions_[{module.shape.get(), sign_of(edge)}];
    if (unions.roots.empty()) {
      const Edge family = implicants.of(*module.shape, sign_of(edge));
      unions.roots.resize(2 * module.inputs.size());
      with_stack_for(module.inputs.size(), [&] {
        unions.bdd = UnionBuilder(nodes_below(implicants.sets(), family), share).run(unions.roots);
      });
    }
    for (std::size_t literal = 0; literal < unions.roots.size(); ++literal) {
      if (unions.roots[literal] != no) occurs[module.inputs[literal / 2] ^ (literal % 2)] = true;
    }
  }
}

std::vector<double> Involvement::at(std::span<const Chance> events) const {
  // A cut set with a module's fault holds when one with the module does, and one within it. The
  // module cannot both hold and not hold, so its two literals add up.
  std::vector<double> chances(2 * events.size());
  chances[diagram_.root] = 1;
  std::vector<Chance> nodes;
  for (auto edge = static_cast<Edge>(chances.size()); edge-- > edge_to(diagram_.first_module());) {
    if (chances[edge] == 0) continue;
    const Module& module = diagram_.modules[node_of(edge) - diagram_.first_module()];
    const Unions& unions = unions_.at({module.shape.get(), sign_of(edge)});
    evaluate_nodes(unions.bdd, module.inputs, events, nodes);
    for (std::size_t literal = 0; literal < unions.roots.size(); ++literal) {
      chances[module.inputs[literal / 2] ^ (literal % 2)] +=
          chances[edge] * chance_of(unions.roots[literal], nodes).holds;
    }
  }
  return chances;
}

}  // namespace ftm::exact
