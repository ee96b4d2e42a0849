#include "frontend/elaborate/evidence.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/questions.h"
#include "frontend/elaborate/variants.h"
#include "frontend/source/codes/evidence.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/codes/studies.h"
#include "frontend/source/codes/values.h"
#include "ir/formulas.h"

namespace ftm::frontend {
namespace {

constexpr std::size_t most_observations = 1000;
constexpr std::size_t most_suspects = 2000;

using Observations = std::vector<ir::Observation>;

std::optional<Observations> read_observations(Scope scope, const syntax::Given& given) {
  scope.in_formula = false;
  Observations evidence;
  for (const syntax::Observation& seen : given.evidence) {
    const std::optional<ir::ExprId> event = expect_event(scope, evaluate(scope, seen.event));
    const std::optional<double> time =
        expect_constant(scope, evaluate(scope, seen.time), dimensions::time, Sign::NotNegative,
                        "the time of an observation");
    if (event && time) evidence.push_back({join(seen.event.span, seen.time.span), *event, *time});
  }
  return evidence.size() == given.evidence.size() ? std::optional(evidence) : std::nullopt;
}

/// Times that differ only by rounding become one, as do the same observations.
void add_observations(Observations& all, const Observations& more) {
  for (ir::Observation seen : more) {
    for (const ir::Observation& other : all) {
      if (nearly_equal(other.time, seen.time)) seen.time = other.time;
    }
    const auto is_same = [&](const ir::Observation& other) {
      return other.event == seen.event && other.time == seen.time;
    };
    if (std::ranges::none_of(all, is_same)) all.push_back(seen);
  }
}

ir::QuestionId conditioned(ir::Model& model, ir::QuestionId id, const Observations& evidence) {
  ir::Question question = model.questions[id];
  add_observations(question.evidence, evidence);
  for (double& time : question.times) {
    for (const ir::Observation& seen : question.evidence) {
      if (time < ir::forever && nearly_equal(time, seen.time)) time = seen.time;
    }
  }
  for (ir::Suspect& row : question.suspects) {
    row.posterior = conditioned(model, row.posterior, evidence);
  }
  return add_question(model, std::move(question));
}

/// The events that have names, in the order of the parts and then of their kinds.
std::vector<std::pair<std::string, ir::ExprId>> named_events(const Scope& scope) {
  Context& context = scope.context;
  ir::Model& model = scope.model();
  std::vector<std::pair<std::string, ir::ExprId>> events;
  for (const Instance& instance : context.instances) {
    const std::optional<std::size_t> slot = instance.type->failure_slot;
    if (instance.parent == nullptr || !slot) continue;
    if (const auto* failure = context.cells.read(instance.first_cell + *slot).as<Event>()) {
      events.emplace_back(model.parts[instance.id].name, failure->expr);
    }
  }
  for (const ir::Gate& gate : model.gates) {
    if (gate.name != "failed" && !gate.name.ends_with(".failed")) {
      events.emplace_back(gate.name, gate.event);
    }
  }
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
    events.emplace_back(model.faults[id].name, model.exprs.leaf(ir::Op::Failed, id));
  }
  for (std::size_t i = 0; i < model.exprs.size(); ++i) {
    const ir::Node& node = model.exprs[ir::expr_id(i)];
    if (node.op != ir::Op::Signal || model.signals[node.index].kind != ir::Signal::Kind::Alarm) {
      continue;
    }
    events.emplace_back(model.signals[node.index].name, ir::expr_id(i));
  }
  std::set<std::string> names;
  std::erase_if(events, [&](const auto& event) { return !names.insert(event.first).second; });
  return events;
}

/// False after an error.
bool keep_only(const Scope& scope, const syntax::Expr& wanted,
               std::vector<std::pair<std::string, ir::ExprId>>& events) {
  Flattened list;
  list.add(scope, wanted);
  const std::optional<std::vector<ir::ExprId>> ids = events_of(scope, list);
  if (!ids) return false;
  // A fault that is all of a part's `fails when` goes by its own name, which comes later.
  std::map<ir::ExprId, std::string> names;
  for (const auto& [name, event] : events) names[event] = name;
  events.clear();
  std::set<ir::ExprId> listed;
  for (std::size_t i = 0; i < ids->size(); ++i) {
    const ir::ExprId event = (*ids)[i];
    if (!listed.insert(event).second) continue;
    const auto named = names.find(event);
    events.emplace_back(named != names.end() ? named->second : scope.text(list.items[i].span),
                        event);
  }
  return true;
}

}  // namespace

