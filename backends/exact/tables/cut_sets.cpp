#include "backends/exact/tables/cut_sets.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <queue>
#include <unordered_map>

#include "backends/exact/refused.h"
#include "backends/exact/tables/implicants.h"

namespace ftm::exact {
namespace {

/// Puts the implicants of each module in place of its literals. An element of the result is twice
/// the rank of a variable, plus 1 if it is negated.
class Expansion {
 public:
  Expansion(const Diagram& diagram, ZddStore& sets, const Limits& limits)
      : diagram_(diagram), sets_(sets), implicants_(limits), ranks_(diagram.first_module()) {
    for (std::vector<Edge> waiting{diagram.root}; !waiting.empty();) {
      const std::uint32_t event = node_of(waiting.back());
      waiting.pop_back();
      if (event >= diagram.first_module()) {
        const std::vector<Edge>& inputs = diagram.modules[event - diagram.first_module()].inputs;
        waiting.insert(waiting.end(), inputs.rbegin(), inputs.rend());
      } else if (event > 0) {
        ranks_[event] = static_cast<std::uint32_t>(ranked_.size());
        ranked_.push_back(event - 1);
      }
    }
  }

  /// The variable of each rank.
  const std::vector<std::size_t>& ranked() const { return ranked_; }

  /// Each implicant of the event, joined with each set of `rest`, whose variables come later.
  Edge of_event(Edge event, Edge rest) {
    if (event == no || rest == no) return no;
    if (event == yes) return rest;
    if (node_of(event) < diagram_.first_module()) {
      return sets_.family(2 * ranks_[node_of(event)] + sign_of(event), rest, no);
    }
    const Module& module = diagram_.modules[node_of(event) - diagram_.first_module()];
    const std::pair key{event, rest};
    if (const auto known = events_.find(key); known != events_.end()) return known->second;
    std::unordered_map<Edge, Edge> done;
    const Edge sets = of_family(module, implicants_.of(*module.shape, sign_of(event)), rest, done);
    return events_[key] = sets;
  }

 private:
  Edge of_family(const Module& module, Edge family, Edge rest,
                 std::unordered_map<Edge, Edge>& done) {
    if (node_of(family) == 0) return family == yes ? rest : no;
    if (const auto known = done.find(family); known != done.end()) return known->second;
    const Decision node = implicants_.sets().at(family);
    const Edge literal = module.inputs[node.level / 2] ^ (node.level % 2);
    const Edge with = of_event(literal, of_family(module, node.high, rest, done));
    const Edge sets = sets_.unite(with, of_family(module, node.low, rest, done));
    return done[family] = sets;
  }

  const Diagram& diagram_;
  ZddStore& sets_;
  Implicants implicants_;
  std::vector<std::uint32_t> ranks_;
  std::vector<std::size_t> ranked_;
  std::map<std::pair<Edge, Edge>, Edge> events_;
};

/// Counts and ranks the sets of a family by their costs, each the sum of those of its elements.
class Ranking {
 public:
  Ranking(const ZddStore& sets, std::vector<double> costs, const Limits& limits)
      : sets_(sets), costs_(std::move(costs)), limits_(limits), summaries_(2 * sets.size()) {
    summaries_[yes] = {1, 0, 0};
    for (std::size_t node = 1; node < sets.size(); ++node) {
      const Summary& with = summaries_[sets[node].high];
      const Summary& without = summaries_[sets[node].low];
      const double cost = costs_[sets[node].level];
      summaries_[edge_to(node)] = {with.count + without.count,
                                   std::min(cost + with.least, without.least),
                                   std::max(cost + with.most, without.most)};
    }
  }

  double count(Edge family, double allowance) {
    const Summary& summary = summaries_[family];
    if (summary.most <= allowance) return summary.count;
    if (summary.least > allowance) return 0;
    // Sums that differ only by rounding share their count.
    const std::pair key{family, std::round(allowance * 0x1p40)};
    if (const auto known = counts_.find(key); known != counts_.end()) return known->second;
    limits_.check_interrupt();
    if (counts_.size() > limits_.bytes / 256) throw TooLarge();
    const Decision node = sets_.at(family);
    const double total =
        count(node.high, allowance - costs_[node.level]) + count(node.low, allowance);
    return counts_[key] = total;
  }

  /// The cheapest sets, in order. Each costs one walk down the diagram.
  std::vector<std::vector<std::uint32_t>> cheapest(Edge family, std::size_t most,
                                                   double allowance) const {
    std::vector<Choice> choices{{}};
    std::priority_queue<Detour> detours;
    if (family != no) detours.push({summaries_[family].least, 0, family, 0});
    std::vector<std::vector<std::uint32_t>> found;
    while (found.size() < most && !detours.empty() && detours.top().best <= allowance) {
      limits_.check_interrupt();
      if (detours.size() + choices.size() > limits_.bytes / 64) throw TooLarge();
      Detour path = detours.top();
      detours.pop();
      while (path.family != yes) {
        const Decision node = sets_.at(path.family);
        const double cost = path.cost + costs_[node.level];
        choices.push_back({node.level, path.choice});
        Detour other{cost + summaries_[node.high].least, cost, node.high, choices.size() - 1};
        path = {path.cost + summaries_[node.low].least, path.cost, node.low, path.choice};
        if (node.low == no || other.best <= path.best) std::swap(path, other);
        if (other.family != no) detours.push(other);
      }
      std::vector<std::uint32_t>& elements = found.emplace_back();
      for (std::size_t at = path.choice; at != 0; at = choices[at].before) {
        elements.push_back(choices[at].element);
      }
    }
    return found;
  }

