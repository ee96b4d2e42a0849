#include "ir/nets.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>

namespace ftm::ir {
namespace {

/// The most tokens that the place can have while the event holds, going by its conjuncts.
double tokens_allowed_by(const ExprPool& exprs, ExprId event, PlaceId place) {
  const auto is_place = [&](ExprId id) {
    return exprs[id].op == Op::Tokens && exprs[id].index == place;
  };
  double most = forever;
  for (ExprId id : exprs.cone({&event, 1}, [](const Node& node) { return node.op != Op::And; })) {
    const bool is_negated = exprs[id].op == Op::Not;
    const Node& test = exprs[is_negated ? exprs[id].operands[0] : id];
    if (test.op != Op::Less && test.op != Op::LessEqual && test.op != Op::Equal) continue;
    const std::optional<double> limit = exprs.constant_value(test.operands[is_negated ? 0 : 1]);
    if (!limit || !is_place(test.operands[is_negated ? 1 : 0])) continue;
    if (is_negated && test.op == Op::Equal) continue;
    const bool is_strict = (test.op == Op::Less) != is_negated;
    most = std::min(most, is_strict ? std::ceil(*limit) - 1 : std::floor(*limit));
  }
  return most;
}

class BoundFinder {
 public:
  explicit BoundFinder(const Model& model)
      : model_(model), fillers_(model.places.size()), bounds_(model.places.size(), most_tokens) {
    for (const Transition& transition : model.transitions) {
      for (const auto& [place, change] : changes_.emplace_back(changes_of(transition))) {
        if (change > 0) fillers_[place].emplace_back(changes_.size() - 1, change);
      }
    }
  }

  std::vector<int> run() {
    for (PlaceId place = 0; place < bounds_.size(); ++place) {
      if (bounds_[place] == most_tokens) bound_by_sums(place);
      bound_by_guards(place);
    }
    return std::move(bounds_);
  }

 private:
  using Weights = std::map<PlaceId, double>;

  void lower_bound_of(PlaceId place, double bound) {
    bounds_[place] = static_cast<int>(std::min<double>(bounds_[place], std::floor(bound)));
  }

  void bound_by_guards(PlaceId place) {
    double most = model_.places[place].tokens;
    for (const auto& [filler, change] : fillers_[place]) {
      const ExprId guard = model_.transitions[filler].when;
      most = std::max(most, tokens_allowed_by(model_.exprs, guard, place) + change);
    }
    lower_bound_of(place, most);
  }

  /// A transition that raises the weighted sum of tokens, and by how much.
  std::optional<std::pair<std::size_t, double>> find_gain(const Weights& weights) {
    for (const auto& [place, unused] : weights) {
      for (const auto& [filler, added] : fillers_[place]) {
        double gain = 0;
        for (const auto& [changed, change] : changes_[filler]) {
          if (const auto at = weights.find(changed); at != weights.end()) {
            gain += at->second * change;
          }
        }
        --steps_left_;
        if (gain > 0) return {{filler, gain}};
      }
    }
    return std::nullopt;
  }

  /// Pays for each gain by giving more weight to a place that the transition takes from.
  void bound_by_sums(PlaceId start) {
    constexpr std::ptrdiff_t steps_for_a_place = 20'000;
    constexpr double heaviest = 1 << 20;
    const std::ptrdiff_t end = std::max<std::ptrdiff_t>(steps_left_ - steps_for_a_place, 0);
    std::vector<Weights> trials{{{start, 1}}};
    for (std::size_t next = 0; next < trials.size() && steps_left_ > end; ++next) {
      const Weights weights = std::move(trials[next]);
      const auto gain = find_gain(weights);
      if (!gain) return accept(weights);
      for (const auto& [place, change] : changes_[gain->first]) {
        if (change > 0) continue;
        Weights heavier = weights;
        steps_left_ -= std::ssize(weights);
        heavier[place] += std::ceil(gain->second / -change);
        if (heavier[place] <= heaviest) {
          trials.push_back(std::move(heavier));
        }
      }
    }
  }

  void accept(const Weights& weights) {
    double sum = 0;
    for (const auto& [place, weight] : weights) sum += weight * model_.places[place].tokens;
    for (const auto& [place, weight] : weights) lower_bound_of(place, sum / weight);
  }

  const Model& model_;
  std::vector<Arcs> changes_;
  /// For each place, the transitions that add to it, and how many tokens.
  std::vector<std::vector<std::pair<std::size_t, int>>> fillers_;
  std::vector<int> bounds_;
  std::ptrdiff_t steps_left_ = 5'000'000;
};

}  // namespace

ModelError overflow_of(const Rule& rule) {
  return {ModelError::Kind::PastLimit, rule.span,
          "`" + rule.name + "` gets more than a billion tokens",
          "let a transition take tokens out, or limit those that put them in with `when`"};
}

Arcs arcs_of(const std::vector<PlaceId>& places) {
  std::map<PlaceId, int> counts;
  for (const PlaceId place : places) ++counts[place];
  return {counts.begin(), counts.end()};
}

Arcs changes_of(const Transition& transition) {
  std::map<PlaceId, int> changes;
  for (const PlaceId place : transition.inputs) --changes[place];
  for (const PlaceId place : transition.outputs) ++changes[place];
  std::erase_if(changes, [](const auto& entry) { return entry.second == 0; });
  return {changes.begin(), changes.end()};
}

bool is_immediate(const Transition& transition) {
  return !transition.law || is_instant(*transition.law);
}

std::vector<std::optional<LabelId>> labels_of_transitions(const Model& model) {
  if (model.transitions.empty()) return {};
  std::map<std::string_view, LabelId> by_name;
  for (LabelId id = 0; id < model.labels.size(); ++id) by_name.emplace(model.labels[id], id);
  std::vector<std::optional<LabelId>> labels;
  labels.reserve(model.transitions.size());
  for (const Transition& transition : model.transitions) {
    const auto label = by_name.find(transition.name);
    labels.push_back(label != by_name.end() ? std::optional(label->second) : std::nullopt);
  }
  return labels;
}

void ask_for_firings(Model& model) {
  const std::vector<std::optional<LabelId>> labels = labels_of_transitions(model);
  for (std::size_t id = 0; id < labels.size(); ++id) {
    if (!labels[id]) model.labels.push_back(model.transitions[id].name);
    const LabelId label = labels[id].value_or(static_cast<LabelId>(model.labels.size() - 1));
    model.questions.push_back({.kind = Question::Kind::Times, .times = {0}, .labels = {label}});
  }
}

std::vector<int> token_bounds(const Model& model) { return BoundFinder(model).run(); }

}  // namespace ftm::ir
