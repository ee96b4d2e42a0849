#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "backends/markov/space/effects.h"
#include "backends/markov/space/net.h"
#include "backends/markov/space/packing.h"

namespace ftm::markov {

/// Finds the variables of a state that can still have a bearing on a reward. The search stops at
/// expressions that have their value for good, such as a gate that has failed beyond repair.
///
/// An outlook is the result of one search: those variables, and the facts at which it stopped. Two
/// states have the same future if they have the same outlook and agree on its variables.
class Relevance {
 public:
  using Outlook = std::uint32_t;

  /// Adds to the net's expressions. The net and the packing must outlive it.
  Relevance(Net& net, const Packing& packing);

  /// The events that the search needs to know of. If there are none, it finds nothing to drop.
  const std::vector<ir::ExprId>& facts() const { return facts_; }

  /// `truths` has a bit for each fact.
  Outlook outlook(const Word* truths);
  /// The bits of a state that matter. Does not survive outlook().
  const Word* mask(Outlook outlook) const { return outlooks_[outlook]; }

  std::size_t bytes() const;
  /// The work done since the last call.
  std::size_t take_work() { return std::exchange(work_, 0); }

 private:
  static constexpr std::uint32_t no_fact = -1;

  /// The facts that make an expression hold for good, and be 0 for good.
  struct Stops {
    std::uint32_t holds = no_fact;
    std::uint32_t is_zero = no_fact;
  };

  void choose_facts(Net& net);
  /// Leaves the mask in `found_`, followed by the facts that were used.
  void search(const Word* truths);

  const Net& net_;
  const Packing& packing_;
  Effects effects_;
  std::vector<ir::ExprId> facts_;
  std::vector<Stops> stops_;

  KeyTable outlooks_{0};
  /// The outlook for each set of truths that was seen lately.
  KeyTable recent_truths_{0};
  std::vector<Outlook> recent_outlooks_;

  std::vector<Word> found_;
  std::vector<Word> seen_;
  std::vector<ir::ExprId> waiting_;
  std::size_t work_ = 0;
};

}  // namespace ftm::markov
