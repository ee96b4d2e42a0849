#include "driver/diff/moves.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "driver/diff/spelling.h"
#include "driver/output/formats.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver::diff {
namespace {

using MoveKind = Move::Kind;

template <class T>
using Pairs = std::vector<std::pair<const T*, const T*>>;

/// In the order of `after`, and then those that are gone. What the first key leaves single is
/// paired by the next.
template <class T, class... Keys>
Pairs<T> paired(std::span<const T> before, std::span<const T> after, const Keys&... keys) {
  Pairs<T> pairs;
  for (const T& item : after) pairs.emplace_back(nullptr, &item);
  std::vector<bool> is_taken(before.size());
  const auto pair_by = [&](const auto& key_of) {
    std::multimap<std::string, std::size_t> singles;
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (!is_taken[i]) singles.emplace(std::invoke(key_of, before[i]), i);
    }
    for (auto& [old, fresh] : pairs) {
      const std::string key = std::invoke(key_of, *fresh);
      const auto found = singles.lower_bound(key);
      if (old != nullptr || found == singles.end() || found->first != key) continue;
      old = &before[found->second];
      is_taken[found->second] = true;
      singles.erase(found);
    }
  };
  (pair_by(keys), ...);
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (!is_taken[i]) pairs.emplace_back(&before[i], nullptr);
  }
  return pairs;
}

bool is_estimate(const Result& result) { return result.runs || result.from_data; }

/// One number of a result, if there is one.
struct Reading {
  const Result* result = nullptr;
  Bounded number;
};

/// The intervals of two estimates combine as if they were independent. With one seed they are
/// not, which can only make this slower to call a move real.
MoveKind kind_of_move(const Reading& before, const Reading& after) {
  const Bounded& old = before.number;
  const Bounded& fresh = after.number;
  if (before.result->dimension != after.result->dimension) return MoveKind::Moved;
  if (old.value == fresh.value || (std::isnan(old.value) && std::isnan(fresh.value)))
    return MoveKind::Same;
  const bool rises = fresh.value > old.value;
  const double towards_new = rises ? old.high - old.value : old.value - old.low;
  const double towards_old = rises ? fresh.value - fresh.low : fresh.high - fresh.value;
  const bool both_sampled = is_estimate(*before.result) && is_estimate(*after.result);
  const double error =
      both_sampled ? std::hypot(towards_new, towards_old) : towards_new + towards_old;
  const double distance = std::abs(fresh.value - old.value);
  if (!std::isfinite(distance)) return MoveKind::Moved;
  const bool is_exact = !is_estimate(*before.result) && !is_estimate(*after.result);
  if (is_exact && distance <= 1e-10 * std::abs(old.value)) return MoveKind::Same;
  return distance <= error ? MoveKind::WithinError : MoveKind::Moved;
}

Move move_of(std::string name, const Reading& before, const Reading& after) {
  const auto text_of = [&](const Reading& one, const Reading& other) {
    if (one.result == nullptr) return std::string();
    const bool is_comparable =
        other.result != nullptr && other.result->dimension == one.result->dimension;
    const std::array values{one.number.value, is_comparable ? other.number.value : 0};
    return handy_unit(one.result->dimension, values).show(one.number, is_estimate(*one.result));
  };
  Move move{
      .name = std::move(name), .before = text_of(before, after), .after = text_of(after, before)};
  if (before.result == nullptr || after.result == nullptr) {
    move.kind = before.result == nullptr ? MoveKind::Added : MoveKind::Removed;
    move.remark = before.result == nullptr ? "new" : "gone";
    return move;
  }
  move.kind = kind_of_move(before, after);
  const double share = (after.number.value - before.number.value) / std::abs(before.number.value);
  if (move.kind != MoveKind::Moved) {
    move.remark = move.kind == MoveKind::Same ? "same" : "within error";
  } else if (before.result->dimension != after.result->dimension ||
             std::isnan(after.number.value - before.number.value)) {
    move.remark = "changed";
  } else if (!std::isfinite(share)) {
    move.remark = after.number.value > before.number.value ? "up" : "down";
  } else {
    move.remark = (share > 0 ? "+" : "") + plain_number(100 * share, 3) + "%";
  }
  return move;
}

