#include "backends/bayes/translation.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

namespace ftm::bayes {

Translation::Translation(const Recipes& recipes, const Survey& survey)
    : recipes_(recipes), model_(recipes.model()), survey_(survey) {}

NodeId Translation::onset(ir::ExprId event) {
  return resolve({Key::Kind::Onset, ir::index_of(event)});
}

NodeId Translation::value(ir::ExprId expr, double time) {
  return resolve({Key::Kind::Value, ir::index_of(expr), time});
}

NodeId Translation::resolve(Key key) {
  std::vector<Key> waiting{key};
  std::set<Key> begun;
  while (!waiting.empty()) {
    const Key next = waiting.back();
    if (made_.contains(next)) {
      waiting.pop_back();
      continue;
    }
    begun.insert(next);
    missing_.clear();
    const NodeId node = make(next);
    if (missing_.empty()) made_[next] = node;
    for (const Key& needed : missing_) {
      if (begun.contains(needed)) {
        throw Refused{span_of(needed).known() ? span_of(needed) : span_of(next),
                      "this depends on its own failure, and a Bayesian network has no cycles"};
      }
    }
    waiting.insert(waiting.end(), missing_.rbegin(), missing_.rend());
  }
  return made_.at(key);
}

NodeId Translation::need(Key key) {
  if (const auto found = made_.find(key); found != made_.end()) return found->second;
  missing_.push_back(key);
  return key.kind == Key::Kind::Value ? nodes.constant(0) : at_no_time;
}

NodeId Translation::make(Key key) {
  const ir::ExprId expr = ir::expr_id(key.index);
  const auto fault = static_cast<ir::FaultId>(key.index);
  switch (key.kind) {
    case Key::Kind::Onset: return make_onset(expr, false);
    case Key::Kind::End: return make_onset(expr, true);
    case Key::Kind::Value: return make_value(expr, key.detail);
    case Key::Kind::Phase: return make_phase(fault, static_cast<int>(key.detail));
    case Key::Kind::Wear: return make_wear(fault, static_cast<int>(key.detail));
    case Key::Kind::Request: return make_request(expr, static_cast<std::size_t>(key.detail));
    case Key::Kind::Awake: return make_awake(key.index);
    case Key::Kind::Shock:
      return nodes.wait(span_of(key), recipes_.law(model_.shocks[key.index].law));
    case Key::Kind::Trigger: break;
  }
  const ir::Trigger& trigger = model_.triggers[key.index];
  const NodeId cause = need_onset(trigger.when);
  const NodeId success = nodes.wait(trigger.span, recipes_.chance(trigger.chance));
  return nodes.lagging(trigger.span, nodes.later(cause, success));
}

ir::Span Translation::span_of(Key key) const {
  switch (key.kind) {
    case Key::Kind::Phase:
    case Key::Kind::Wear: return model_.faults[key.index].span;
    case Key::Kind::Shock: return model_.shocks[key.index].span;
    case Key::Kind::Trigger: return model_.triggers[key.index].span;
    case Key::Kind::Awake: return span_of(survey_.standby.units[key.index].claimants.front());
    default: return span_of(ir::expr_id(key.index));
  }
}

/// The line of the event, or of something that reads it.
ir::Span Translation::span_of(ir::ExprId event) const {
  while (model_.exprs[event].op == ir::Op::PartFailure) event = model_.exprs[event].operands[0];
  const ir::Node& node = model_.exprs[event];
  if (node.op == ir::Op::Failed) return model_.faults[node.index].span;
  if (node.op == ir::Op::Spare) return model_.spares[node.index].span;
  if (node.op == ir::Op::Signal) return model_.signals[node.index].span;
  const auto gate = std::ranges::find(model_.gates, event, &ir::Gate::event);
  return gate != model_.gates.end() ? gate->span : ir::Span{};
}

NodeId Translation::need_onset(ir::ExprId event, bool of_negation) {
  return need({of_negation ? Key::Kind::End : Key::Kind::Onset, ir::index_of(event)});
}

NodeId Translation::make_onset(ir::ExprId id, bool of_negation) {
  using ir::Op;
  const ir::Node& node = model_.exprs[id];
  const Survey::Event& event = survey_.events[ir::index_of(id)];
  if (!event.has_onset[of_negation ? 1 : 0]) {
    throw Refused{span_of(id),
                  "an event here is not one that holds for good from a failure on, so it has no "
                  "failure time; `unavailability(at: TIME)` and evidence can read such events"};
  }
  if (event.is_settled && (of_negation || node.op != Op::Failed)) {
    const NodeId holds = need({Key::Kind::Value, ir::index_of(id), 0});
    return nodes.keep(at_start, nodes.combine(holds, holds, [&](double value, double) {
      return (value != 0) != of_negation ? 1 : 0;
    }));
  }
  const auto onsets = [&](const ir::Node& gate) {
    std::vector<NodeId> times;
    times.reserve(gate.operands.size());
    for (const ir::ExprId operand : gate.operands)
      times.push_back(need_onset(operand, of_negation));
    return times;
  };
  // Fewer than k of n hold once n - k + 1 have ended.
  const auto at_least = [&](const ir::Node& gate, double least) {
    const auto count = static_cast<double>(gate.operands.size());
    return vote(onsets(gate), of_negation ? count - least + 1 : least);
  };
  switch (node.op) {
    case Op::Failed:
      return need({Key::Kind::Phase, node.index, 1.0 * model_.faults[node.index].failed_phase()});
    case Op::PriorityAnd:
    case Op::PriorityOr: return make_priority(node);
    case Op::Spare:
      return need(
          {Key::Kind::Request, ir::index_of(id), static_cast<double>(node.operands.size())});
    case Op::Signal: return make_signal(id);
    case Op::Not: return need_onset(node.operands[0], !of_negation);
    case Op::PartFailure:
    case Op::Or: return at_least(node, 1);
    case Op::And: return at_least(node, static_cast<double>(node.operands.size()));
    case Op::AtLeast: return at_least(node, node.index);
    case Op::Adjacent: {
      const std::vector<NodeId> times = onsets(node);
      std::vector<NodeId> rows;
      for (auto first = times.begin(); times.end() - first >= node.index; ++first) {
        rows.push_back(vote({first, first + node.index}, of_negation ? 1 : node.index));
      }
      return vote(rows, of_negation ? static_cast<double>(rows.size()) : 1);
    }
    default: break;
  }
  const Threshold threshold = *as_threshold(model_, node);
  const ir::Node& number = model_.exprs[threshold.number];
  of_negation = of_negation != threshold.is_below;
  if (number.op != Op::Phase) return at_least(number, threshold.least);
  if (threshold.least > model_.faults[number.index].failed_phase()) return at_no_time;
  return threshold.least <= 1 ? at_start : need({Key::Kind::Phase, number.index, threshold.least});
}

/// The time by which `least` have come. Row by row, `best[j]` is the time of the j-th so far,
/// counted from whichever end is nearer.
NodeId Translation::vote(const std::vector<NodeId>& times, double least) {
  const auto count = static_cast<double>(times.size());
  if (least <= 0 || least > count || !missing_.empty()) return least <= 0 ? at_start : at_no_time;
  const bool from_last = count - least + 1 < least;
  const auto rank = static_cast<std::size_t>(from_last ? count - least + 1 : least);
  if (static_cast<double>(rank) * count > 1e5) throw Refused{{}, "a vote in it is too wide"};
  std::vector<NodeId> best(rank + 1, from_last ? at_start : at_no_time);
  best[0] = from_last ? at_no_time : at_start;
  for (const NodeId time : times) {
    for (std::size_t j = rank; j > 0; --j) {
      best[j] = from_last ? nodes.later(best[j], nodes.earlier(best[j - 1], time))
                          : nodes.earlier(best[j], nodes.later(best[j - 1], time));
    }
  }
  return best[rank];
}

NodeId Translation::make_priority(const ir::Node& node) {
  const ir::Span span = model_.priority_gates[node.index].span;
  std::vector<NodeId> times;
  times.reserve(node.operands.size());
  for (const ir::ExprId operand : node.operands) {
    if (!survey_.events[ir::index_of(operand)].has_onset[0]) {
      throw Refused{span, "an input of this gate may end again, so it has no one failure time"};
    }
    times.push_back(need_onset(operand));
  }
  NodeId result = times[0];
  if (node.op == ir::Op::PriorityOr) {
    const NodeId other = vote({times.begin() + 1, times.end()}, 1);
    return nodes.keep(result, nodes.order(span, result, other));
  }
  for (std::size_t i = 1; i < times.size() && result != at_no_time; ++i) {
    result = nodes.keep(times[i], nodes.order(span, result, times[i]));
  }
  return result;
}

NodeId Translation::make_signal(ir::ExprId id) {
  const ir::Node& node = model_.exprs[id];
  const ir::Signal& signal = model_.signals[node.index];
  if (const auto task = survey_.cleared.find(id); task != survey_.cleared.end()) {
    throw Refused{task->second,
                  fmt::format("this task clears `{}`, which so has no one time", signal.name)};
  }
  if (!survey_.events[ir::index_of(node.operands[0])].has_onset[0]) {
    throw Refused{signal.span, "the event that this follows may end again, so it has no one time"};
  }
  NodeId time = need_onset(node.operands[0]);
  if (signal.delay && !ir::is_instant(*signal.delay)) {
    const auto* series = signal.delay->as<ir::Series>();
    for (const ir::Law& law : series != nullptr ? std::span<const ir::Law>(series->laws)
                                                : std::span(&*signal.delay, 1)) {
      time = nodes.wait(signal.span, recipes_.law(law), time);
    }
  }
  time = nodes.later(time, nodes.wait(signal.span, recipes_.chance(signal.chance)));
  if (signal.spurious_rate == 0) return time;
  return nodes.earlier(time, nodes.wait(signal.span, recipes_.rate(signal.spurious_rate)));
}

NodeId Translation::make_value(ir::ExprId id, double time) {
  using ir::Op;
  const ir::Node& node = model_.exprs[id];
  const Survey::Event& event = survey_.events[ir::index_of(id)];
  const auto plus = [](double a, double b) { return a + b; };
  if (node.op == Op::Constant) return nodes.constant(node.value);
  if (event.is_settled && time != 0) return need({Key::Kind::Value, ir::index_of(id), 0});
  if (node.op == Op::Phase) {
    NodeId phase = nodes.constant(1);
    for (int next = 2; next <= model_.faults[node.index].failed_phase(); ++next) {
      const NodeId begins = need({Key::Kind::Phase, node.index, 1.0 * next});
      phase = nodes.combine(phase, nodes.holds(begins, time), plus);
    }
    return phase;
  }
  if (node.op == Op::Failed || (event.has_onset[0] && !event.is_counted && !event.is_settled)) {
    return nodes.holds(need_onset(id), time);
  }
  if (node.op == Op::Tokens) {
    throw Refused{model_.places[node.index].span, "a Bayesian network has no places and tokens"};
  }
  if (node.op == Op::AgeAtLeast || node.op == Op::AgeAbove) {
    if (const auto& obstacle = survey_.faults[node.index].obstacle) throw Refused(*obstacle);
    const bool is_older = time > node.value || (time == node.value && node.op == Op::AgeAtLeast);
    return nodes.constant(is_older ? 1 : 0);
  }
  std::vector<NodeId> operands;
  operands.reserve(node.operands.size());
  for (const ir::ExprId operand : node.operands) {
    operands.push_back(need({Key::Kind::Value, ir::index_of(operand), time}));
  }
  if (!missing_.empty() || node.op == Op::PartFailure) return operands[0];
  return make_combination(node, operands);
}

/// Two operands at a time, so that no table grows with their number.
NodeId Translation::make_combination(const ir::Node& node, const std::vector<NodeId>& operands) {
  using ir::Op;
  const auto fold = [&](NodeId first, std::size_t from, const auto& step) {
    for (std::size_t i = from; i < operands.size(); ++i)
      first = nodes.combine(first, operands[i], step);
    return first;
  };
  if (node.op == Op::AtLeast || node.op == Op::Adjacent) {
    const double enough = node.index;
    const NodeId count = fold(nodes.constant(0), 0, [&](double seen, double holds) {
      if (seen >= enough) return seen;
      return holds != 0 ? seen + 1 : (node.op == Op::AtLeast ? seen : 0);
    });
    return nodes.combine(count, count, [&](double seen, double) { return seen >= enough ? 1 : 0; });
  }
  if (node.op == Op::Select) {
    NodeId picked = nodes.constant(0);
    for (std::size_t i = 1; i < operands.size(); ++i) {
      const NodeId part = nodes.combine(operands[0], operands[i], [i](double choice, double value) {
        return choice == static_cast<double>(i) ? value : 0;
      });
      picked = nodes.combine(picked, part, [](double a, double b) { return a + b; });
    }
    return picked;
  }
  if (operands.size() == 1) {
    return nodes.combine(operands[0], operands[0],
                         [&](double a, double) { return ir::evaluate(node, std::array{a}); });
  }
  return fold(operands[0], 1,
              [&](double a, double b) { return ir::evaluate(node, std::array{a, b}); });
}

}  // namespace ftm::bayes
