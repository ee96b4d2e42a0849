#include "backends/proof/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <set>

#include "backends/proof/space.h"

namespace ftm::proof {
namespace {

/// A place's growth is sought in cycles of up to so many instants.
constexpr std::size_t longest_cycle = 2000;

class Exploration {
 public:
  Exploration(const ir::Network& network, const Quarry& quarry, paths::Meter& meter)
      : quarry_(quarry), meter_(meter), space_(network, quarry.goal, meter) {}

  Finding run() {
    if (visit(space_.start(), std::nullopt)) return std::move(finding_);
    for (std::size_t id = 0; id < nodes_.size(); ++id) {
      const StateClass& state = *nodes_[id].state;
      for (const Turn& turn : space_.turns(state)) {
        if (visit(space_.take(state, turn), id)) return std::move(finding_);
      }
    }
    if (space_.has_gaps()) return {.obstacle = "two times differ only by rounding"};
    if (has_doubt_) {
      return {.obstacle = "it depends on a bounded law whose speed changes while it runs"};
    }
    return {Finding::Kind::Absent};
  }

 private:
  struct Node {
    const StateClass* state = nullptr;
    std::optional<std::size_t> parent;
    std::vector<paths::Note> notes;
  };

  /// True once the quarry is found.
  bool visit(std::vector<Successor> successors, std::optional<std::size_t> parent) {
    for (Successor& next : successors) {
      const bool is_exact = next.state.timing.is_exact;
      if (next.kind == Ending::Kind::Stuck && !quarry_.is_time_lock) continue;
      if (next.kind != Ending::Kind::Settled) {
        has_doubt_ = has_doubt_ || !is_exact;
        if (!is_exact) continue;
        record(parent, std::move(next.notes), next.state.values);
        finding_.rule = next.rule;
        return true;
      }
      meter_.spend(1000);
      const auto [entry, is_new] = seen_.insert(std::move(next.state));
      if (!is_new) continue;
      meter_.spend(work_of_a_state);
      meter_.keep(sizeof(int) * entry->values.size() + entry->timing.zone.bytes() +
                  sizeof(paths::Note) * next.notes.size());
      nodes_.push_back({&*entry, parent, std::move(next.notes)});
      const std::size_t cycle = quarry_.growth && is_exact ? growing_cycle(nodes_.back()) : 0;
      if (cycle == 0) continue;
      record(parent, nodes_.back().notes, entry->values);
      finding_.loop = finding_.trace.size() - cycle;
      return true;
    }
    return false;
  }

  void record(std::optional<std::size_t> parent, std::vector<paths::Note> notes,
              const std::vector<int>& values) {
    finding_ = {
        Finding::Kind::Found, {std::move(notes)}, !has_doubt_ && !space_.has_gaps(), values};
    for (; parent; parent = nodes_[*parent].parent) finding_.trace.push_back(nodes_[*parent].notes);
    std::ranges::reverse(finding_.trace);
  }

  /// The length of a cycle to this node that changes nothing but to add tokens to places that had
  /// plenty all along, so that it can be repeated; or 0.
  std::size_t growing_cycle(const Node& last) {
    const Growth& growth = *quarry_.growth;
    const std::vector<int>& now = last.state->values;
    std::vector<int> least = now;
    const Node* node = &last;
    for (std::size_t length = 1; node->parent && length <= longest_cycle; ++length) {
      meter_.spend(20);
      for (const paths::Note& note : node->notes) {
        if (!note.is_reward) least[note.id] = std::min(least[note.id], note.from);
      }
      if (least[growth.tokens] < growth.plenty.at(growth.tokens)) break;
      node = &nodes_[*node->parent];
      const std::vector<int>& before = node->state->values;
      bool repeats = before[growth.tokens] < now[growth.tokens];
      for (ir::VariableId id = 0; repeats && id < now.size(); ++id) {
        if (before[id] == now[id]) continue;
        const auto plenty = growth.plenty.find(id);
        repeats =
            before[id] < now[id] && plenty != growth.plenty.end() && least[id] >= plenty->second;
      }
      if (repeats && node->state->timing == last.state->timing) return length;
    }
    return 0;
  }

  const Quarry& quarry_;
  paths::Meter& meter_;
  Space space_;
  std::set<StateClass> seen_;
  std::deque<Node> nodes_;
  /// The quarry was met in a class that may hold no real state.
  bool has_doubt_ = false;
  Finding finding_;
};

/// How often a walk takes clocks other than the eager ones: those of maintenance or with bounded
/// laws, and the rest.
struct Habit {
  double upkeep = 1;
  double others = 1;
  double luck = 0.5;
};

constexpr std::array<Habit, 5> habits{
    {{1e-4, 1e-9, 0.99}, {1e-4, 1e-4, 0.5}, {1, 1e-9, 0.8}, {1, 1, 0.5}, {1e-9, 1e-4, 0.1}}};

std::optional<Finding> walk(Space& space, const std::vector<double>& weights, std::size_t length,
                            runtime::RandomStream& random, paths::Meter& meter) {
  Trace trace;
  for (std::vector<Successor> next = space.start(); !next.empty() && trace.size() < length;) {
    meter.spend(work_of_a_state);
    Successor step = std::move(next.front());
    if (step.kind == Ending::Kind::Stuck || !step.state.timing.is_exact) break;
    trace.push_back(std::move(step.notes));
    if (step.kind == Ending::Kind::AtGoal) {
      return Finding{Finding::Kind::Found, std::move(trace), false, std::move(step.state.values)};
    }
    const std::vector<Turn> turns = space.turns(step.state);
    const Turn* chosen = nullptr;
    double total = 0;
    for (const Turn& turn : turns) {
      total += weights[turn.due.front()];
      if (random.uniform() * total <= weights[turn.due.front()]) chosen = &turn;
    }
    if (chosen == nullptr) break;
    next = space.take(step.state, *chosen);
  }
  return std::nullopt;
}

template <class Search>
Finding within_limits(const Search& search) {
  try {
    return search();
  } catch (const paths::OverBudget&) {
    return {};
  } catch (const Undecided& obstacle) {
    return {.obstacle = obstacle.what()};
  }
}

}  // namespace

Finding explore(const ir::Network& network, const Quarry& quarry, paths::Meter& meter) {
  return within_limits([&] { return Exploration(network, quarry, meter).run(); });
}

Finding wander(const ir::Network& network, const Goal& goal, const std::vector<bool>& eager,
               paths::Meter& meter) {
  return within_limits([&] {
    runtime::RandomStream random(1, 0);
    Space space(network, goal, meter, &random);
    std::vector<double> weights(network.clocks.size());
    for (std::size_t number = 0;; ++number) {
      const Habit& habit = habits[number % habits.size()];
      space.luck = habit.luck;
      meter.spend(work_of_a_state + 50 * static_cast<double>(weights.size()));
      for (ir::ClockId id = 0; id < weights.size(); ++id) {
        const std::string& name = network.clocks[id].name;
        const bool is_upkeep =
            !space.is_unbounded(id) || name.ends_with(".repair") || name.ends_with(".work");
        const double usual = is_upkeep ? habit.upkeep : habit.others;
        weights[id] = (eager[id] ? 1 : usual) * std::exp(4 * random.uniform());
      }
      const std::size_t length = (64 + 2 * weights.size()) << (number / habits.size() % 7);
      if (std::optional<Finding> found = walk(space, weights, length, random, meter)) return *found;
    }
  });
}

}  // namespace ftm::proof