/// The points to show: of those that both have, the one that moves most, or else the last.
std::pair<std::size_t, std::size_t> telling_points(const Result& before, const Result& after) {
  std::pair best(before.points.size() - 1, after.points.size() - 1);
  if (!before.axis || !after.axis) return best;
  std::map<std::string, std::size_t> old_points;
  for (std::size_t i = 0; i < before.points.size(); ++i)
    old_points[precisely.number(before.axis->points[i])] = i;
  std::pair most(MoveKind::Same, 0.0);
  for (std::size_t i = 0; i < after.points.size(); ++i) {
    const auto old = old_points.find(precisely.number(after.axis->points[i]));
    if (old == old_points.end()) continue;
    const Bounded& from = before.points[old->second];
    const MoveKind kind = kind_of_move({&before, from}, {&after, after.points[i]});
    const std::pair size(kind,
                         kind == MoveKind::Same ? 0 : std::abs(after.points[i].value - from.value));
    if (size < most) continue;
    most = size;
    best = {old->second, i};
  }
  return best;
}

std::string place_on_curve(const Result* result, std::size_t point) {
  if (result == nullptr || !result->axis) return "";
  const double& at = result->axis->points[point];
  return " at " + round_unit(result->axis->dimension, {&at, 1}).show(at);
}

class MoveList {
 public:
  std::vector<Move> of(const StudyResults* before, const StudyResults* after) {
    const std::vector<Case> old_cases = cases_of(before);
    const std::vector<Case> new_cases = cases_of(after);
    // A study with one scenario on each side is compared whatever its policy.
    const bool is_single = old_cases.size() == 1 && new_cases.size() == 1;
    const auto key_of = [is_single](const Case& one) { return is_single ? "" : one.key; };
    const ScenarioResults none;
    for (const auto& [old, fresh] : paired<Case>(old_cases, new_cases, key_of)) {
      scenario_ = fresh != nullptr ? fresh->label : old->label;
      if (old != nullptr && fresh != nullptr && is_single && old->label != fresh->label) {
        scenario_ = joined({old->label, fresh->label}, " → ");
      }
      add(old != nullptr ? *old->results : none, fresh != nullptr ? *fresh->results : none);
    }
    return std::move(moves_);
  }

 private:
  struct Case {
    const ScenarioResults* results = nullptr;
    std::string key;
    std::string label;
  };

  /// Of a study with an objective, only the best candidate.
  static std::vector<Case> cases_of(const StudyResults* study) {
    std::vector<Case> cases;
    if (study == nullptr) return cases;
    const Labels labels(*study);
    const bool has_best = study->optimum && study->optimum->best;
    for (std::size_t i = 0; i < study->scenarios.size(); ++i) {
      if (has_best && *study->optimum->best != i) continue;
      const ScenarioResults& scenario = study->scenarios[i];
      std::vector<std::string> values;
      values.reserve(scenario.parameters.size());
      for (const ir::Parameter& parameter : scenario.parameters) {
        values.push_back(
            parameter.name + " = " +
            round_unit(parameter.dimension, {&parameter.value, 1}).show(parameter.value));
      }
      const std::string label =
          has_best ? "best: " + joined({scenario.policy, joined(values)}) : labels.of(i);
      std::ranges::sort(values);
      cases.push_back({&scenario, joined({scenario.policy, joined(values)}), label});
    }
    return cases;
  }

  void keep(Move move) {
    move.scenario = scenario_;
    moves_.push_back(std::move(move));
  }

  void add(const ScenarioResults& before, const ScenarioResults& after) {
    if (before.objective || after.objective) {
      add_result(before.objective ? &*before.objective : nullptr,
                 after.objective ? &*after.objective : nullptr);
    }
    for (const auto& [old, fresh] :
         paired<Result>(before.measures, after.measures, &Result::name)) {
      add_result(old, fresh);
    }
    const auto left_side = [](const Judgement& one) {
      return one.text.substr(0, one.text.find_first_of("<>"));
    };
    const auto callee = [](const Judgement& one) {
      return one.text.substr(0, one.text.find_first_of("(<>"));
    };
    for (const auto& [old, fresh] : paired<Judgement>(before.requirements, after.requirements,
                                                      &Judgement::text, left_side, callee)) {
      add_verdict(old, fresh);
    }
  }

  struct Shown {
    Move move;
    std::pair<std::size_t, std::size_t> points;
  };

