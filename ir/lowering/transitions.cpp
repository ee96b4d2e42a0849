#include "ir/lowering/transitions.h"

#include <algorithm>
#include <span>

#include "ir/nets.h"

namespace ftm::ir::lowering {
namespace {

class TransitionLowering {
 public:
  TransitionLowering(const Model& model, const Ledger& ledger, Events& events, Causes& causes,
                     Builder& builder)
      : model_(model),
        ledger_(ledger),
        events_(events),
        causes_(causes),
        builder_(builder),
        exprs_(builder.exprs()),
        labels_(labels_of_transitions(model)) {}

  void run() {
    std::map<int, std::vector<std::size_t>, std::greater<>> by_priority;
    std::vector<std::size_t> timed;
    for (std::size_t id = 0; id < model_.transitions.size(); ++id) {
      const Transition& transition = model_.transitions[id];
      (is_immediate(transition) ? by_priority[transition.priority] : timed).push_back(id);
      fire_in_a_row_ = fire_in_a_row_ || is_immediate(transition) || has_atoms(*transition.law);
    }
    for (PlaceId place = 0; place < model_.places.size(); ++place) guard_against_overflow(place);
    for (const auto& [priority, rivals] : by_priority) add_immediate(rivals);
    for (const std::size_t id : timed) add_timed(id);
  }

 private:
  /// A choice among transitions. Its weight is the sum of those that are enabled.
  struct Lottery {
    ExprId weight = never;
    double least_weight = 0;
    Block body;
  };

  ExprId enabled(std::size_t id) {
    const Transition& transition = model_.transitions[id];
    std::vector<ExprId> conditions;
    for (const auto& [place, count] : arcs_of(transition.inputs)) {
      const VariableId tokens = events_.tokens(place);
      const bool can_hold = count <= builder_.network.variables[tokens].max;
      conditions.push_back(can_hold ? builder_.at_least(tokens, count) : never);
    }
    conditions.push_back(events_(transition.when));
    return exprs_.all(std::move(conditions));
  }

  Block fire(std::size_t id) {
    Block block = causes_.record_firing(id);
    const auto rewards = labels_[id] ? ledger_.of_label.find(*labels_[id]) : ledger_.of_label.end();
    if (rewards != ledger_.of_label.end()) {
      for (const RewardId reward : rewards->second) block.push_back({Earn{reward}});
    }
    for (const auto& [place, change] : changes_of(model_.transitions[id])) {
      block.push_back(builder_.step(events_.tokens(place), change));
    }
    return block;
  }

  void guard_against_overflow(PlaceId place) {
    const VariableId tokens = events_.tokens(place);
    if (builder_.network.variables[tokens].max < most_tokens) return;
    builder_.add_rule(Stage::InstantMoves, {model_.places[place].name, model_.places[place].span,
                                            builder_.at_least(tokens, most_tokens + 1)});
  }

  /// Halves the rivals with each draw, so that the body is shallow.
  Lottery lottery(std::span<const std::size_t> rivals) {
    if (rivals.size() == 1) {
      const double weight = model_.transitions[rivals[0]].weight;
      return {exprs_.apply(Op::Multiply, {enabled(rivals[0]), exprs_.constant(weight)}), weight,
              fire(rivals[0])};
    }
    Lottery first = lottery(rivals.first(rivals.size() / 2));
    Lottery second = lottery(rivals.subspan(rivals.size() / 2));
    Lottery both{exprs_.apply(Op::Add, {first.weight, second.weight}),
                 std::min(first.least_weight, second.least_weight)};
    const ExprId divisor = exprs_.apply(Op::Max, {both.weight, exprs_.constant(both.least_weight)});
    // The chance of the lighter side is the one that keeps its digits.
    if (second.least_weight < first.least_weight) std::swap(first, second);
    const ExprId share = exprs_.apply(Op::Divide, {first.weight, divisor});
    both.body =
        branch(exprs_.apply(Op::Chance, {share}), std::move(first.body), std::move(second.body));
    return both;
  }

  void add_immediate(std::vector<std::size_t> rivals) {
    std::erase_if(rivals, [this](std::size_t id) { return enabled(id) == never; });
    if (rivals.empty()) return;
    std::vector<ExprId> guards;
    guards.reserve(rivals.size());
    for (const std::size_t id : rivals) guards.push_back(enabled(id));
    Block body = lottery(rivals).body;
    // A rule without a body would stand for an overflow.
    if (body.empty()) body = {builder_.set(builder_.add_variable({"idle.fired"}), 0)};
    const Transition& first = model_.transitions[rivals.front()];
    builder_.add_rule(Stage::Transitions,
                      {rivals.size() == 1 ? first.name : first.name + " and its rivals", first.span,
                       exprs_.any(std::move(guards)), std::move(body)});
  }

  /// One that can tie with others only becomes due, so that the model settles between firings.
  void add_timed(std::size_t id) {
    const Transition& transition = model_.transitions[id];
    const ExprId is_enabled = enabled(id);
    if (is_enabled == never) return;
    Block body = fire(id);
    Block forget;
    if (has_atoms(*transition.law)) {
      const VariableId due = builder_.add_variable({transition.name + ".due", transition.span});
      forget = {builder_.set(due, 0)};
      body.insert(body.begin(), forget.front());
      builder_.add_rule(Stage::Transitions,
                        {transition.name, transition.span, builder_.read(due), std::move(body)});
      body = {builder_.set(due, 1)};
    }
    append(forget, builder_.add_wait(transition.name, transition.span,
                                     {*transition.law, is_enabled}, body, Stage::Transitions));
    // It may be enabled again before the clocks are brought up to date.
    if (fire_in_a_row_ || transition.when != always) {
      builder_.on_onset(builder_.no(is_enabled), transition.span, forget);
    }
  }

  const Model& model_;
  const Ledger& ledger_;
  Events& events_;
  Causes& causes_;
  Builder& builder_;
  ExprPool& exprs_;
  std::vector<std::optional<LabelId>> labels_;
  /// Whether two transitions can fire in one instant.
  bool fire_in_a_row_ = false;
};

}  // namespace

void lower_transitions(const Model& model, const Ledger& ledger, Events& events, Causes& causes,
                       Builder& builder) {
  TransitionLowering(model, ledger, events, causes, builder).run();
}

}  // namespace ftm::ir::lowering
