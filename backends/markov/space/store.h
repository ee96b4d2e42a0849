#pragma once

#include <optional>
#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/space/machine.h"
#include "backends/markov/space/relevance.h"
#include "backends/markov/space/symmetry.h"

namespace ftm::markov {

/// Numbers the settled states, giving one number to all that are known to have the same future.
class StateStore {
 public:
  /// Without `relevance`, every variable matters. Else the machine has to keep its facts.
  StateStore(const Net& net, const Packing& packing, const Symmetry& symmetry,
             Relevance* relevance);

  /// The number of the state in which the machine has settled. May change the machine's state.
  StateId number(Machine& machine);

  /// Whether a state can be numbered without the machine being in it.
  bool takes_preview(const Word* state) const {
    return (relevance_ == nullptr || symmetry_.is_trivial()) && (goal_ || !has_goal(state));
  }
  /// Notes a settled successor of `source`, with its facts unless they are those of the source.
  /// Numbering them all together later hides the time that memory takes to answer.
  void add_preview(StateId source, const Word* state, const Word* facts, double rate);
  void number_previews(Terms& successors);

  std::size_t size() const { return keys_.size(); }
  std::size_t bytes() const;
  /// All numbers, in order of the variables of their states.
  std::vector<StateId> order() const;
  bool is_goal(StateId state) const { return state == goal_; }

  /// The first state that was given this number. Neither this nor mask() survives number().
  const Word* representative(StateId state) const;
  /// The bits that matter in it, or null if all do.
  const Word* mask(StateId state) const;

 private:
  bool has_goal(const Word* state) const { return goal_field_ && goal_field_->get(state) != 0; }
  StateId intern(const Word* key, const Word* state);

  const Packing& packing_;
  const Symmetry& symmetry_;
  Relevance* relevance_;
  std::optional<Field> goal_field_;
  std::optional<StateId> goal_;
  /// A state; with relevance, the bits of it that matter followed by its outlook.
  KeyTable keys_;
  std::vector<Word> representatives_;
  std::vector<Word> state_;
  std::vector<Word> key_;
  /// For each preview its rate, and its key followed by its state.
  std::vector<double> preview_rates_;
  double rate_to_goal_ = 0;
  std::vector<Word> previews_;
};

}  // namespace ftm::markov