Value evaluate_given(const Scope& scope, const syntax::Given& given, ir::Span span) {
  if (!scope.in_formula) {
    return scope.report(codes::misplaced, span, "`given` has no meaning here",
                        "in a study, put it after the whole measure: `mttf() given (a at 1 h)`");
  }
  if (given.evidence.size() > most_observations) {
    return scope.report(codes::past_limit, span,
                        fmt::format("there are more than {} observations", most_observations),
                        "join those of one time with `and`");
  }
  const Operand operand = evaluate(scope, *given.value);
  if (!read_observations(scope, given) || operand.value.is_poison()) return Poison{};
  if (scope.context.cells.is_waiting()) return Poison{};
  const auto* measure = operand.value.as<Quantity>();
  std::size_t questions = 0;
  bool is_sound = true;
  const auto condition = [&](ir::AnswerId id) {
    if (ir::source_of(id) == ir::findings_source) return id;
    ++questions;
    const Scope home = scope_of_source(scope, ir::source_of(id));
    const ir::Question& question = home.model().questions[ir::question_of(id)];
    if (question.kind == ir::Question::Kind::CutSets ||
        question.kind == ir::Question::Kind::Importance) {
      scope.report(codes::bad_given, question.span, "evidence does not bear on this measure",
                   "`posterior(at: T)` tells which faults the evidence points to");
      is_sound = false;
    }
    if (question.kind == ir::Question::Kind::Sequences) {
      scope.report(codes::bad_given, question.span, "`sequences` takes no evidence",
                   "start the model in the state that was found, or ask for the chance alone: "
                   "`unreliability(at: T) given (...)`");
      is_sound = false;
    }
    const std::optional<Observations> evidence = read_observations(home, given);
    is_sound = is_sound && evidence;
    if (!is_sound) return id;
    return ir::answer_id(ir::source_of(id),
                         conditioned(home.model(), ir::question_of(id), *evidence));
  };
  Quantity result;
  if (measure != nullptr && measure->stage == Quantity::Stage::Answer) {
    ir::ExprPool& formulas = scope.context.scenario.formulas;
    result = *measure;
    result.expr = ir::copy_formula(ir::ExprPool(formulas), measure->expr, formulas, condition);
  }
  if (questions > 0) return is_sound ? Value(result) : Poison{};
  if (measure != nullptr && measure->stage == Quantity::Stage::Unknown) return *measure;
  return scope.report(
      codes::bad_given, operand.span, "this is no measure of the model",
      "for the chance of an event, write `unavailability(EVENT, at: T) given (...)`");
}

std::optional<std::vector<ir::Suspect>> suspects_for(const Scope& scope,
                                                     const ir::Question& question,
                                                     const syntax::Expr* only) {
  std::vector<std::pair<std::string, ir::ExprId>> events = named_events(scope);
  if (only != nullptr && !keep_only(scope, *only, events)) return std::nullopt;
  if (events.size() > most_suspects) {
    scope.report(codes::past_limit, question.span,
                 fmt::format("this table would have {} rows, and the limit is {}", events.size(),
                             most_suspects),
                 "name the events that matter, as in `of: [door, supply]`");
    return std::nullopt;
  }
  if (scope.context.cells.is_waiting()) return std::nullopt;
  std::vector<ir::Suspect> rows;
  rows.reserve(events.size());
  for (auto& [name, event] : events) {
    ir::Question cell = question;
    cell.event = event;
    const ir::QuestionId id = add_question(scope.model(), std::move(cell));
    rows.push_back({std::move(name), id, id});
  }
  return rows;
}

}  // namespace ftm::frontend
