#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include <fmt/core.h>

#include "backends/export/names.h"
#include "backends/export/petri/steps.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

/// A variable with up to so many values has a place for each, and one token among them.
constexpr int most_states = 8;

/// `ok`, `failed`, `running`, ...
std::string state_name(const ir::Variable& variable, int value) {
  const std::string aspect = variable.name.substr(variable.name.rfind('.') + 1);
  constexpr std::array signals{"quiet", "raised", "silent", "pending"};
  constexpr std::array tasks{"idle", "ending", "running", "waiting"};
  if (aspect == "state") return signals.at(static_cast<std::size_t>(value));
  if (aspect == "progress") return tasks.at(static_cast<std::size_t>(value));
  if (aspect == "phase" && value == variable.min) return "ok";
  if (aspect == "phase" && value == variable.max) return "failed";
  return fmt::format("{}{}", aspect, value);
}

/// The number of a unit of time in an hour, and its name.
std::pair<double, const char*> unit_for(const std::vector<Firing>& firings) {
  for (const auto& unit : {std::pair(1.0, "h"), {60.0, "min"}, {3600.0, "s"}}) {
    const auto is_short = [&](const Firing& firing) {
      const auto* fixed = firing.law ? firing.law->as<ir::Fixed>() : nullptr;
      const double thousandths = fixed != nullptr ? fixed->time * unit.first * 1e3 : 0;
      return std::abs(thousandths - std::round(thousandths)) <= 1e-14 * thousandths;
    };
    if (std::ranges::all_of(firings, is_short)) return unit;
  }
  return {1, "h"};
}

/// The law of `factor` times the time.
ir::Law stretched(ir::Law law, double factor) {
  const auto stretch = [factor](double& time) {
    if (time < ir::forever) time = std::stod(fmt::format("{:.15g}", time * factor));
  };
  ir::match(
      law.form, [&](ir::Exponential& l) { l.rate /= factor; },
      [&](ir::Erlang& l) { l.rate /= factor; }, [&](ir::Fixed& l) { stretch(l.time); },
      [&](ir::Uniform& l) {
        stretch(l.min);
        stretch(l.max);
      },
      [&](ir::Expolynomial& l) {
        stretch(l.pieces[0].from);
        stretch(l.pieces[0].to);
        for (ir::Expolynomial::Term& term : l.pieces[0].terms) {
          term = {term.coefficient / std::pow(factor, term.power + 1), term.power,
                  term.decay / factor};
        }
      },
      [](auto&) {});
  return law;
}

class PlaceWriter {
 public:
  PlaceWriter(ir::Network& network, Multiplicities arcs)
      : network_(network), arcs_(arcs), identifiers_("If max min avg nil true false x net page") {}

  PetriNet write(const std::vector<Firing>& firings) {
    net_.name = network_.name;
    std::tie(per_hour_, net_.unit) = unit_for(firings);
    std::vector<bool> counts(network_.variables.size());
    std::set<double> ranks;
    for (const Firing& firing : firings) {
      if (!firing.law || firing.law->as<ir::Fixed>() != nullptr) ranks.insert(firing.rank);
      for (const auto& [variable, value] : firing.values) {
        if (step_of(variable, value)) counts[variable] = true;
      }
    }
    for (ir::VariableId id = 0; id < counts.size(); ++id)
      add_places(network_.variables[id], counts[id]);
    const std::vector<double> in_order(ranks.begin(), ranks.end());
    for (const Firing& firing : firings) {
      add_transition(firing).priority =
          static_cast<int>(std::ranges::lower_bound(in_order, firing.rank) - in_order.begin());
    }
    for (const ir::Probe& probe : network_.probes) add_event(probe);
    return std::move(net_);
  }

 private:
  struct Encoding {
    ir::PlaceId first = 0;
    bool has_states = false;
  };
  /// What a firing does to the places.
  struct Effect {
    std::vector<ir::ExprId> guards;
    std::map<ir::PlaceId, int> changes;
    std::map<ir::PlaceId, ir::ExprId> updates;
  };

  void add_places(const ir::Variable& variable, bool counts) {
    const std::string subject = variable.name.substr(0, variable.name.rfind('.'));
    const bool is_own = variable.name.ends_with(".tokens");
    const bool is_flag = variable.min == 0 && variable.max == 1;
    const bool has_states = !is_own && !counts && !is_flag &&
                            variable.max - variable.min < most_states &&
                            !variable.name.ends_with(".queue") && !variable.name.ends_with(".busy");
    encodings_.push_back({static_cast<ir::PlaceId>(net_.places.size()), has_states});
    const auto add = [this](const std::string& label, int tokens) {
      net_.places.push_back({identifiers_.make(label), plain_line(label), tokens});
    };
    if (!has_states) {
      return add(is_own              ? subject
                 : variable.min == 0 ? variable.name
                                     : variable.name + "s_past",
                 variable.initial - variable.min);
    }
    for (int value = variable.min; value <= variable.max; ++value) {
      add(subject + "." + state_name(variable, value), value == variable.initial ? 1 : 0);
    }
  }

