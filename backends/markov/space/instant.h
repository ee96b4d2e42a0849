#pragma once

#include <cstdint>
#include <vector>

#include "backends/markov/chain/sparse.h"
#include "backends/markov/meter.h"
#include "backends/markov/space/machine.h"
#include "backends/markov/space/store.h"

namespace ftm::markov {

/// Where an instant can end, and what the gauges are expected to gain in it.
struct Ending {
  Terms states;
  Terms earnings;
};

/// Removes the steps that take no time. The places where the machine halts unsettled are forks,
/// which are eliminated depth first; a loop of chances is summed as a geometric series.
class Instants {
 public:
  Instants(Machine& machine, StateStore& store, const Symmetry& symmetry, std::size_t width,
           Meter& meter);

  /// Goes on from where the machine has halted, and adds what comes of it, times `weight`.
  /// Throws ir::ModelError for a loop that is never left, and SymmetryBroken.
  void follow(Machine::Halt halt, double weight, Ending& ending);

 private:
  using ForkId = std::uint32_t;

  /// An Ending, which may also lead to forks that were open when it was worked out.
  struct Sequel {
    Ending ending;
    Terms forks;

    void add(const Sequel& other, double weight);
    std::size_t bytes() const;
  };

  struct Fork {
    Sequel sequel;
    bool is_open = true;
  };

  /// An open fork.
  struct Frame {
    ForkId fork = 0;
    bool has_rivals = false;
    /// The machine's state there, which need not be the one in the fork's key.
    std::vector<Word> state;
    std::vector<Machine::Way> ways;
    /// For each way that has been taken.
    std::vector<Sequel> sequels;
  };

  ForkId enter(Machine::Halt halt);
  void take_next_way();
  void close(Frame frame);
  void resolve(Sequel& sequel);
  [[noreturn]] void report_loop() const;

  Machine& machine_;
  StateStore& store_;
  const Symmetry& symmetry_;
  std::size_t width_;
  Meter& meter_;
  /// A state, followed by why and where the machine halted.
  KeyTable keys_;
  std::vector<Word> key_;
  std::vector<Fork> forks_;
  std::vector<Frame> path_;
  std::size_t bytes_ = 0;
};

}  // namespace ftm::markov
