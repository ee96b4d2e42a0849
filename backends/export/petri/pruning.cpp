#include <algorithm>

#include "backends/export/petri/steps.h"
#include "ir/valuation.h"

namespace ftm::exports {
namespace {

using Values = std::vector<int>;

/// Plays all firings that the priorities allow, whatever the times.
class UntimedSearch {
 public:
  UntimedSearch(const ir::Network& network, const std::vector<Firing>& firings)
      : network_(network), firings_(firings), values_(network), seen_(firings.size()) {}

  /// For each firing that can happen, the values that its changed variables always have before it.
  /// Empty if there are too many states.
  std::vector<std::optional<std::map<ir::VariableId, int>>> run() {
    constexpr std::size_t most_work = 20'000'000;
    Values initial;
    for (const ir::Variable& variable : network_.variables) initial.push_back(variable.initial);
    meet(std::move(initial));
    while (!waiting_.empty()) {
      if (states_.size() * (100 + firings_.size() + network_.variables.size()) > most_work)
        return {};
      const Values& state = *waiting_.back();
      waiting_.pop_back();
      expand(state);
    }
    return std::move(seen_);
  }

 private:
  void meet(Values state) {
    const auto [entry, is_new] = states_.insert(std::move(state));
    if (is_new) waiting_.push_back(&*entry);
  }

  void note(std::size_t id, const Values& state) {
    if (!seen_[id]) {
      seen_[id].emplace();
      for (const auto& [variable, value] : firings_[id].values)
        (*seen_[id])[variable] = state[variable];
    }
    std::erase_if(*seen_[id],
                  [&](const auto& entry) { return state[entry.first] != entry.second; });
  }

  void expand(const Values& state) {
    for (ir::VariableId id = 0; id < state.size(); ++id) values_.assign(id, state[id]);
    std::vector<std::size_t> enabled;
    double top = -ir::forever;
    for (std::size_t id = 0; id < firings_.size(); ++id) {
      const auto agrees = [&](const auto& entry) { return state[entry.first] == entry.second; };
      if (!std::ranges::all_of(firings_[id].known, agrees) || !values_.holds(firings_[id].guard))
        continue;
      enabled.push_back(id);
      if (!firings_[id].law) top = std::max(top, firings_[id].rank);
    }
    for (const std::size_t id : enabled) {
      const Firing& firing = firings_[id];
      const bool can_tie = !firing.law || ir::has_atoms(*firing.law);
      const bool can_fire = top == -ir::forever || (can_tie && firing.rank >= top);
      if (can_fire || firing.law) note(id, state);
      if (!can_fire) continue;
      Values next = state;
      for (const auto& [variable, value] : firing.values)
        next[variable] = static_cast<int>(values_[value]);
      meet(std::move(next));
    }
  }

  const ir::Network& network_;
  const std::vector<Firing>& firings_;
  ir::Valuation values_;
  std::set<Values> states_;
  std::vector<const Values*> waiting_;
  std::vector<std::optional<std::map<ir::VariableId, int>>> seen_;
};

}  // namespace

void prune_firings(const ir::Network& network, std::vector<Firing>& firings) {
  const auto seen = UntimedSearch(network, firings).run();
  if (seen.empty()) return;
  const auto is_place = [&](const auto& entry) {
    return network.variables[entry.first].name.ends_with(".tokens");
  };
  std::vector<Firing> kept;
  for (std::size_t id = 0; id < firings.size(); ++id) {
    Firing& firing = firings[id];
    // The model's own transitions stay as they were written.
    const bool is_own = std::ranges::any_of(firing.values, is_place);
    if (!seen[id] && !is_own) continue;
    for (const auto& [variable, before] : is_own ? std::map<ir::VariableId, int>{} : *seen[id]) {
      const std::optional<double> after = network.exprs.constant_value(firing.values.at(variable));
      if (after == before) {
        firing.values.erase(variable);
      } else if (after) {
        firing.known.emplace(variable, before);
      }
    }
    kept.push_back(std::move(firing));
  }
  firings = std::move(kept);
}

}  // namespace ftm::exports
