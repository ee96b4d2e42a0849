#pragma once

#include <functional>
#include <future>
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
  /// Stands for the number of a preview.
  static constexpr StateId pending = -1;
  /// The number of a settled successor, or else `pending`, and then it is added to `previews`.
  /// Without `facts` it has the outlook of its source. Numbering many together later hides the
  /// time that memory takes to answer.
  StateId preview(const Word* source, const Word* state, const Word* facts,
                  std::vector<Word>& previews);
  /// Replaces each `pending` in turn. Only for a job.
  void number_previews(const std::vector<Word>& previews, Terms& successors);

  /// The job comes before any later numbering, so the numbers are the same whether or not it gets a
  /// thread. Until it is finished, bytes(), order() and copy_sources() are out of bounds.
  void begin_job(std::function<void()> job, bool in_parallel);
  void finish_job();

  /// Without the states of an unfinished job.
  std::size_t size() const { return size_; }
  std::size_t bytes() const;
  /// All numbers, in order of the variables of their states.
  std::vector<StateId> order() const;
  bool is_goal(StateId state) const { return state == goal_; }

  /// A source is the first state that was given a number, followed by a word for its outlook.
  void copy_sources(StateId first, std::size_t count, std::vector<Word>& sources) const;
  /// The bits that matter in a source, or null if all do. Survives neither number() nor preview().
  const Word* mask(const Word* source) const;

 private:
  bool has_goal(const Word* state) const { return goal_field_ && goal_field_->get(state) != 0; }
  StateId intern(const Word* key, const Word* state);

  const Packing& packing_;
  const Symmetry& symmetry_;
  Relevance* relevance_;
  std::optional<Field> goal_field_;
  std::optional<StateId> goal_;
  std::size_t size_ = 0;
  std::vector<Word> state_;
  std::vector<Word> key_;
  /// A state; with relevance, the bits of it that matter followed by its outlook. A job writes to
  /// it, so it shares no cache line with the above.
  alignas(64) KeyTable keys_;
  std::vector<Word> representatives_;
  /// The last member, since its destructor waits for the job.
  std::future<void> job_;
};

}  // namespace ftm::markov
