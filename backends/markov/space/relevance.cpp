#include "backends/markov/space/relevance.h"

#include <algorithm>

#include "backends/markov/meter.h"
#include "backends/markov/space/permanence.h"

namespace ftm::markov {
namespace {

using ir::ExprId;

constexpr ir::VariableId reads_none = -1;
constexpr ir::VariableId reads_several = -2;

/// For each expression, the one variable that it reads.
std::vector<ir::VariableId> sole_variables(const ir::ExprPool& exprs) {
  std::vector<ir::VariableId> soles(exprs.size(), reads_none);
  for (std::size_t i = 0; i < soles.size(); ++i) {
    const ir::Node& node = exprs[ir::expr_id(i)];
    if (node.op == ir::Op::Variable) soles[i] = node.index;
    for (const ExprId operand : node.operands) {
      const ir::VariableId read = soles[ir::index_of(operand)];
      if (read != reads_none && read != soles[i]) {
        soles[i] = soles[i] == reads_none ? read : reads_several;
      }
    }
  }
  return soles;
}

}  // namespace

Relevance::Relevance(Net& net, const Packing& packing)
    : net_(net), packing_(packing), effects_(find_effects(net)) {
  choose_facts(net);
  found_.resize(packing.width + words_for(facts_.size()));
  outlooks_ = KeyTable(found_.size());
  recent_truths_ = KeyTable(words_for(facts_.size()));
}

void Relevance::choose_facts(Net& net) {
  const std::vector<ir::VariableId> soles = sole_variables(net.network.exprs);
  stops_.resize(soles.size());
  seen_.resize(words_for(soles.size()));
  found_.resize(packing_.width);
  search(nullptr);

  // Little is gained by stopping just above a variable that moves all by itself.
  std::vector<bool> is_plain(effects_.on_variable.size());
  for (ir::VariableId id = 0; id < is_plain.size(); ++id) {
    const auto is_own = [&](ExprId expr) {
      return soles[ir::index_of(expr)] == id || soles[ir::index_of(expr)] == reads_none;
    };
    is_plain[id] = std::ranges::all_of(effects_.on_variable[id], [&](const Effect& effect) {
      return is_own(effect.value) && std::ranges::all_of(effect.conditions, is_own);
    });
  }

  const std::vector<Permanence> permanence = find_permanence(net, effects_);
  const auto add = [this](ExprId fact) {
    if (fact == ir::never) return no_fact;
    facts_.push_back(fact);
    return static_cast<std::uint32_t>(facts_.size() - 1);
  };
  for (std::size_t i = 0; i < soles.size(); ++i) {
    if (!test_bit(seen_.data(), i) || soles[i] == reads_none) continue;
    if (soles[i] != reads_several && (is_plain[soles[i]] || soles[i] == net.goal)) {
      // The goal itself ends a run, but it counts that it is out of reach.
      const ir::Op op = net.network.exprs[ir::expr_id(i)].op;
      if (soles[i] == net.goal && op == ir::Op::Variable) {
        stops_[i].is_zero = add(permanence[i].is_zero);
      }
      continue;
    }
    stops_[i] = {add(permanence[i].holds), add(permanence[i].is_zero)};
  }
}

void Relevance::search(const Word* truths) {
  std::ranges::fill(found_, 0);
  std::ranges::fill(seen_, 0);
  const auto uses = [&](std::uint32_t fact) {
    if (fact == no_fact || !test_bit(truths, fact)) return false;
    set_bit(&found_[packing_.width], fact);
    return true;
  };
  const auto need = [this](ExprId id) {
    if (test_bit(seen_.data(), ir::index_of(id))) return;
    set_bit(seen_.data(), ir::index_of(id));
    waiting_.push_back(id);
  };
  const auto follow = [&](const std::vector<Effect>& effects) {
    for (const Effect& effect : effects) {
      if (std::ranges::any_of(effect.conditions,
                              [&](ExprId id) { return uses(stops_[ir::index_of(id)].is_zero); })) {
        continue;
      }
      std::ranges::for_each(effect.conditions, need);
      need(effect.value);
    }
  };

  for (const ir::Reward& reward : net_.network.rewards) need(reward.rate);
  for (const Net::Limit& limit : net_.limits) need(limit.event);
  follow(effects_.on_rewards);
  while (!waiting_.empty()) {
    const ExprId id = waiting_.back();
    waiting_.pop_back();
    work_ += 10;
    if (uses(stops_[ir::index_of(id)].holds) || uses(stops_[ir::index_of(id)].is_zero)) continue;
    const ir::Node& node = net_.network.exprs[id];
    std::ranges::for_each(node.operands, need);
    if (node.op != ir::Op::Variable) continue;
    found_[packing_.fields[node.index].word] |= packing_.fields[node.index].mask;
    follow(effects_.on_variable[node.index]);
  }
}

Relevance::Outlook Relevance::outlook(const Word* truths) {
  constexpr std::size_t most_recent_bytes = std::size_t{4} << 20;
  if (recent_truths_.bytes() > most_recent_bytes) {
    recent_truths_.clear();
    recent_outlooks_.clear();
  }
  const auto [number, is_new] = recent_truths_.intern(truths);
  if (is_new) {
    search(truths);
    recent_outlooks_.push_back(outlooks_.intern(found_.data()).first);
  }
  return recent_outlooks_[number];
}

std::size_t Relevance::bytes() const {
  return outlooks_.bytes() + recent_truths_.bytes() + bytes_of(recent_outlooks_);
}

}  // namespace ftm::markov
