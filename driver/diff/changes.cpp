#include "driver/diff/changes.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "driver/output/labels.h"

namespace ftm::driver::diff {
namespace {

using Facts = std::vector<const Fact*>;
using Texts = std::vector<std::string>;

bool are_evaluated(const Fact& one, const Fact& other) {
  return !one.meaning.empty() && !other.meaning.empty();
}

/// A gate that reads a changed gate is not itself changed, nor is one that is only regrouped.
bool are_alike(const Fact& one, const Fact& other) {
  if (!are_evaluated(one, other)) return one.tokens == other.tokens;
  const auto is_cut = [](const std::string& line) { return line.find("...") != std::string::npos; };
  return one.meaning == other.meaning ||
         (one.lines == other.lines && std::ranges::none_of(one.lines, is_cut));
}

Texts shown(const Fact& fact, bool evaluated) { return evaluated ? fact.lines : Texts{fact.text}; }

/// Leaves both whole if only the order differs.
void drop_common_lines(Texts& before, Texts& after) {
  const auto without = [](Texts lines, const Texts& others) {
    std::multiset<std::string> rest(others.begin(), others.end());
    std::erase_if(lines, [&rest](const std::string& line) { return !rest.extract(line).empty(); });
    return lines;
  };
  Texts gone = without(before, after);
  Texts come = without(after, before);
  if (gone.empty() && come.empty()) return;
  before = std::move(gone);
  after = std::move(come);
}

struct Pairing {
  const Fact* before = nullptr;
  const Fact* after = nullptr;
};

/// Statements without a name, such as triggers, are paired by their meaning, and then in order.
void pair_unlike(Facts before, Facts after, std::vector<Pairing>& pairs) {
  const auto drop_equal = [&](const auto& key_of) {
    std::multimap<std::string, const Fact**> waiting;
    for (const Fact*& fact : before) waiting.emplace(key_of(*fact), &fact);
    for (const Fact*& fact : after) {
      const auto twin = waiting.find(key_of(*fact));
      if (twin == waiting.end() || !are_alike(**twin->second, *fact)) continue;
      fact = *twin->second = nullptr;
      waiting.erase(twin);
    }
    std::erase(before, nullptr);
    std::erase(after, nullptr);
  };
  drop_equal(
      [](const Fact& fact) { return fact.meaning + (fact.meaning.empty() ? fact.tokens : ""); });
  drop_equal([](const Fact& fact) { return joined(fact.lines); });
  drop_equal([](const Fact& fact) { return fact.tokens; });
  for (std::size_t i = 0; i < std::max(before.size(), after.size()); ++i) {
    pairs.push_back(
        {i < before.size() ? before[i] : nullptr, i < after.size() ? after[i] : nullptr});
  }
}

/// All facts of one declaration.
struct Declared {
  const Fact* first = nullptr;
  /// By instance.
  std::array<std::map<std::string, Facts>, 2> sides;
};

/// Where an instance comes or goes, the `part` tells that. A new one counts here only if it is
/// like none of the others.
std::vector<Pairing> pairings_of(const Declared& declared) {
  const auto& [before, after] = declared.sides;
  std::vector<Pairing> pairs;
  std::set<std::string> known_forms;
  const Facts* orphan = nullptr;
  const auto form_of = [](const Facts& facts) {
    std::string form;
    for (const Fact* fact : facts) form += joined(shown(*fact, !fact->meaning.empty())) + "\n";
    return form;
  };
  for (const auto& [instance, facts] : before) {
    if (after.empty()) pair_unlike(facts, {}, pairs);
    if (orphan == nullptr && !after.contains(instance)) orphan = &facts;
    known_forms.insert(form_of(facts));
    if (after.contains(instance)) known_forms.insert(form_of(after.at(instance)));
  }
  for (const auto& [instance, facts] : after) {
    if (const auto same = before.find(instance); same != before.end()) {
      pair_unlike(same->second, facts, pairs);
    } else if (!known_forms.contains(form_of(facts))) {
      pair_unlike(orphan != nullptr ? *orphan : Facts{}, facts, pairs);
    }
  }
  return pairs;
}

/// `Car.door[1]` and `Car.door[2]` are `2 of Car.door[*]`.
std::string instances_text(Texts instances) {
  const auto family_of = [](const std::string& path) {
    std::string family;
    bool in_index = false;
    for (const char letter : path) {
      if (letter == ']') in_index = false;
      if (!in_index) family += letter == '[' ? "[*" : std::string(1, letter);
      if (letter == '[') in_index = true;
    }
    return family;
  };
  std::map<std::string, Texts> families;
  for (std::string& path : instances) families[family_of(path)].push_back(std::move(path));
  constexpr std::size_t most = 4;
  Texts names;
  for (const auto& [family, paths] : families) {
    if (names.size() == most)
      return fmt::format("{} and {} more", joined(names), families.size() - most);
    names.push_back(paths.size() > 1 ? fmt::format("{} of {}", paths.size(), family)
                                     : paths.front());
  }
  return joined(names);
}

Change change_of(const Pairing& pair) {
  const Fact& fact = pair.after != nullptr ? *pair.after : *pair.before;
  const bool evaluated = are_evaluated(fact, pair.before != nullptr ? *pair.before : fact);
  Change change{.kind = fact.kind,
                .subject = fact.in_policy ? fact.name : joined({fact.owner, fact.name}, "."),
                .is_added = pair.before == nullptr,
                .is_removed = pair.after == nullptr};
  if (fact.name.empty() && !change.subject.empty()) change.kind += " in";
  if (pair.before != nullptr) change.before = shown(*pair.before, evaluated);
  if (pair.after != nullptr) change.after = shown(*pair.after, evaluated);
  if (change.before == change.after && !fact.text.empty()) {
    // The difference lies beyond where the lines are cut.
    change.before = {pair.before->text};
    change.after = {pair.after->text};
  }
  drop_common_lines(change.before, change.after);
  return change;
}

class ChangeList {
 public:
  void add(const Declared& declared) {
    const bool is_one_sided = declared.sides[0].empty() || declared.sides[1].empty();
    if (declared.first->is_imported && is_one_sided) return;
    std::map<std::tuple<Texts, Texts>, std::pair<Change, Texts>> groups;
    for (const Pairing& pair : pairings_of(declared)) {
      Change change = change_of(pair);
      auto& [kept, instances] = groups[{change.before, change.after}];
      instances.push_back((pair.after != nullptr ? pair.after : pair.before)->instance);
      kept = std::move(change);
    }
    const auto [fewer, more] = std::minmax({declared.sides[0].size(), declared.sides[1].size()});
    for (auto& [texts, group] : groups) {
      auto& [change, instances] = group;
      const bool is_everywhere =
          instances.size() >= (change.is_added || change.is_removed ? more : fewer);
      if (!is_everywhere) change.where = "in " + instances_text(std::move(instances));
      keep(std::move(change), *declared.first);
    }
  }

