#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "backends/markov/chain/sparse.h"
#include "backends/markov/space/circuit.h"
#include "backends/markov/space/net.h"
#include "backends/markov/space/program.h"
#include "backends/markov/space/symmetry.h"

namespace ftm::markov {

/// Executes bodies and rules for as long as there is only one way to go on.
class Machine {
 public:
  /// Why it stopped.
  enum class Halt {
    Settled,
    /// At a draw, which has several ways.
    AtDraw,
    /// At rules that a symmetry could put in another order, which are its ways.
    AtRivals,
    /// After a body that has set so many constants that other states may well have led here too.
    Overwritten,
    /// After many rules, so that the caller can look for a loop.
    Paused,
  };

  struct Way {
    Program::Address address = Program::settle;
    double chance = 1;
  };

  /// `bodies` are those that the caller will run, and `facts` the events that it wants as bits.
  Machine(const Net& net, const Packing& packing, Symmetry& symmetry,
          const std::vector<ir::Block>& bodies, const std::vector<ir::ExprId>& facts);

  Circuit& circuit() { return circuit_; }
  Program::Address address_of(std::size_t body) const { return bodies_[body]; }
  std::size_t fact_words() const { return fact_words_; }
  /// Up to date once settled.
  const Word* facts() const { return circuit_.flags() + rule_words_; }

  /// Adds to `earnings` what the gauges gain on the way, times `weight`.
  Halt run(Program::Address address, double weight, Terms& earnings);

  /// Halts as after a body that has overwritten much of the state.
  Halt halt_overwritten();

  /// Where it stopped, and the ways on from there.
  Program::Address address() const { return address_; }
  const std::vector<Way>& ways() const { return ways_; }
  /// The rule that fired last.
  const ir::Rule& last_rule() const { return net_.network.rules[last_rule_]; }
  /// The work done since the last call.
  std::size_t take_work() { return 5 * std::exchange(work_, 0) + circuit_.take_work(); }

  /// Refuses an amount that is negative or not finite.
  void earn(ir::RewardId reward, double amount, Terms& earnings) const;

 private:
  Circuit::Outputs compile(const std::vector<ir::Block>& bodies,
                           const std::vector<ir::ExprId>& facts);
  void assign(ir::VariableId variable, double value);
  /// The first rule from this one on whose guard holds, or the number of rules.
  std::uint32_t next_rule(std::uint32_t from) const;
  /// Returns whether the first rule has any, although a twin of another is not listed.
  bool list_rivals(std::uint32_t first);
  void list_outcomes(const Program::Instruction& draw, Program::Address address);

  const Net& net_;
  Symmetry& symmetry_;
  std::uint32_t rule_count_;
  std::size_t rule_words_;
  std::size_t fact_words_;
  Program program_;
  std::vector<Program::Address> bodies_;
  std::vector<Program::Address> rules_;
  Circuit circuit_;

  Program::Address address_ = Program::settle;
  std::vector<Way> ways_;
  std::vector<std::uint32_t> enabled_;
  std::uint32_t last_rule_ = 0;
  std::size_t work_ = 0;
};

}  // namespace ftm::markov
