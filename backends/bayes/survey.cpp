#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/bayes/translation.h"
#include "ir/trend.h"
#include "ir/walk.h"

namespace ftm::bayes {
namespace {

using ir::Op;

/// The network of a vote on times is this wide at most.
constexpr double widest_timed_vote = 2;

bool counts_events(const ir::Model& model, const ir::Node& node) {
  return node.op == Op::Add && std::ranges::all_of(node.operands, [&](ir::ExprId id) {
           return ir::is_event(model.exprs[id].op);
         });
}

void note_obstacles(const ir::Model& model, Survey& survey) {
  const auto rule_out = [&](ir::FaultId id, ir::Span span, const char* what) {
    if (survey.faults[id].obstacle) return;
    survey.faults[id].obstacle = {
        span, fmt::format("`{}` {}, and a Bayesian network gives each fault one free failure time",
                          model.faults[id].name, what)};
  };
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
    if (model.faults[id].repair) rule_out(id, model.faults[id].span, "is repaired");
  }
  for (const ir::Task& task : model.tasks) {
    if (task.offline) survey.offline.emplace(task.part, task.span);
    ir::for_each_action(task.actions, [&](const ir::Action& action) {
      if (const auto* restore = std::get_if<ir::Restore>(&action.form)) {
        rule_out(restore->fault, task.span, "is restored by this task");
      }
      if (const auto* clear = std::get_if<ir::Clear>(&action.form)) {
        survey.cleared.emplace(clear->alarm, task.span);
      }
    });
  }
  for (const ir::Restriction& restriction : model.restrictions) {
    for (const ir::ExprId id : model.exprs.cone(restriction.events)) {
      const ir::Node& node = model.exprs[id];
      if (ir::reads_fault(node.op)) rule_out(node.index, restriction.span, "is held back by this");
    }
  }
}

void note_dependencies(const ir::Model& model, Survey& survey) {
  for (std::uint32_t i = 0; i < model.shocks.size(); ++i) {
    for (const ir::FaultId id : model.shocks[i].members) survey.faults[id].shocks.push_back(i);
  }
  for (std::uint32_t i = 0; i < model.triggers.size(); ++i) {
    for (const ir::FaultId id : model.triggers[i].faults) survey.faults[id].triggers.push_back(i);
  }
  for (std::uint32_t i = 0; i < model.accelerations.size(); ++i) {
    for (const ir::FaultId id : model.accelerations[i].faults) {
      survey.faults[id].accelerations.push_back(i);
    }
  }
  const ir::Standby& standby = survey.standby;
  for (std::size_t unit = 0; unit < standby.units.size(); ++unit) {
    for (const ir::FaultId id : standby.units[unit].faults) {
      if (model.faults[id].dormancy != 1) survey.faults[id].units.push_back(unit);
    }
    for (const ir::ExprId gate : standby.units[unit].inner_spares) {
      survey.units_around[gate].push_back(unit);
    }
  }
  for (const ir::FaultId id : standby.faults_in_service) survey.faults[id].units.clear();
  for (const ir::ExprId gate : standby.spares_in_service) survey.units_around.erase(gate);
}

Survey::Event along_all(const Survey& survey, const ir::Node& node) {
  Survey::Event event{{true, true}};
  for (const ir::ExprId id : node.operands) {
    const Survey::Event& operand = survey.events[ir::index_of(id)];
    event.has_onset = {event.has_onset[0] && operand.has_onset[0],
                       event.has_onset[1] && operand.has_onset[1]};
    event.is_counted = event.is_counted || operand.is_counted;
  }
  return event;
}

Survey::Event as_vote(const Survey& survey, const ir::Node& node, double least) {
  Survey::Event event = along_all(survey, node);
  const double spared = static_cast<double>(node.operands.size()) - least + 1;
  event.is_counted = event.is_counted || std::min(least, spared) > widest_timed_vote;
  return event;
}

Survey::Event survey_event(const ir::Model& model, const Survey& survey, const ir::Node& node) {
  const Survey::Event rising{{true, false}};
  const auto negated = [](Survey::Event event) {
    std::swap(event.has_onset[0], event.has_onset[1]);
    return event;
  };
  switch (node.op) {
    case Op::Failed:
    case Op::PriorityAnd:
    case Op::PriorityOr:
    case Op::Spare:
    case Op::Signal: return rising;
    case Op::Not: return negated(along_all(survey, node));
    case Op::PartFailure:
    case Op::And:
    case Op::Or: return along_all(survey, node);
    case Op::AtLeast:
    case Op::Adjacent: return as_vote(survey, node, node.index);
    default: break;
  }
  const std::optional<Threshold> threshold = as_threshold(model, node);
  if (!threshold) return {};
  const ir::Node& number = model.exprs[threshold->number];
  const Survey::Event event =
      number.op == Op::Phase ? rising : as_vote(survey, number, threshold->least);
  return threshold->is_below ? negated(event) : event;
}

}  // namespace

std::optional<Threshold> as_threshold(const ir::Model& model, const ir::Node& node) {
  if (node.op != Op::Less && node.op != Op::LessEqual && node.op != Op::Equal) return {};
  const bool is_below = !model.exprs.constant_value(node.operands[0]);
  const ir::ExprId id = node.operands[is_below ? 0 : 1];
  const std::optional<double> bound = model.exprs.constant_value(node.operands[is_below ? 1 : 0]);
  const ir::Node& number = model.exprs[id];
  const bool is_phase = number.op == Op::Phase;
  if (!bound || !(is_phase || counts_events(model, number))) return {};
  if (node.op != Op::Equal) {
    const bool is_strict = (node.op == Op::Less) != is_below;
    return Threshold{id, is_strict ? std::floor(*bound) + 1 : std::ceil(*bound), is_below};
  }
  const double most = is_phase ? model.faults[number.index].failed_phase()
                               : static_cast<double>(number.operands.size());
  if (*bound == most) return Threshold{id, most, false};
  if (*bound == (is_phase ? 1 : 0)) return Threshold{id, *bound + 1, true};
  return {};
}

Survey::Survey(const ir::Model& model)
    : standby(ir::analyse_standby(model)), faults(model.faults.size()) {
  note_obstacles(model, *this);
  note_dependencies(model, *this);
  const std::vector<ir::Trend> trends = ir::trends_of(model, ir::Offline::Ignored);
  for (std::size_t i = 0; i < model.exprs.size(); ++i) {
    const ir::Node& node = model.exprs[ir::expr_id(i)];
    if (node.op == Op::Phase) faults[node.index].phase_is_read = true;
    Event event = survey_event(model, *this, node);
    event.is_settled = !trends[i].rises && !trends[i].falls;
    if (event.is_settled) event.has_onset = {true, true};
    events.push_back(event);
  }
}

}  // namespace ftm::bayes
