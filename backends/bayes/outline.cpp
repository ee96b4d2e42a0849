#include "backends/bayes/outline.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "backends/bayes/duration.h"

namespace ftm::bayes {
namespace {

using NodeSet = std::set<NodeId>;

constexpr std::size_t most_atoms = 2000;
constexpr std::size_t most_kinks = 24;
/// Steps of the searches for common ancestors.
constexpr std::size_t most_search_steps = 2'000'000;

void tidy_times(std::vector<double>& times, double horizon) {
  std::erase_if(times, [&](double time) { return time > horizon * (1 + same_time); });
  std::ranges::sort(times);
  const auto are_one = [](double a, double b) { return b <= a * (1 + same_time); };
  times.erase(std::unique(times.begin(), times.end(), are_one), times.end());
}

Outline outline_of_law(const ir::Law& law) {
  const Duration duration(law);
  if (duration.is_atomic()) return {.atoms = duration.breaks()};
  return {.kinks = duration.breaks(),
          .is_diffuse = true,
          .soonest = duration.distribution().quantile(1e-9),
          .latest = duration.distribution().quantile(1 - 1e-9)};
}

Outline outline_of_clock(const Node& node, Outline start, const Outline& work) {
  Outline made{.is_diffuse = work.is_diffuse || start.is_diffuse};
  if (start.atoms.size() * (work.atoms.size() + work.kinks.size()) > 100 * most_atoms) {
    throw Refused{node.span, "this may come at too many fixed times"};
  }
  start.atoms.push_back(ir::forever);
  const auto cross = [&](const std::vector<double>& switches, const std::vector<double>& works,
                         std::vector<double>& times) {
    for (const double at : switches) {
      for (const double amount : works) times.push_back(finish_time(node.speeds, at, amount));
    }
  };
  cross(start.atoms, work.atoms, made.atoms);
  cross(start.atoms, work.kinks, made.kinks);
  if (start.is_diffuse) start.kinks.push_back(0);
  cross(start.kinks, work.atoms, made.kinks);
  cross(start.kinks, work.kinks, made.kinks);

  std::vector<double> ends;
  std::vector<double> works = work.atoms;
  if (work.is_diffuse) works.insert(works.end(), {work.soonest, work.latest});
  if (work.is_diffuse) cross(start.atoms, works, ends);
  if (start.is_diffuse) cross({start.soonest, start.latest}, works, ends);
  std::erase(ends, ir::forever);
  for (const double end : ends) {
    made.soonest = std::min(made.soonest, end);
    made.latest = std::max(made.latest, end);
  }
  return made;
}

Outline outline_of_gate(const Network& network, const Node& node, const std::vector<Outline>& all) {
  Outline made;
  for (const NodeId parent : node.parents) {
    if (!network[parent].is_time()) continue;
    const Outline& input = all[parent];
    made.atoms.insert(made.atoms.end(), input.atoms.begin(), input.atoms.end());
    made.kinks.insert(made.kinks.end(), input.kinks.begin(), input.kinks.end());
    made.is_diffuse = made.is_diffuse || input.is_diffuse;
    made.soonest = std::min(made.soonest, input.soonest);
    made.latest = std::max(made.latest, input.latest);
  }
  return made;
}

/// Finds the times that lie close together for a reason.
class Kinship {
 public:
  Kinship(Network& network, std::vector<Outline>& outlines)
      : network_(network), outlines_(outlines) {}

  void settle_order(Node& order) {
    const Sources first = sources_of(order.parents[0]);
    const Sources second = sources_of(order.parents[1]);
    const auto meet = [](const NodeSet& a, const NodeSet& b) {
      return std::ranges::any_of(a, [&](NodeId id) { return b.contains(id); });
    };
    const bool same = meet(first.clocks, second.clocks);
    const bool near = meet(first.earlier, second.clocks) || meet(first.clocks, second.earlier) ||
                      meet(first.earlier, second.earlier);
    const bool atoms_meet = std::ranges::any_of(outlines_[order.parents[0]].atoms, [&](double a) {
      return std::ranges::any_of(outlines_[order.parents[1]].atoms,
                                 [&](double b) { return std::abs(a - b) <= same_time * a; });
    });
    if ((first.lags || second.lags) && (same || near || atoms_meet)) {
      throw Refused{order.span,
                    "its inputs may come one after the other within an instant, as a trigger and "
                    "its targets do, and their times do not tell that order"};
    }
    order.may_tie = same && !near;
  }

  /// Which of two clocks that start together ends first is lost in an interval much wider than
  /// their laws. Halving it does not show that, so it is ruled out from the start.
  void limit_widths() {
    std::map<NodeId, std::vector<NodeId>> started_by;
    std::map<NodeId, Sources> sources;
    for (NodeId id = 0; id < network_.size(); ++id) {
      if (network_[id].kind != Node::Kind::Wait || !network_[id].has_switch) continue;
      sources[id] = sources_of(network_[id].parents[0]);
      for (const NodeId clock : sources[id].clocks) started_by[clock].push_back(id);
    }
    for (const auto& [clock, waits] : started_by) {
      spend(waits.size() * waits.size(), clock);
      for (const NodeId wait : waits) {
        const auto is_beside = [&](NodeId other) {
          const auto [low, high] = std::minmax(wait, other);
          const Sources& above = sources.at(high);
          return low != high && !above.clocks.contains(low) && !above.earlier.contains(low);
        };
        if (network_[wait].is_fine && std::ranges::any_of(waits, is_beside)) limit_width(wait);
      }
    }
  }

