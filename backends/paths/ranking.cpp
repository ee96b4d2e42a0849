#include "backends/paths/ranking.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <unordered_map>

#include "backends/paths/marked_chain.h"
#include "backends/paths/stays.h"

namespace ftm::paths {
namespace {

/// No path is likelier than its beginning, so the likeliest beginning is always followed next.
class PathSearch {
 public:
  PathSearch(const MarkedNetwork& marked, std::size_t rows, double least_chance, Meter& meter)
      : marked_(marked),
        rows_(rows),
        least_chance_(least_chance),
        meter_(meter),
        chain_(marked, meter) {}

  Ranking run() {
    Ranking ranking;
    opening_ = chain_.opening_moves();
    std::map<StepId, Inflow> inflows;
    for (const Move& move : opening_) inflows[move.step].add(move, move.rate);
    add_prefixes(std::nullopt, inflows, 1e-14);
    try {
      while (!open_.empty() && may_be_listed(open_.top().first)) follow_likeliest();
    } catch (const OverBudget&) {
      if (found_.empty()) throw;
      ranking.unseen = open_.top().first;
    }
    ranking.is_complete = open_.empty() && !has_dropped_;
    ranking.states = chain_.states();
    for (; !found_.empty(); found_.pop()) {
      const auto [chance, id] = found_.top();
      ranking.paths.push_back(
          {marked_.name_of(path_to(id)), chance, chance * prefixes_[id].relative_error});
    }
    // Rows that differ only by rounding are in the order of their names.
    std::ranges::sort(ranking.paths, {}, [](const SolvedPath& path) {
      int exponent = 0;
      const auto digits = static_cast<float>(std::frexp(path.chance, &exponent));
      return std::pair(-std::ldexp(double{digits}, exponent), std::string_view(path.name));
    });
    return ranking;
  }

 private:
  /// The chance that a step is taken in time, and the part of it that brings the event about.
  struct Inflow {
    void add(const Move& move, Real chance) {
      (move.target == at_event ? ends : goes_on) += chance;
    }

    Real ends = 0;
    Real goes_on = 0;
  };

  struct Prefix {
    std::optional<std::size_t> parent;
    StepId step = unmarked;
    double ends = 0;
    double relative_error = 0;
    /// Once it is followed: the states that a run can be in after just these steps. In the strand
    /// of a path they are numbered from `first`, and `flows` lead into and among them.
    std::vector<StateId> states;
    std::uint32_t first = 0;
    std::vector<Real> exits;
    std::vector<Flow> flows;
  };

  using Scored = std::pair<double, std::size_t>;

  bool may_be_listed(double chance) const {
    if (rows_ == 0 || chance < least_chance_) return false;
    return found_.size() < rows_ || chance > found_.top().first;
  }

  void offer(double chance, std::size_t prefix) {
    if (chance == 0) return;
    const bool is_listed = may_be_listed(chance);
    if (is_listed) found_.emplace(chance, prefix);
    has_dropped_ = has_dropped_ || !is_listed || found_.size() > rows_;
    if (found_.size() > rows_) found_.pop();
  }

  void add_prefixes(std::optional<std::size_t> parent, const std::map<StepId, Inflow>& inflows,
                    double relative_error) {
    for (const auto& [step, inflow] : inflows) {
      const auto bound = static_cast<double>(inflow.ends + inflow.goes_on);
      if (bound == 0) continue;
      if (!may_be_listed(bound)) {
        has_dropped_ = true;
        continue;
      }
      prefixes_.push_back({parent, step, static_cast<double>(inflow.ends), relative_error});
      if (inflow.goes_on == 0) {
        offer(bound, prefixes_.size() - 1);
      } else {
        open_.emplace(bound, prefixes_.size() - 1);
      }
    }
  }

