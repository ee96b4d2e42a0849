#include "backends/evidence/forcing.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

namespace ftm::evidence {
namespace {

using ir::ExprId;
using ir::Op;

constexpr std::size_t most_choices = 5000;

/// The place of the only item with this name.
template <class Item>
std::optional<std::uint32_t> only_one_named(const std::vector<Item>& items,
                                            const std::string& name) {
  const auto first = std::ranges::find(items, name, &Item::name);
  if (std::ranges::count(first, items.end(), name, &Item::name) != 1) return std::nullopt;
  return static_cast<std::uint32_t>(first - items.begin());
}

std::string clock_name(const ir::Model& model, const FirstDraw& draw) {
  if (draw.kind == FirstDraw::Kind::Shock) return model.shocks[draw.index].name;
  if (draw.kind == FirstDraw::Kind::Spurious) return model.signals[draw.index].name + ".spurious";
  const ir::Fault& fault = model.faults[draw.index];
  const auto has_the_law = [&](const ir::Phase& phase) { return phase.law == draw.law; };
  if (std::ranges::all_of(fault.phases, has_the_law)) return fault.name;
  int first = draw.phase;
  while (first > 1 && has_the_law(fault.phases[first - 2])) --first;
  return fmt::format("{}.phase_{}", fault.name, first);
}

class Forcer {
 public:
  Forcer(ir::Network& network, const ir::Model& model, const Precondition& precondition)
      : network_(network), exprs_(network.exprs), model_(model), precondition_(precondition) {}

  bool run() {
    std::vector<ir::Rule> rules;
    for (const FirstDraw& draw : precondition_.draws) {
      const int last = static_cast<int>(draw.limits.size());
      windows_.push_back(add_variable(clock_name(model_, draw) + ".window", 0, last + 1, last));
      const bool is_at_start = draw.law.as<ir::Probability>() != nullptr;
      if (!(is_at_start ? replace_start(draw) : split_timer(draw, rules))) return false;
    }
    ir::Block choice;
    if (!choose_windows(choice)) return false;
    network_.start.insert(network_.start.begin(), choice.begin(), choice.end());
    network_.rules.insert(network_.rules.begin(), rules.begin(), rules.end());
    // Their laws have no atoms, so it does not matter that they fire after all other clocks.
    network_.clocks.insert(network_.clocks.end(), copies_.begin(), copies_.end());
    return true;
  }

 private:
  ir::VariableId add_variable(std::string name, int min, int max, int initial) {
    network_.variables.push_back({std::move(name), {}, min, max, initial});
    return static_cast<ir::VariableId>(network_.variables.size() - 1);
  }
  ExprId read(ir::VariableId variable) { return exprs_.leaf(Op::Variable, variable); }
  ExprId compare(Op op, ir::VariableId variable, double value) {
    return exprs_.apply(op, {read(variable), exprs_.constant(value)});
  }
  std::optional<ir::VariableId> phase_variable(ir::FaultId fault) const {
    return only_one_named(network_.variables, model_.faults[fault].name + ".phase");
  }

  /// Its branch in the start is known by its chance and by the faults that it fails.
  bool replace_start(const FirstDraw& draw) {
    const double chance = draw.law.as<ir::Probability>()->chance;
    if (chance == 0 || chance == 1) return true;
    std::vector<ir::FaultId> faults{draw.index};
    if (draw.kind == FirstDraw::Kind::Shock) faults = model_.shocks[draw.index].members;
    std::set<std::optional<ir::VariableId>> phases;
    for (const ir::FaultId fault : faults) phases.insert(phase_variable(fault));
    std::vector<ir::Branch*> found;
    for (ir::Statement& statement : network_.start) {
      auto* branch = std::get_if<ir::Branch>(&statement.form);
      if (branch == nullptr || exprs_[branch->condition].op != Op::Chance) continue;
      if (exprs_.constant_value(exprs_[branch->condition].operands[0]) != chance) continue;
      if (phases_set_by(branch->then) == phases) found.push_back(branch);
    }
    if (found.size() != 1) return false;
    found[0]->condition = compare(Op::Equal, windows_.back(), 0);
    return true;
  }

  std::set<std::optional<ir::VariableId>> phases_set_by(const ir::Block& block) const {
    std::set<std::optional<ir::VariableId>> phases;
    for (const ir::Statement& statement : block) {
      const auto* assign = std::get_if<ir::Assign>(&statement.form);
      if (assign != nullptr && network_.variables[assign->variable].name.ends_with(".phase")) {
        phases.insert(assign->variable);
      }
    }
    return phases;
  }