 private:
  struct Sources {
    /// The diffuse clocks whose very time it may be, and those that these wait for.
    NodeSet clocks;
    NodeSet earlier;
    bool lags = false;
  };

  void spend(std::size_t steps, NodeId at) {
    steps_ += steps;
    if (steps_ > most_search_steps) {
      throw Refused{network_[at].span, "too many dynamic gates hang together here"};
    }
  }

  Sources sources_of(NodeId time) {
    Sources sources;
    std::set<std::pair<NodeId, bool>> seen;
    std::vector<std::pair<NodeId, bool>> waiting{{time, false}};
    while (!waiting.empty()) {
      const auto [id, is_earlier] = waiting.back();
      waiting.pop_back();
      const Node& node = network_[id];
      if (!node.is_time() || !seen.emplace(id, is_earlier).second) continue;
      spend(1, time);
      sources.lags = sources.lags || (node.lags && !is_earlier);
      if (node.is_clock() && outlines_[id].is_diffuse) {
        (is_earlier ? sources.earlier : sources.clocks).insert(id);
      }
      for (const NodeId parent : node.parents) {
        waiting.emplace_back(parent, is_earlier || node.is_clock());
      }
    }
    return sources;
  }

  void limit_width(NodeId wait) {
    const Node& node = network_[wait];
    const double usual = Duration(node.recipe.law).distribution().quantile(0.75) /
                         std::max(node.speeds.before, node.speeds.after);
    double& widest = outlines_[node.parents[0]].widest;
    if (usual > 0) widest = std::min(widest, 2 * usual);
  }

  Network& network_;
  std::vector<Outline>& outlines_;
  std::size_t steps_ = 0;
};

/// With its parameters at each corner of their range.
double longest_draw(const Recipe& recipe, std::span<const backends::PriorLaw> priors) {
  const std::vector<std::size_t> parameters = recipe.parameters();
  std::vector<double> values(priors.size());
  double longest = 0;
  for (std::size_t corner = 0; corner >> std::min<std::size_t>(parameters.size(), 8) == 0;
       ++corner) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const double side = (corner >> std::min<std::size_t>(i, 8) & 1) != 0 ? 1 : -1;
      values[parameters[i]] = priors[parameters[i]].at_score(side * backends::farthest_score);
    }
    const Duration duration(recipe.at(values));
    const double last = duration.is_atomic() ? duration.breaks().back()
                                             : duration.distribution().quantile(1 - neglected_tail);
    if (last < ir::forever) longest = std::max(longest, last);
  }
  return longest;
}

}  // namespace

std::vector<Outline> outline(Network& network, double horizon) {
  std::vector<Outline> outlines(network.size());
  for (NodeId id = 0; id < network.size(); ++id) {
    const Node& node = network[id];
    if (!node.is_fine) continue;
    Outline& made = outlines[id];
    if (node.is_clock()) {
      made = outline_of_clock(node, node.has_switch ? outlines[node.parents[0]] : Outline{},
                              node.kind == Node::Kind::Wait ? outline_of_law(node.recipe.law)
                                                            : outlines[node.parents[1]]);
    } else {
      made = outline_of_gate(network, node, outlines);
    }
    tidy_times(made.atoms, horizon);
    tidy_times(made.kinks, horizon);
    if (made.kinks.size() > most_kinks) made.kinks.resize(most_kinks);
    if (made.atoms.size() > most_atoms) {
      throw Refused{node.span, "this may come at too many fixed times"};
    }
  }
  Kinship kinship(network, outlines);
  for (Node& node : network) {
    if (node.kind == Node::Kind::Order) kinship.settle_order(node);
  }
  kinship.limit_widths();
  return outlines;
}

double end_of_time(const Network& network, std::span<const backends::PriorLaw> priors) {
  std::vector<double> ends(network.size());
  for (NodeId id = 0; id < network.size(); ++id) {
    const Node& node = network[id];
    for (const NodeId parent : node.parents) ends[id] = std::max(ends[id], ends[parent]);
    if (!node.is_clock()) continue;
    const auto [slow, fast] = std::minmax(node.speeds.before, node.speeds.after);
    const double work =
        node.kind == Node::Kind::Wait ? longest_draw(node.recipe, priors) : ends[node.parents[1]];
    ends[id] += work / (slow > 0 ? slow : fast);
  }
  return std::ranges::max(ends);
}

bool may_never_come(const Network& network, NodeId time) {
  std::vector<bool> may(network.size());
  const auto may_not = [&](NodeId id) -> bool { return may[id]; };
  for (NodeId id = 0; id <= time; ++id) {
    const Node& node = network[id];
    if (node.kind == Node::Kind::Earlier) {
      may[id] = std::ranges::all_of(node.parents, may_not);
    } else if (node.is_clock()) {
      const bool is_endless =
          node.kind == Node::Kind::Wait
              ? Duration(node.recipe.law).distribution().quantile(1 - 0x1p-53) == ir::forever
              : may_not(node.parents[1]);
      may[id] =
          is_endless || node.speeds.after == 0 || (node.speeds.before == 0 && may[node.parents[0]]);
    } else {
      may[id] = node.kind == Node::Kind::Keep || std::ranges::any_of(node.parents, may_not);
    }
  }
  return may[time];
}

}  // namespace ftm::bayes