 private:
  struct Summary {
    double count = 0;
    double least = ir::forever;
    double most = -ir::forever;
  };
  struct Choice {
    std::uint32_t element = 0;
    std::size_t before = 0;
  };
  /// A branch not taken, with the cost so far and that of its best set.
  struct Detour {
    double best = 0;
    double cost = 0;
    Edge family = no;
    std::size_t choice = 0;

    bool operator<(const Detour& other) const {
      return std::tie(best, choice, family) > std::tie(other.best, other.choice, other.family);
    }
  };

  const ZddStore& sets_;
  std::vector<double> costs_;
  const Limits& limits_;
  std::vector<Summary> summaries_;
  std::map<std::pair<Edge, double>, double> counts_;
};

class CutSetTable {
 public:
  CutSetTable(const Tree& tree, const ir::Question& question, const Limits& limits)
      : tree_(tree), question_(question), limits_(limits), sets_(limits) {}

  backends::Solution run() {
    Expansion expansion(tree_.diagram, sets_, limits_);
    Edge family = expansion.of_event(tree_.diagram.root, yes);
    ranked_ = expansion.ranked();
    const auto order = static_cast<std::size_t>(question_.max_order.value_or(0));
    if (question_.max_order && order < ranked_.size()) {
      family = sets_.up_to_order(family, static_cast<std::uint32_t>(order));
    }
    sets_.collect({&family, 1});

    Ranking ranking(sets_, costs(), limits_);
    // A set exactly at the limit stays in, whatever the rounding.
    const double allowance = 1e-10 - std::log(question_.min_probability);
    const double count = ranking.count(family, allowance);
    const double steps = 2 * static_cast<double>(ranked_.size());
    solution_.values = {count};
    solution_.errors = {count <= 0x1p53 ? 0 : count * epsilon * steps};
    if (count == ir::forever) throw Refused({}, "there are more than 1e308 cut sets");
    solution_.columns = {"order"};
    if (tree_.curve) solution_.columns.emplace_back("probability");
    const auto rows = static_cast<std::size_t>(question_.rows);
    for (std::vector<std::uint32_t>& set : ranking.cheapest(family, rows, allowance)) add_row(set);
    for (std::size_t node = 1; node < sets_.size(); ++node) {
      if (sets_[node].level % 2 == 0) continue;
      solution_.notes.emplace_back(
          "some failures make the event end, so these are prime implicants");
      break;
    }
    return std::move(solution_);
  }

 private:
  /// Minus the logarithm of each element's chance, or else 1, which ranks by order.
  std::vector<double> costs() {
    if (!tree_.curve) {
      const Variable& unknown = *std::ranges::find(tree_.variables, nullptr, &Variable::curve);
      const std::string fact = "the chance of `" + unknown.name + "` has no closed form";
      if (question_.min_probability > 0) throw Refused(unknown.span, fact);
      solution_.notes.push_back(fact + ", so the shortest cut sets are listed");
      return std::vector<double>(2 * ranked_.size(), 1);
    }
    constexpr double year = 8760;
    if (question_.times.empty() && tree_.curve->traits.scale != ir::forever) {
      solution_.notes.emplace_back("probabilities are at 1 year; `at:` chooses another time");
    }
    std::vector<double> costs;
    std::unordered_map<CurvePtr, Chance> known;
    for (const std::size_t variable : ranked_) {
      const auto [entry, is_new] = known.try_emplace(tree_.variables[variable].curve);
      if (is_new)
        entry->second = entry->first->at(question_.times.empty() ? year : question_.times[0]);
      for (const double chance : {entry->second.holds, entry->second.clear}) {
        chances_.push_back(chance);
        // Impossible sets come last, the shortest of them first.
        costs.push_back(chance > 0 ? -std::log(chance) : 1e4);
      }
    }
    return costs;
  }

  void add_row(std::vector<std::uint32_t>& elements) {
    const auto variable_of = [&](std::uint32_t element) { return ranked_[element / 2]; };
    std::ranges::sort(elements, {}, [&](std::uint32_t element) {
      return std::pair(tree_.variables[variable_of(element)].rank, element);
    });
    backends::Row row{elements.empty() ? "always" : "", {{static_cast<double>(elements.size())}}};
    double chance = 1;
    for (const std::uint32_t element : elements) {
      if (!row.name.empty()) row.name += " and ";
      row.name += (element % 2 == 0 ? "" : "not ") + tree_.variables[variable_of(element)].name;
      if (tree_.curve) chance *= chances_[element];
    }
    if (tree_.curve) row.cells.push_back({chance});
    solution_.rows.push_back(std::move(row));
  }

  const Tree& tree_;
  const ir::Question& question_;
  const Limits& limits_;
  ZddStore sets_;
  std::vector<std::size_t> ranked_;
  std::vector<double> chances_;
  backends::Solution solution_;
};

}  // namespace

backends::Solution cut_sets_of(const Tree& tree, const ir::Question& question,
                               const Limits& limits) {
  // The implicants of the modules, the diagram that they come from and the result are alive at
  // once.
  const Limits share{limits.bytes / 2, limits.interrupt};
  backends::Solution solution;
  with_stack_for(2 * tree.diagram.events(),
                 [&] { solution = CutSetTable(tree, question, share).run(); });
  return solution;
}

}  // namespace ftm::exact
