#include <algorithm>

#include "ir/passes/passes.h"
#include "ir/passes/rewrite.h"
#include "ir/valuation.h"

namespace ftm::ir {
namespace {

/// Wider gates become trees, so that a change costs the logarithm of their width.
constexpr std::size_t widest_gate = 16;
/// The work of an expression is its number of nodes, down to the cached ones.
constexpr std::size_t least_work = 6;
constexpr std::size_t most_work = 40;

/// The expressions that are only ever read once the first rules have nothing left to do. A timer
/// that can tie with others is also asked in between their bodies.
std::vector<ExprId*> settled_reads(Network& network) {
  std::vector<ExprId*> reads;
  reads.reserve(network.rules.size());
  for (Rule& rule : network.rules) reads.push_back(&rule.guard);
  for (Reward& reward : network.rewards) reads.push_back(&reward.rate);
  for (Clock& clock : network.clocks) {
    if (auto* calendar = std::get_if<Calendar>(&clock.timing)) {
      reads.push_back(&calendar->needed);
    } else if (auto& timer = std::get<Timer>(clock.timing); !has_atoms(timer.law)) {
      reads.push_back(&timer.enabled);
      reads.push_back(&timer.speed);
    }
  }
  return reads;
}

class GateCache {
 public:
  explicit GateCache(Network& network) : network_(network), exprs_(network.exprs) {}

  void run() {
    const std::vector<ExprId*> reads = settled_reads(network_);
    std::vector<ExprId> roots;
    std::vector<int> uses(exprs_.size());
    for (const ExprId* read : reads) ++uses[index_of(roots.emplace_back(*read))];
    const std::vector<ExprId> cone = exprs_.cone(roots);
    for (const ExprId id : cone) {
      for (const ExprId operand : exprs_[id].operands) ++uses[index_of(operand)];
    }

    Images images(exprs_.size());
    for (const ExprId id : cone) {
      const ExprId image = rebuild(with_images(exprs_[id], images));
      const bool is_shared = uses[index_of(id)] > 1 && work(image) >= 2 * least_work;
      images[index_of(id)] = is_shared && is_event(exprs_[image].op) ? cache(image, 1) : image;
    }
    for (ExprId* read : reads) *read = *images[index_of(*read)];
    add_rules();
  }

 private:
  struct Entry {
    VariableId variable = 0;
    ExprId definition = never;
  };

  std::size_t work(ExprId id) {
    for (std::size_t i = work_.size(); i <= index_of(id); ++i) {
      std::size_t sum = 1;
      for (const ExprId operand : exprs_[expr_id(i)].operands) {
        if (exprs_[operand].op != Op::Constant) sum += work_[index_of(operand)];
      }
      work_.push_back(std::min(sum, 2 * most_work));
    }
    return work_[index_of(id)];
  }

  ExprId cache(ExprId definition, int max) {
    const auto variable = static_cast<VariableId>(network_.variables.size());
    network_.variables.push_back(
        {"gate" + std::to_string(entries_.size() + 1) + ".value", {}, 0, max});
    entries_.push_back({variable, definition});
    return exprs_.leaf(Op::Variable, variable);
  }

  /// An inner gate seldom changes with its inputs, so caching it spares the outer one most visits.
  ExprId rebuild(Node node) {
    if (node.op == Op::Adjacent && node.operands.size() > widest_gate) node = in_windows(node);
    if (node.op == Op::AtLeast && node.operands.size() > widest_gate) {
      const ExprId count = partial_counts(node.operands);
      return exprs_.apply(Op::LessEqual, {exprs_.constant(node.index), count});
    }
    const bool is_junction = node.op == Op::And || node.op == Op::Or;
    while (is_junction && node.operands.size() > widest_gate) {
      node.operands = in_groups(node.operands, [&](std::vector<ExprId> group) {
        return cache(with_cached_operands({node.op, 0, 0, std::move(group)}), 1);
      });
    }
    return with_cached_operands(std::move(node));
  }

  ExprId with_cached_operands(Node node) {
    const bool is_wide = node.operands.size() >= 4;
    for (ExprId& operand : node.operands) {
      const bool is_gate = exprs_[operand].op >= Op::Not && is_event(exprs_[operand].op);
      if (is_gate && work(operand) >= (is_wide ? least_work - 1 : most_work)) {
        operand = cache(operand, 1);
      }
    }
    return exprs_.add(std::move(node));
  }

  template <class Combine>
  static std::vector<ExprId> in_groups(std::span<const ExprId> operands, const Combine& combine) {
    std::vector<ExprId> groups;
    for (std::size_t i = 0; i < operands.size(); i += widest_gate) {
      const auto group = operands.subspan(i, std::min(widest_gate, operands.size() - i));
      groups.push_back(combine(std::vector<ExprId>(group.begin(), group.end())));
    }
    return groups;
  }

  ExprId partial_counts(std::vector<ExprId> counts) {
    for (int max = widest_gate; counts.size() > widest_gate; max *= widest_gate) {
      counts = in_groups(counts, [&](std::vector<ExprId> group) {
        return cache(with_cached_operands({Op::Add, 0, 0, std::move(group)}), max);
      });
    }
    return exprs_.apply(Op::Add, counts);
  }

  /// The same gate as an Or of overlapping stretches.
  Node in_windows(const Node& adjacent) {
    const std::span<const ExprId> inputs = adjacent.operands;
    const std::size_t stride = std::max<std::size_t>(widest_gate, adjacent.index);
    Node any{Op::Or};
    for (std::size_t i = 0; i + adjacent.index <= inputs.size(); i += stride) {
      const auto window =
          inputs.subspan(i, std::min(stride + adjacent.index - 1, inputs.size() - i));
      any.operands.push_back(
          with_cached_operands({Op::Adjacent, adjacent.index, 0, {window.begin(), window.end()}}));
    }
    return any;
  }

  void add_rules() {
    Valuation initial(network_);
    std::vector<Rule> rules;
    for (const auto& [variable, definition] : entries_) {
      network_.variables[variable].initial = static_cast<int>(initial[definition]);
      initial.assign(variable, network_.variables[variable].initial);
      const ExprId is_current =
          exprs_.apply(Op::Equal, {exprs_.leaf(Op::Variable, variable), definition});
      rules.push_back({network_.variables[variable].name, Span{}, exprs_.negation(is_current),
                       Block{{Assign{variable, definition}}}});
    }
    network_.rules.insert(network_.rules.begin(), rules.begin(), rules.end());
  }

  Network& network_;
  ExprPool& exprs_;
  std::vector<std::size_t> work_;
  std::vector<Entry> entries_;
};

}  // namespace

void cache_gates(Network& network) { GateCache(network).run(); }

}  // namespace ftm::ir
