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
  bool takes_previews() const { return relevance_ == nullptr || symmetry_.is_trivial(); }
  /// Notes a successor of `source` in which the machine's flags would be the same. Numbering them
  /// all together later hides the time that memory takes to answer.
  void add_preview(StateId source, const Word* state, double rate);
  void number_previews(Terms& successors);

  std::size_t size() const { return keys_.size(); }
  std::size_t bytes() const;
  bool is_goal(StateId state) const { return state == goal_; }

  /// The first state that was given this number. Neither this nor mask() survives number().
  const Word* representative(StateId state) const;
  /// The bits that matter in it, or null if all do.
  const Word* mask(StateId state) const;

 private:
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
  std::vector<Word> previews_;
};

}  // namespace ftm::markov