  /// A copy of the timer for each window takes its place until the draw is spent.
  bool split_timer(const FirstDraw& draw, std::vector<ir::Rule>& rules) {
    const auto id = only_one_named(network_.clocks, clock_name(model_, draw));
    auto* timer = id ? std::get_if<ir::Timer>(&network_.clocks[*id].timing) : nullptr;
    if (timer == nullptr || timer->law != draw.law) return false;
    const ir::Clock original = originals_.try_emplace(*id, network_.clocks[*id]).first->second;
    const ExprId enabled = std::get<ir::Timer>(original.timing).enabled;
    ExprId stays = ir::always;
    ExprId is_over = exprs_.negation(enabled);
    if (draw.kind == FirstDraw::Kind::Fault) {
      const std::optional<ir::VariableId> phase = phase_variable(draw.index);
      if (!phase) return false;
      stays = compare(Op::Equal, *phase, draw.phase);
      is_over = exprs_.negation(compare(Op::LessEqual, *phase, draw.phase));
    }
    const ir::VariableId window = windows_.back();
    const auto spent = static_cast<double>(draw.limits.size() + 1);
    const ExprId is_fresh = compare(Op::Less, window, spent);
    const ir::Statement spend{ir::Assign{window, exprs_.constant(spent)}};
    timer->enabled = exprs_.all({timer->enabled, exprs_.negation(exprs_.all({stays, is_fresh}))});
    rules.push_back(
        {original.name + ".spent", original.span, exprs_.all({is_over, is_fresh}), {spend}});
    for (std::size_t i = 0; i <= draw.limits.size(); ++i) {
      ir::Clock copy = original;
      copy.name = fmt::format("{}.stay_{}.window_{}", original.name, draw.phase, i);
      copy.body.push_back(spend);
      auto& confined = std::get<ir::Timer>(copy.timing);
      confined.enabled =
          exprs_.all({enabled, stays, compare(Op::Equal, window, static_cast<double>(i))});
      confined.window = {i == 0 ? 0 : draw.limits[i - 1],
                         i < draw.limits.size() ? draw.limits[i] : ir::forever};
      copies_.push_back(std::move(copy));
    }
    return true;
  }

  /// Walks down the diagram. A variable for each level holds the place of the walk's edge among
  /// those that can be reached there.
  bool choose_windows(ir::Block& block) {
    std::vector<exact::Edge> edges{precondition_.diagram.root};
    ExprId place = ir::always;
    std::size_t choices = 0;
    for (std::uint32_t level = 0; level < precondition_.decisions.size(); ++level) {
      choices += edges.size();
      if (choices > most_choices) return false;
      const Decision& decision = precondition_.decisions[level];
      std::map<exact::Edge, std::size_t> places;
      std::vector<exact::Edge> next;
      const auto place_of = [&](exact::Edge edge, double weight) {
        if (weight == 0) return ir::always;
        const auto [entry, is_new] = places.try_emplace(edge, next.size() + 1);
        if (is_new) next.push_back(edge);
        return exprs_.constant(static_cast<double>(entry->second));
      };
      std::vector<ExprId> chances{place};
      std::vector<ExprId> if_yes{place};
      std::vector<ExprId> if_no{place};
      for (const exact::Edge edge : edges) {
        const auto [high, low] = precondition_.diagram.branches(edge, level);
        const double yes = decision.yes * precondition_.chances[high];
        const double no = decision.no * precondition_.chances[low];
        chances.push_back(exprs_.constant(yes / (yes + no)));
        if_yes.push_back(place_of(high, yes));
        if_no.push_back(place_of(low, no));
      }
      const ir::VariableId reached =
          add_variable(fmt::format("(choice {})", level), 1, static_cast<int>(next.size()), 1);
      const ir::VariableId window = windows_[decision.draw];
      const ExprId narrowed = exprs_.apply(
          Op::Min, {read(window), exprs_.constant(static_cast<double>(decision.limit))});
      block.push_back({ir::Branch{
          exprs_.apply(Op::Chance, {exprs_.apply(Op::Select, chances)}),
          {{ir::Assign{window, narrowed}}, {ir::Assign{reached, exprs_.apply(Op::Select, if_yes)}}},
          {{ir::Assign{reached, exprs_.apply(Op::Select, if_no)}}}}});
      place = read(reached);
      edges = std::move(next);
    }
    return true;
  }

  ir::Network& network_;
  ir::ExprPool& exprs_;
  const ir::Model& model_;
  const Precondition& precondition_;
  /// For each draw: its window, or one more than the last once it is spent.
  std::vector<ir::VariableId> windows_;
  std::map<ir::ClockId, ir::Clock> originals_;
  std::vector<ir::Clock> copies_;
};

}  // namespace

bool force(ir::Network& network, const ir::Model& model, const Precondition& precondition) {
  if (precondition.decisions.size() > most_choices) return false;
  ir::Network forced = network;
  if (!Forcer(forced, model, precondition).run()) return false;
  network = std::move(forced);
  return true;
}

}  // namespace ftm::evidence
