#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "backends/markov/space/machine.h"

namespace ftm::markov {

/// Remembers what bodies did, with the rules that they set off. A run depends on few variables
/// and on the counts of few gates, so it repeats in all the states that agree on those.
class Shortcuts {
 public:
  using Id = std::uint32_t;
  static constexpr Id none = -1;

  Shortcuts(Machine& machine, std::size_t width, std::size_t bodies);

  /// The machine is in a settled state, and refreshed.
  Id find(std::size_t body);
  /// Runs the body from such a state, and remembers the run if it may repeat.
  Machine::Halt run(std::size_t body, double weight, Terms& earnings);
  /// Makes room if need be; no Id survives it.
  void tidy();

  /// Settled or Overwritten.
  Machine::Halt halt(Id id) const { return records_[id].halt; }
  /// Sets `target` to the state at which the run halts.
  void apply(Id id, const Word* source, Word* target) const {
    const Word* const change = &changes_[id * stride_];
    for (std::size_t i = 0; i < width_; ++i) {
      target[i] = (source[i] & ~change[i]) | change[width_ + i];
    }
  }
  void earn(Id id, double weight, Terms& earnings) const {
    for (const Term& term : records_[id].earnings) {
      earnings.push_back({term.index, weight * term.value});
    }
  }
  /// The facts that the run flips, if it settles and flips any.
  const Word* flipped_facts(Id id) const {
    return records_[id].flips_facts ? &changes_[id * stride_ + 2 * width_] : nullptr;
  }

 private:
  /// All that the remembered runs of a body depend on.
  struct Inputs {
    std::vector<Word> bits;
    std::vector<std::uint32_t> gates;
    /// Tells these inputs from all others, earlier ones of this body included.
    Word version = 0;
    /// Falls with each run and rises with each repeat; at 0 the body is given up.
    std::int64_t credit = 0;
  };

  struct Record {
    Machine::Halt halt = Machine::Halt::Settled;
    bool flips_facts = false;
    Terms earnings;
  };

  bool make_key(const Inputs& inputs);
  /// Returns whether the inputs already held all that the trace depends on.
  bool cover(Inputs& inputs, const Circuit::Trace& trace);

  Machine& machine_;
  std::size_t width_;
  std::size_t stride_;
  std::vector<Inputs> inputs_;
  Word versions_ = 0;
  KeyTable keys_;
  std::vector<Word> key_;
  std::vector<Word> facts_;
  std::vector<Record> records_;
  /// For each record the bits written, their values, and the facts flipped.
  std::vector<Word> changes_;
};

}  // namespace ftm::markov