  void find_states(Prefix& prefix) {
    std::unordered_map<StateId, std::uint32_t> places;
    const auto place_of = [&](StateId state) {
      const auto [entry, is_new] =
          places.try_emplace(state, prefix.first + static_cast<std::uint32_t>(places.size()));
      if (is_new) prefix.states.push_back(state);
      return entry->second;
    };
    const auto add_flows = [&](const Prefix& source, std::uint32_t index, StepId step) {
      const std::vector<Move>& moves = chain_.moves_from(source.states[index]);
      meter_.spend(10 * static_cast<double>(moves.size()));
      for (const Move& move : moves) {
        if (move.step != step || move.target == at_event) continue;
        meter_.keep(3 * sizeof(Flow));
        prefix.flows.push_back({source.first + index, place_of(move.target), move.rate});
      }
    };
    if (prefix.parent) {
      const Prefix& parent = prefixes_[*prefix.parent];
      prefix.first = parent.first + static_cast<std::uint32_t>(parent.states.size());
      for (std::uint32_t i = 0; i < parent.states.size(); ++i) add_flows(parent, i, prefix.step);
    } else {
      for (const Move& move : opening_) {
        if (move.step == prefix.step && move.target != at_event) place_of(move.target);
      }
    }
    for (std::uint32_t i = 0; i < prefix.states.size(); ++i) {
      add_flows(prefix, i, unmarked);
      Real& exit = prefix.exits.emplace_back();
      for (const Move& move : chain_.moves_from(prefix.states[i])) exit += move.rate;
    }
  }

  Strand strand_to(const Prefix& last) const {
    const std::size_t size = last.first + last.states.size();
    Strand strand{std::vector<Real>(size), std::vector<Real>(size)};
    const Prefix* at = &last;
    for (;; at = &prefixes_[*at->parent]) {
      std::ranges::copy(at->exits, strand.exits.begin() + at->first);
      strand.flows.insert(strand.flows.end(), at->flows.begin(), at->flows.end());
      if (!at->parent) break;
    }
    std::size_t place = 0;
    for (const Move& move : opening_) {
      if (move.step == at->step && move.target != at_event) strand.initial[place++] = move.rate;
    }
    return strand;
  }

  void follow_likeliest() {
    const std::size_t id = open_.top().second;
    Prefix& prefix = prefixes_[id];
    find_states(prefix);
    meter_.spend(2000 + 4 * static_cast<double>(opening_.size()));
    const Stays stays = stays_in(strand_to(prefix), marked_.horizon, meter_);
    std::map<StepId, Inflow> inflows;
    for (std::size_t i = 0; i < prefix.states.size(); ++i) {
      for (const Move& move : chain_.moves_from(prefix.states[i])) {
        inflows[move.step].add(move, stays.hours[prefix.first + i] * move.rate);
      }
    }
    meter_.keep(sizeof(Prefix) * inflows.size());
    open_.pop();
    prefix.relative_error = std::max(prefix.relative_error, stays.relative_error);
    // The event may also come with an unmarked move, such as the end of a delay.
    offer(prefix.ends + static_cast<double>(inflows[unmarked].ends), id);
    inflows.erase(unmarked);
    add_prefixes(id, inflows, stays.relative_error);
  }

  Path path_to(std::size_t id) const {
    Path path;
    for (std::optional<std::size_t> at = id; at; at = prefixes_[*at].parent) {
      path.push_back(chain_.step(prefixes_[*at].step));
    }
    std::ranges::reverse(path);
    return path;
  }

  const MarkedNetwork& marked_;
  std::size_t rows_;
  double least_chance_;
  Meter& meter_;
  MarkedChain chain_;
  std::vector<Move> opening_;
  std::deque<Prefix> prefixes_;
  std::priority_queue<Scored> open_;
  std::priority_queue<Scored, std::vector<Scored>, std::greater<>> found_;
  bool has_dropped_ = false;
};

}  // namespace

Ranking rank_paths(const MarkedNetwork& marked, std::size_t rows, double least_chance,
                   Meter& meter) {
  return PathSearch(marked, rows, least_chance, meter).run();
}

}  // namespace ftm::paths
