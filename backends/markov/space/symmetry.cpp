#include "backends/markov/space/symmetry.h"

#include <algorithm>
#include <bit>
#include <set>

namespace ftm::markov {
namespace {

bool comes_before(const std::vector<Field>& a, const std::vector<Field>& b, const Word* state,
                  const Word* mask) {
  if (mask != nullptr) {
    const auto rank = [&](const Field& field) {
      return std::pair(~field.get(mask), field.get(mask) & field.get(state));
    };
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (rank(a[i]) != rank(b[i])) return rank(a[i]) < rank(b[i]);
    }
  }
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i].get(state) != b[i].get(state)) return a[i].get(state) < b[i].get(state);
  }
  return false;
}

void swap_members(const std::vector<Field>& a, const std::vector<Field>& b, Word* state) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Word bits = a[i].get(state);
    a[i].put(state, b[i].get(state));
    b[i].put(state, bits);
  }
}

/// For each member its fields, joined wherever they are neighbours in all members.
std::vector<std::vector<Field>> fields_of(const Family& family, const Packing& packing) {
  std::vector<std::vector<Field>> members(family.members.size());
  for (std::size_t i = 0; i < family.members[0].size(); ++i) {
    const bool joins = i > 0 && std::ranges::all_of(family.members, [&](const auto& ids) {
                         return ids[i] == ids[i - 1] + 1 && packing.fields[ids[i]].shift != 0;
                       });
    for (std::size_t member = 0; member < members.size(); ++member) {
      const Field& field = packing.fields[family.members[member][i]];
      if (joins) {
        members[member].back().mask |= field.mask;
      } else {
        members[member].push_back(field);
      }
    }
  }
  return members;
}

}  // namespace

std::uint32_t Symmetry::Swap::image(std::uint32_t rule) const {
  const auto entry = rules.find(rule);
  return entry == rules.end() ? rule : entry->second;
}

Symmetry::Symmetry(const std::vector<Family>& families, const Packing& packing, std::size_t rules)
    : swaps_of_(rules), orbits_(rules), last_rivals_(rules) {
  for (const Family& family : families) {
    const std::vector<Member>& members = families_.emplace_back(fields_of(family, packing));
    cost_ += 4 * members.size() * members[0].size();
    for (std::size_t i = 1; i < members.size(); ++i) {
      const Permutation& rules_moved = family.rule_swaps[i - 1];
      for (const auto& [rule, image] : rules_moved) swaps_of_[rule].push_back(swaps_.size());
      swaps_.push_back({rules_moved, members[i], members[i - 1], i == 1});
    }
  }
  std::ranges::sort(families_, {}, [](const std::vector<Member>& members) {
    int bits = 0;
    for (const Field& field : members[0]) bits += std::popcount(field.mask);
    return bits;
  });
  find_orbits();
}

void Symmetry::find_orbits() {
  std::vector<bool> is_placed(orbits_.size());
  for (std::uint32_t first = 0; first < orbits_.size(); ++first) {
    if (is_placed[first]) continue;
    std::vector<std::uint32_t> orbit{first};
    is_placed[first] = true;
    for (std::size_t i = 0; i < orbit.size(); ++i) {
      for (const std::size_t swap : swaps_of_[orbit[i]]) {
        const std::uint32_t image = swaps_[swap].image(orbit[i]);
        if (!is_placed[image]) orbit.push_back(image);
        is_placed[image] = true;
      }
    }
    const std::uint32_t last = std::ranges::max(orbit);
    for (const std::uint32_t rule : orbit) orbits_[rule] = {first, last};
  }
  // For each place, the last rule that can move to it or further ahead.
  std::vector<std::uint32_t> farthest(orbits_.size());
  for (std::uint32_t place = 0; place < orbits_.size(); ++place) {
    farthest[place] = std::max(orbits_[place].second, place > 0 ? farthest[place - 1] : 0);
  }
  for (std::size_t rule = 0; rule < orbits_.size(); ++rule) {
    last_rivals_[rule] = farthest[orbits_[rule].second];
  }
}

// By insertion, since one step seldom moves more than one member.
bool Symmetry::sort(Word* state, Word* mask) const {
  bool moved = false;
  for (const std::vector<Member>& members : families_) {
    for (std::size_t i = 1; i < members.size(); ++i) {
      for (std::size_t j = i; j > 0 && comes_before(members[j], members[j - 1], state, mask); --j) {
        swap_members(members[j], members[j - 1], state);
        if (mask != nullptr) swap_members(members[j], members[j - 1], mask);
        moved = true;
      }
    }
  }
  return moved;
}

bool Symmetry::can_overtake(std::uint32_t earlier, std::uint32_t later) {
  if (orbits_[earlier].second < orbits_[later].first) return false;
  if (const auto known = overtakes_.find({earlier, later}); known != overtakes_.end()) {
    return known->second;
  }
  std::set<RulePair> seen{{earlier, later}};
  std::vector<RulePair> waiting{{earlier, later}};
  bool overtakes = false;
  for (std::size_t i = 0; i < waiting.size() && !overtakes; ++i) {
    const RulePair pair = waiting[i];
    for (const std::uint32_t moved : {pair.first, pair.second}) {
      for (const std::size_t index : swaps_of_[moved]) {
        const RulePair next{swaps_[index].image(pair.first), swaps_[index].image(pair.second)};
        overtakes = overtakes || next.second < next.first;
        if (seen.insert(next).second) waiting.push_back(next);
      }
    }
  }
  // Swaps can be undone, so the answer is the same for all these pairs.
  for (const RulePair& pair : seen) overtakes_[pair] = overtakes;
  return overtakes;
}

bool Symmetry::has_earlier_twin(std::uint32_t rule, const Word* state) const {
  return std::ranges::any_of(swaps_of_[rule], [&](std::size_t index) {
    const Swap& swap = swaps_[index];
    const auto agree = [state](const Field& a, const Field& b) {
      return a.get(state) == b.get(state);
    };
    if (!std::ranges::equal(swap.member, swap.previous, agree)) return false;
    if (swap.previous_is_first) return swap.image(rule) < rule;
    // Two members trade places by way of the first.
    const Swap& before = swaps_[index - 1];
    return before.image(swap.image(before.image(rule))) < rule;
  });
}

}  // namespace ftm::markov