  static Shown shown_move(const std::string& name, const Result* before, const Result* after) {
    const auto last = [](const Result* result) {
      return result != nullptr ? result->points.size() - 1 : 0;
    };
    const auto points = before != nullptr && after != nullptr
                            ? telling_points(*before, *after)
                            : std::pair(last(before), last(after));
    const auto reading = [](const Result* result, std::size_t point) {
      return result != nullptr ? Reading{result, result->points[point]} : Reading{};
    };
    Move move = move_of(name, reading(before, points.first), reading(after, points.second));
    const std::string old_place = place_on_curve(before, points.first);
    const std::string new_place = place_on_curve(after, points.second);
    if (before == nullptr || after == nullptr || old_place == new_place) {
      move.name += after != nullptr ? new_place : old_place;
    } else {
      move = {"",
              name,
              move.before + old_place,
              move.after + new_place,
              MoveKind::Moved,
              "other points"};
    }
    return {std::move(move), points};
  }

  void add_result(const Result* before, const Result* after) {
    const auto is_empty = [](const Result* result) {
      return result != nullptr && result->points.empty();
    };
    if (is_empty(before) || is_empty(after)) return;
    const std::string& name = (after != nullptr ? after : before)->name;
    const auto [move, points] = shown_move(name, before, after);
    keep(move);
    if (before != nullptr && after != nullptr && before->table && after->table)
      add_rows(*before, *after, points);
  }

  /// The rows of a table that move most, in its first column.
  void add_rows(const Result& before, const Result& after,
                std::pair<std::size_t, std::size_t> points) {
    const auto reading = [](const Result& result, const TableRow* row, std::size_t point) {
      const bool has_cell =
          row != nullptr && !row->cells.empty() && point < row->cells.front().size();
      return has_cell ? Reading{&result, row->cells.front()[point]} : Reading{};
    };
    const std::vector<std::string>& columns = after.table->columns;
    const std::string column = columns.size() > 1 ? ", " + columns.front() : "";
    std::multimap<double, Move, std::greater<>> by_size;
    for (const auto& [old, fresh] :
         paired<TableRow>(before.table->rows, after.table->rows, &TableRow::name)) {
      const Reading from = reading(before, old, points.first);
      const Reading to = reading(after, fresh, points.second);
      Move move = move_of(
          fmt::format("{}: {}{}", after.name, (fresh != nullptr ? fresh : old)->name, column), from,
          to);
      const double size = std::abs(to.number.value - from.number.value);
      if (move.kind >= MoveKind::Moved)
        by_size.emplace(std::isnan(size) ? 0 : size, std::move(move));
    }
    constexpr std::size_t most_rows = 5;
    for (std::size_t count = 0; count < most_rows && !by_size.empty(); ++count) {
      keep(std::move(by_size.extract(by_size.begin()).mapped()));
    }
    if (by_size.empty()) return;
    keep({.name = fmt::format("{}: {} more", after.name, by_size.size()),
          .kind = MoveKind::Moved,
          .remark = "changed"});
  }

  void add_verdict(const Judgement* before, const Judgement* after) {
    const Judgement& latest = after != nullptr ? *after : *before;
    Move move = shown_move("require " + latest.text, before != nullptr ? &before->value : nullptr,
                           after != nullptr ? &after->value : nullptr)
                    .move;
    if (before != nullptr)
      move.before = fmt::format("{}: {}", name_of(before->verdict), move.before);
    if (after != nullptr) move.after = fmt::format("{}: {}", name_of(after->verdict), move.after);
    if (after != nullptr &&
        (before != nullptr ? before->verdict : Verdict::Holds) != after->verdict) {
      move.kind = after->verdict == Verdict::Holds ? MoveKind::Mended : MoveKind::Broken;
      move.remark =
          fmt::format("{} {}", before != nullptr ? "now" : "new, and", name_of(after->verdict));
    }
    keep(std::move(move));
  }

  std::string scenario_;
  std::vector<Move> moves_;
};

}  // namespace

std::vector<StudyMoves> moves_between(std::span<const StudyResults> before,
                                      std::span<const StudyResults> after) {
  std::vector<StudyMoves> studies;
  for (const auto& [old, fresh] : paired<StudyResults>(before, after, &StudyResults::name)) {
    studies.push_back(
        {Labels(fresh != nullptr ? *fresh : *old).heading, MoveList().of(old, fresh)});
  }
  return studies;
}

}  // namespace ftm::driver::diff
