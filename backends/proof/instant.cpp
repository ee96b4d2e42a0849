#include "backends/proof/instant.h"

#include <algorithm>
#include <map>

#include "backends/proof/times.h"

namespace ftm::proof {
namespace {

/// The graph of the moments of one instant.
class Settling {
 public:
  Settling(const std::optional<Goal>& goal, paths::Stepper& stepper, paths::Meter& meter)
      : goal_(goal), stepper_(stepper), meter_(meter) {}

  std::vector<Ending> run(std::vector<paths::Moment> moments) {
    for (paths::Moment& moment : moments) add(std::move(moment), std::nullopt);
    for (std::size_t id = 0; id < nodes_.size(); ++id) {
      const ir::Rule* rule = nodes_[id].rule = stepper_.next_rule(nodes_[id].moment.values);
      if (rule == nullptr) {
        endings_.push_back({Ending::Kind::Settled, std::move(nodes_[id].moment)});
        escapes_.push_back(id);
        continue;
      }
      if (rule->body.empty()) throw Undecided("a place gets more than a billion tokens");
      moments.clear();
      stepper_.execute(nodes_[id].moment, rule->body, moments);
      for (paths::Moment& moment : moments) add(std::move(moment), id);
    }
    find_trap();
    return std::move(endings_);
  }

 private:
  struct Node {
    paths::Moment moment;
    const ir::Rule* rule = nullptr;
    std::vector<std::size_t> sources;
  };

  bool is_at_goal(const paths::Moment& moment) const {
    return goal_ && std::ranges::any_of(moment.notes, [this](const paths::Note& note) {
             return !note.is_reward && note.id == goal_->variable && note.from == goal_->value;
           });
  }

  void add(paths::Moment moment, std::optional<std::size_t> source) {
    meter_.spend(500 + 2 * static_cast<double>(moment.bytes()));
    if (is_at_goal(moment)) {
      endings_.push_back({Ending::Kind::AtGoal, std::move(moment)});
      if (source) escapes_.push_back(*source);
      return;
    }
    const auto [entry, is_new] =
        numbers_.try_emplace(std::pair(moment.values, moment.restarted), nodes_.size());
    if (is_new) nodes_.push_back({std::move(moment)});
    if (source) nodes_[entry->second].sources.push_back(*source);
  }

  void find_trap() {
    std::vector<bool> escapes(nodes_.size());
    while (!escapes_.empty()) {
      const std::size_t id = escapes_.back();
      escapes_.pop_back();
      if (escapes[id]) continue;
      escapes[id] = true;
      escapes_.insert(escapes_.end(), nodes_[id].sources.begin(), nodes_[id].sources.end());
    }
    // The last one found has gone round the loop.
    for (std::size_t id = nodes_.size(); id-- > 0;) {
      if (escapes[id]) continue;
      endings_.push_back({Ending::Kind::Stuck, std::move(nodes_[id].moment), nodes_[id].rule});
      return;
    }
  }

  const std::optional<Goal>& goal_;
  paths::Stepper& stepper_;
  paths::Meter& meter_;
  std::vector<Node> nodes_;
  std::map<std::pair<std::vector<int>, std::vector<ir::ClockId>>, std::size_t> numbers_;
  /// Nodes from which the instant is known to end.
  std::vector<std::size_t> escapes_;
  std::vector<Ending> endings_;
};

}  // namespace

std::vector<Ending> settle(std::vector<paths::Moment> moments, const std::optional<Goal>& goal,
                           paths::Stepper& stepper, paths::Meter& meter) {
  return Settling(goal, stepper, meter).run(std::move(moments));
}

}  // namespace ftm::proof
