#include <algorithm>
#include <utility>

#include "backends/export/petri/steps.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

/// The transition of the model that a block fires, going by what it earns.
std::optional<std::string> fired_by(const ir::Network& network, const ir::Block& block) {
  constexpr std::string_view ending = ".fired";
  for (const ir::Statement& statement : block) {
    const auto* earn = std::get_if<ir::Earn>(&statement.form);
    if (earn == nullptr || !network.rewards[earn->reward].name.ends_with(ending)) continue;
    const std::string& name = network.rewards[earn->reward].name;
    return name.substr(0, name.size() - ending.size());
  }
  return std::nullopt;
}

/// A net holds no queries, only the events that the questions are about.
ir::Model with_usual_questions(ir::Model model) {
  using Kind = ir::Question::Kind;
  std::vector<ir::ExprId> events;
  for (const ir::Question& question : model.questions) {
    const ir::ExprId event = question.event == ir::never ? model.top : question.event;
    if (std::ranges::count(events, event) == 0) events.push_back(event);
  }
  if (events.empty()) events = {model.top};
  model.questions.clear();
  for (const ir::ExprId event : events) {
    for (const Kind kind : {Kind::Unreliability, Kind::Unavailability}) {
      model.questions.push_back({.kind = kind, .event = event, .times = {1}});
    }
  }
  return model;
}

/// An event without a name is called after what it reads.
void name_watchers(ir::Network& network) {
  const auto subject_of = [](const std::string& name) { return name.substr(0, name.rfind('.')); };
  for (ir::Rule& rule : network.rules) {
    const bool is_first = rule.name.ends_with(".reached");
    const std::vector<ir::VariableId> read = ir::variables_read(network.exprs, {&rule.guard, 1});
    if (!is_first && !rule.name.ends_with(".held")) continue;
    ir::Variable& own = network.variables[read.back()];
    if (own.name != rule.name) continue;
    if (own.captions.empty())
      own.name =
          subject_of(network.variables[read.front()].name) + (is_first ? ".reached" : ".held");
    rule.name = subject_of(own.name) + (is_first ? ".first_holds" : ".changes");
  }
}

}  // namespace

// Each transition is lowered as an immediate one with a priority of its own. That makes it a rule
// in its proper place among the others, and it then gets back its law, or its rivals and its
// weight.
RankedNetwork ranked_network(ir::Model model, const ir::PipelineOptions& passes) {
  model = with_usual_questions(std::move(model));
  ir::ask_for_firings(model);
  std::map<std::string, ir::Transition> originals;
  std::vector<ir::Transition*> order;
  for (ir::Transition& transition : model.transitions) {
    if (ir::is_immediate(transition)) transition.law.reset();
    originals[transition.name] = transition;
    order.push_back(&transition);
  }
  std::ranges::stable_sort(order, std::greater{}, [](const ir::Transition* transition) {
    return transition->law ? -1 : transition->priority;
  });
  for (std::size_t i = 0; i < order.size(); ++i) {
    order[i]->priority = -static_cast<int>(i);
    order[i]->law.reset();
  }
  ir::PipelineOptions plain = passes;
  plain.disabled.insert({"hoist-fees", "skip-idle-ticks"});
  RankedNetwork ranked{ir::compile(std::move(model), ir::Purpose::StateSpace, plain)};

  ir::Network& network = ranked.network;
  const std::vector<ir::Rule> unnamed = network.rules;
  name_watchers(network);
  const std::vector<ir::Rule> rules = std::exchange(network.rules, {});
  for (std::size_t id = 0; id < network.clocks.size(); ++id) {
    ranked.clock_ranks.push_back(static_cast<double>(network.clocks.size() - id));
    ranked.review_ranks.push_back(-1.0 - static_cast<double>(rules.size()));
  }
  std::optional<double> after_gates;
  std::map<int, double> rank_of_priority;
  for (std::size_t id = 0; id < rules.size(); ++id) {
    const ir::Rule& rule = rules[id];
    double rank = -static_cast<double>(id);
    const std::optional<std::string> name = fired_by(network, rule.body);
    if (!after_gates &&
        (name || unnamed[id].name.ends_with(".held") || unnamed[id].name.ends_with(".reached"))) {
      after_gates = rank + 0.5;
    }
    const ir::Transition* original = name ? &originals.at(*name) : nullptr;
    if (original != nullptr && original->law) {
      network.clocks.push_back(
          {rule.name, rule.span, ir::Timer{*original->law, rule.guard}, rule.body});
      ranked.clock_ranks.push_back(rank);
      ranked.review_ranks.push_back(*after_gates);
    } else if (!rule.body.empty()) {
      if (original != nullptr)
        rank = rank_of_priority.try_emplace(original->priority, rank).first->second;
      network.rules.push_back(rule);
      ranked.rule_ranks.push_back(rank);
      ranked.rule_weights.push_back(original != nullptr ? original->weight : 1);
    }
  }
  return ranked;
}

PetriNet lower_to_stpn(ir::Model model, const ir::PipelineOptions& passes, Multiplicities arcs) {
  const RankedNetwork original = ranked_network(std::move(model), passes);
  std::set<ir::ClockId> restarted;
  for (;;) {
    RankedNetwork ranked = original;
    simplify_timers(ranked, restarted);
    std::vector<Firing> firings = firings_of(ranked);
    prune_firings(ranked.network, firings);
    const std::size_t before = restarted.size();
    for (const Firing& firing : firings)
      restarted.insert(firing.restarts.begin(), firing.restarts.end());
    if (restarted.size() == before) return with_places(ranked.network, firings, arcs);
  }
}

}  // namespace ftm::exports