  ir::ExprId tokens(ir::PlaceId place) { return pool_.leaf(ir::Op::Variable, place); }
  ir::ExprId plus(ir::ExprId number, int more) {
    return pool_.apply(more < 0 ? ir::Op::Subtract : ir::Op::Add,
                       {number, pool_.constant(std::abs(more))});
  }

  /// By how much the value is above the variable's own, if that is a constant.
  std::optional<int> step_of(ir::VariableId variable, ir::ExprId value) const {
    const ir::ExprPool& exprs = network_.exprs;
    const ir::Node& node = exprs[value];
    if ((node.op != ir::Op::Add && node.op != ir::Op::Subtract) || node.operands.size() != 2)
      return std::nullopt;
    const std::optional<double> amount = exprs.constant_value(node.operands[1]);
    const ir::Node& base = exprs[node.operands[0]];
    if (!amount || base.op != ir::Op::Variable || base.index != variable) return std::nullopt;
    return static_cast<int>(node.op == ir::Op::Add ? *amount : -*amount);
  }

  /// A comparison of a variable that has states with a constant, in terms of their places.
  std::optional<ir::ExprId> test_of_states(const ir::Node& node) {
    if (node.op < ir::Op::Less || node.op > ir::Op::Equal) return std::nullopt;
    const std::array sides{network_.exprs[node.operands[0]], network_.exprs[node.operands[1]]};
    const std::size_t side = sides[0].op == ir::Op::Variable ? 0 : 1;
    if (sides[side].op != ir::Op::Variable || sides[1 - side].op != ir::Op::Constant ||
        !encodings_[sides[side].index].has_states) {
      return std::nullopt;
    }
    const ir::Variable& variable = network_.variables[sides[side].index];
    std::array<std::vector<ir::ExprId>, 2> by_truth;
    for (int value = variable.min; value <= variable.max; ++value) {
      std::array operands{sides[0].value, sides[1].value};
      operands[side] = value;
      by_truth[ir::evaluate(node, operands) != 0 ? 1 : 0].push_back(
          tokens(encodings_[sides[side].index].first + value - variable.min));
    }
    return by_truth[1].size() <= by_truth[0].size() ? pool_.any(by_truth[1])
                                                    : pool_.negation(pool_.any(by_truth[0]));
  }

  ir::ExprId value_of(ir::VariableId id) {
    const ir::Variable& variable = network_.variables[id];
    const auto [first, has_states] = encodings_[id];
    if (!has_states) return plus(tokens(first), variable.min);
    std::vector<ir::ExprId> terms{pool_.constant(variable.min)};
    for (int above = 1; above <= variable.max - variable.min; ++above) {
      terms.push_back(
          pool_.apply(ir::Op::Multiply, {pool_.constant(above), tokens(first + above)}));
    }
    return pool_.apply(ir::Op::Add, terms);
  }

  ir::ExprId translate(ir::ExprId root) {
    const auto is_known = [this](ir::ExprId id) { return images_.contains(id); };
    for (const ir::ExprId id : network_.exprs.cone(root)) {
      if (is_known(id)) continue;
      ir::Node node = network_.exprs[id];
      const std::optional<ir::ExprId> test = test_of_states(node);
      for (ir::ExprId& operand : node.operands) operand = images_.at(operand);
      images_[id] = test                          ? *test
                    : node.op == ir::Op::Variable ? value_of(node.index)
                                                  : pool_.add(node);
    }
    return images_.at(root);
  }

  void add_change(Effect& effect, ir::VariableId id, ir::ExprId value, std::optional<int> known) {
    const ir::Variable& variable = network_.variables[id];
    const auto [first, has_states] = encodings_[id];
    const std::optional<double> constant = network_.exprs.constant_value(value);
    if (constant && known && has_states) {
      effect.changes[first + *known - variable.min] = -1;
      effect.changes[first + static_cast<int>(*constant) - variable.min] = 1;
    } else if (has_states) {
      for (int state = variable.min; state <= variable.max; ++state) {
        effect.updates[first + state - variable.min] =
            pool_.apply(ir::Op::Equal, {translate(value), pool_.constant(state)});
      }
    } else if (const auto step =
                   constant && known ? static_cast<int>(*constant) - *known : step_of(id, value)) {
      effect.changes[first] = *step;
    } else {
      effect.updates[first] =
          variable.min == 0 ? translate(value) : plus(translate(value), -variable.min);
    }
  }

