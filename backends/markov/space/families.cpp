#include "backends/markov/space/families.h"

#include <algorithm>
#include <numeric>

namespace ftm::markov {
namespace {

using ir::VariableId;

class FamilySearch {
 public:
  FamilySearch(const Net& net, Meter& meter)
      : shape_(net),
        meter_(meter),
        allowance_(std::min(2e9, meter.work_left() / 4)),
        colours_(shape_.first_colours()),
        memberships_(colours_.size()) {}

  /// Takes the variables in turn. Each is matched with all that still look like it, and is then
  /// given a colour of its own.
  std::vector<Family> run() {
    refine(colours_);
    for (VariableId first = 0; first < colours_.size() && allowance_ > 0; ++first) {
      allowance_ -= static_cast<double>(colours_.size());
      const std::size_t known = families_.size();
      bool has_peers = false;
      for (VariableId other = first + 1; other < colours_.size() && allowance_ > 0; ++other) {
        if (colours_[other] != colours_[first]) continue;
        has_peers = true;
        if (!are_in_sibling_members(first, other)) try_swap(first, other, known);
      }
      if (!has_peers) continue;
      single_out(first, known);
      refine(colours_);
    }
    return std::move(families_);
  }

 private:
  struct Membership {
    std::size_t family;
    std::size_t member;
  };

  void refine(std::vector<Word>& colours) {
    constexpr std::size_t most_rounds = 64;
    const double work = shape_.cost() * static_cast<double>(shape_.refine(colours, most_rounds));
    allowance_ -= work;
    meter_.spend(0);
  }

  bool are_in_sibling_members(VariableId a, VariableId b) const {
    return std::ranges::any_of(memberships_[a], [&](Membership of_a) {
      return std::ranges::any_of(memberships_[b], [&](Membership of_b) {
        return of_a.family == of_b.family && of_a.member != of_b.member;
      });
    });
  }

  /// Marks the variable and its counterparts in its innermost new family, which are dealt with.
  void single_out(VariableId first, std::size_t known) {
    std::vector<VariableId> done{first};
    const auto innermost = std::ranges::min_element(
        families_.begin() + static_cast<std::ptrdiff_t>(known), families_.end(), {},
        [](const Family& family) { return family.members[0].size(); });
    if (innermost != families_.end()) {
      const std::vector<VariableId>& own = innermost->members[0];
      const auto place = static_cast<std::size_t>(std::ranges::find(own, first) - own.begin());
      for (const auto& member : innermost->members) done.push_back(member[place]);
    }
    for (const VariableId id : done) colours_[id] = scramble(colours_[id] + id + 1);
  }

  /// What else has to trade places if the two do. Variables that still look alike are matched in
  /// order of declaration, which is the same in parts of one type.
  std::optional<Permutation> guess_swap(VariableId a, VariableId b) {
    const auto ranked = [this](VariableId marked, VariableId other) {
      std::vector<Word> colours = colours_;
      colours[marked] = scramble(colours[marked] + 1);
      colours[other] = scramble(colours[other] + 2);
      refine(colours);
      std::vector<VariableId> order(colours.size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::sort(order, {},
                        [&colours](VariableId id) { return std::pair(colours[id], id); });
      return order;
    };
    const std::vector<VariableId> before = ranked(a, b);
    const std::vector<VariableId> after = ranked(b, a);
    Permutation swap;
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (before[i] != after[i]) swap[before[i]] = after[i];
    }
    const bool is_swap = std::ranges::all_of(
        swap, [&swap](const auto& pair) { return swap.at(pair.second) == pair.first; });
    if (!is_swap || !swap.contains(a) || swap.at(a) != b) return std::nullopt;
    return swap;
  }

  /// `known` families were found before the search came to `first`.
  void try_swap(VariableId first, VariableId other, std::size_t known) {
    const std::optional<Permutation> swap = guess_swap(first, other);
    std::optional<Permutation> rules = swap ? shape_.rules_under(*swap) : std::nullopt;
    if (!rules) return;
    std::size_t index = known;
    while (index < families_.size() && !can_join(index, *swap)) ++index;
    if (index == families_.size()) {
      std::vector<VariableId> own;
      for (const auto& [id, image] : *swap) {
        if (id < image) own.push_back(id);
      }
      families_.emplace_back();
      add_member(index, std::move(own));
    }
    std::vector<VariableId> member = families_[index].members[0];
    for (VariableId& id : member) id = swap->at(id);
    add_member(index, std::move(member));
    families_[index].rule_swaps.push_back(*std::move(rules));
  }

  /// Whether the swap is one of the family's first member with variables outside the family.
  bool can_join(std::size_t family, const Permutation& swap) const {
    const std::vector<VariableId>& own = families_[family].members[0];
    return swap.size() == 2 * own.size() && std::ranges::all_of(own, [&](VariableId id) {
             return swap.contains(id) &&
                    std::ranges::none_of(memberships_[swap.at(id)],
                                         [&](Membership m) { return m.family == family; });
           });
  }

  void add_member(std::size_t family, std::vector<VariableId> member) {
    std::vector<std::vector<VariableId>>& members = families_[family].members;
    for (const VariableId id : member) memberships_[id].push_back({family, members.size()});
    members.push_back(std::move(member));
  }

  Shape shape_;
  Meter& meter_;
  double allowance_;
  std::vector<Word> colours_;
  std::vector<Family> families_;
  std::vector<std::vector<Membership>> memberships_;
};

}  // namespace

std::vector<Family> find_families(const Net& net, Meter& meter) {
  return FamilySearch(net, meter).run();
}

}  // namespace ftm::markov
