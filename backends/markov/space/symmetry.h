#pragma once

#include <cstdint>
#include <exception>
#include <map>
#include <utility>
#include <vector>

#include "backends/markov/space/families.h"
#include "backends/markov/space/packing.h"

namespace ftm::markov {

/// Thrown when the order of the rules turns out to tell like parts apart.
class SymmetryBroken : public std::exception {};

/// Lets one state stand for all that differ from it only in which of some like parts is which.
///
/// A swap of parts also changes which rule is the first. So wherever a swap could make another rule
/// fire, the caller has to try that one too, and see that it comes to the same.
class Symmetry {
 public:
  Symmetry(const std::vector<Family>& families, const Packing& packing, std::size_t rules);

  bool is_trivial() const { return families_.empty(); }

  /// About the work of one sort().
  std::size_t cost() const { return cost_; }

  /// Puts the members of each family in order, and returns whether any moved. If there is a mask,
  /// it moves along, and the bits that it keeps are compared first.
  bool sort(Word* state, Word* mask = nullptr) const;

  /// No rule after this one can get ahead of `rule` through a swap.
  std::uint32_t last_rival(std::uint32_t rule) const { return last_rivals_[rule]; }
  /// Whether some swaps put the later rule before the earlier one.
  bool can_overtake(std::uint32_t earlier, std::uint32_t later);
  /// Whether a swap that leaves the state as it is turns the rule into an earlier one, so that both
  /// are sure to come to the same.
  bool has_earlier_twin(std::uint32_t rule, const Word* state) const;

 private:
  using Member = std::vector<Field>;
  using RulePair = std::pair<std::uint32_t, std::uint32_t>;

  /// Of the first member of a family with another.
  struct Swap {
    Permutation rules;
    Member member;
    /// The member before that one, and whether it is the first.
    Member previous;
    bool previous_is_first = false;

    std::uint32_t image(std::uint32_t rule) const;
  };

  void find_orbits();

  /// Inner families come before those around them.
  std::vector<std::vector<Member>> families_;
  std::size_t cost_ = 0;
  std::vector<Swap> swaps_;
  /// For each rule, the swaps that move it, and the first and last place that it can move to.
  std::vector<std::vector<std::size_t>> swaps_of_;
  std::vector<RulePair> orbits_;
  std::vector<std::uint32_t> last_rivals_;
  std::map<RulePair, bool> overtakes_;
};

}  // namespace ftm::markov