  Effect effect_of(const Firing& firing) {
    Effect effect{conjuncts_of(pool_, translate(firing.guard))};
    for (const auto& [id, value] : firing.values) {
      const auto known = firing.known.find(id);
      add_change(effect, id, value,
                 known != firing.known.end() ? std::optional(known->second) : std::nullopt);
    }
    for (const auto& [id, value] : firing.known) {
      const ir::Variable& variable = network_.variables[id];
      const auto [first, has_states] = encodings_[id];
      const ir::PlaceId place = first + (has_states ? value - variable.min : 0);
      const int count = has_states ? 1 : value - variable.min;
      const bool is_full = has_states || value == variable.max;
      if (variable.name.ends_with(".goes_on") && value == 0) continue;
      effect.guards.push_back(pool_.apply(is_full ? ir::Op::LessEqual : ir::Op::Equal,
                                          is_full
                                              ? std::vector{pool_.constant(count), tokens(place)}
                                              : std::vector{tokens(place), pool_.constant(count)}));
    }
    return effect;
  }

  /// Updates see the marking that the arcs have left.
  void add_arcs(Effect& effect, PetriTransition& transition) {
    std::map<ir::ExprId, ir::ExprId> earlier;
    for (const auto& [place, change] : effect.changes) {
      const int moved = arcs_ == Multiplicities::Allowed ? change : std::clamp(change, -1, 1);
      const ir::ExprId has_enough =
          pool_.apply(ir::Op::LessEqual, {pool_.constant(-change), tokens(place)});
      if (change < 0) std::erase(effect.guards, has_enough);
      if (change < moved) effect.guards.push_back(has_enough);
      if (change != moved) effect.updates[place] = plus(tokens(place), change);
      (change < 0 ? transition.inputs : transition.outputs).emplace_back(place, std::abs(moved));
      earlier[tokens(place)] = plus(tokens(place), -moved);
    }
    for (const auto& [place, value] : effect.updates) {
      transition.updates += fmt::format(
          "{}{} = {};", transition.updates.empty() ? "" : " ", net_.places[place].id,
          formula_text(pool_, with_replaced(pool_, value, earlier), false, net_.places));
    }
  }

  PetriTransition& add_transition(const Firing& firing) {
    PetriTransition transition{identifiers_.make(firing.name), plain_line(firing.name)};
    ir::ExprId odds = translate(firing.odds);
    if (const auto* exponential = firing.law ? firing.law->as<ir::Exponential>() : nullptr) {
      transition.law = stretched(*firing.law, per_hour_);
      odds = pool_.apply(ir::Op::Multiply, {pool_.constant(exponential->rate / per_hour_), odds});
    } else if (firing.law) {
      transition.law = stretched(*firing.law, per_hour_ / *pool_.constant_value(odds));
      odds = ir::always;
    }
    transition.odds = formula_text(pool_, odds, false, net_.places);
    Effect effect = effect_of(firing);
    add_arcs(effect, transition);
    const ir::ExprId guard = pool_.all(effect.guards);
    if (guard != ir::always) transition.guard = formula_text(pool_, guard, true, net_.places);
    return net_.transitions.emplace_back(std::move(transition));
  }

  void add_event(const ir::Probe& probe) {
    const auto* passage = std::get_if<ir::Passage>(&probe.watch);
    const auto* snapshot = std::get_if<ir::Snapshot>(&probe.watch);
    if (passage == nullptr && snapshot == nullptr) return;
    const ir::ExprId event =
        passage != nullptr ? value_of(passage->reached) : translate(snapshot->event);
    net_.events.emplace_back(passage != nullptr ? "unreliability" : "unavailability",
                             formula_text(pool_, event, true, net_.places));
  }

  ir::Network& network_;
  Multiplicities arcs_;
  Identifiers identifiers_;
  PetriNet net_;
  double per_hour_ = 1;
  std::vector<Encoding> encodings_;
  /// Expressions over places, and the image there of each of the network's.
  ir::ExprPool pool_;
  std::unordered_map<ir::ExprId, ir::ExprId> images_;
};

}  // namespace

PetriNet with_places(ir::Network& network, const std::vector<Firing>& firings,
                     Multiplicities arcs) {
  return PlaceWriter(network, arcs).write(firings);
}

}  // namespace ftm::exports