  std::vector<Change> take() {
    for (const auto& [index, names] : policies_) {
      std::string& where = changes_[index].where;
      where = joined({(names.size() > 1 ? "in policies " : "in policy ") + joined(names), where});
    }
    return std::move(changes_);
  }

 private:
  void keep(Change change, const Fact& fact) {
    if (fact.in_policy) {
      const auto [entry, is_new] = inherited_.try_emplace(
          {change.kind + change.subject + change.where, change.before, change.after},
          changes_.size());
      policies_[entry->second].push_back(fact.owner);
      if (!is_new) return;
    }
    changes_.push_back(std::move(change));
  }

  std::vector<Change> changes_;
  std::map<std::tuple<std::string, Texts, Texts>, std::size_t> inherited_;
  std::map<std::size_t, Texts> policies_;
};

}  // namespace

std::vector<Change> changes_between(const std::vector<Fact>& before,
                                    const std::vector<Fact>& after) {
  std::map<std::tuple<std::string, std::string, std::string, bool>, std::size_t> places;
  std::vector<Declared> all;
  // In the order of the new version, and then what is gone.
  for (const std::size_t side : {1, 0}) {
    for (const Fact& fact : side == 0 ? before : after) {
      const auto [entry, is_new] =
          places.try_emplace({fact.kind, fact.owner, fact.name, fact.in_policy}, all.size());
      if (is_new) all.push_back({&fact});
      all[entry->second].sides[side][fact.instance].push_back(&fact);
    }
  }
  ChangeList list;
  for (const Declared& declared : all) list.add(declared);
  return list.take();
}

}  // namespace ftm::driver::diff
