#include "driver/plan/summands.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "ir/accounts.h"
#include "ir/extract.h"
#include "ir/nets.h"

namespace ftm::driver {
namespace {

using Asked = ir::Question::Kind;
using Vertex = ir::Influence::Vertex;
using VertexKind = ir::Influence::Kind;

/// One payment, running cost, `count`, task or failure that adds to a total.
struct Term {
  std::string row;
  /// An action is found by a label of its own, and a payment has an amount too.
  std::optional<ir::LabelId> label;
  std::optional<ir::TaskId> task;
  ir::ExprId amount = ir::never;
  /// When a running cost runs, or what fails.
  ir::ExprId event = ir::never;
};

template <class Visit>
void for_each_leaf(std::vector<ir::Action>& actions, const Visit& visit) {
  for (ir::Action& action : actions) {
    if (auto* decide = std::get_if<ir::Decide>(&action.form)) {
      for_each_leaf(decide->then, visit);
      for_each_leaf(decide->otherwise, visit);
    } else {
      visit(action);
    }
  }
}

/// Whether the event can begin only when a fault's own clock runs out, and no two clocks can run
/// out at once.
bool has_lone_onsets(const ir::Model& model, ir::ExprId event) {
  using enum ir::Op;
  const auto has_ties = [](const ir::Fault& fault) {
    return std::ranges::any_of(fault.phases, [](const ir::Phase& phase) {
      return ir::has_atoms(phase.law) || phase.law.as<ir::Probability>() != nullptr;
    });
  };
  const auto is_monotone = [&](ir::ExprId id) {
    const ir::Op op = model.exprs[id].op;
    return op == Failed || op == PartFailure || op == And || op == Or || op == AtLeast;
  };
  return model.shocks.empty() && model.triggers.empty() && model.restrictions.empty() &&
         std::ranges::none_of(model.faults, has_ties) &&
         std::ranges::all_of(model.exprs.cone(event), is_monotone);
}

class Splitter {
 public:
  Splitter(ir::Model model, ir::Question question)
      : model_(std::move(model)), question_(std::move(question)) {
    if (question_.kind == Asked::Cost) find_costs();
    if (question_.kind == Asked::Times) find_counts();
    if (question_.kind == Asked::Failures) find_failures();
  }

  std::vector<Summand> split(Splitting splitting) {
    const bool has_rows = question_.split != ir::Question::Split::None;
    if (terms_.size() < (has_rows ? 1 : 2)) return {};
    const ir::Influence influence(model_, ir::Offline::Ignored, ir::Influence::Grain::Actions);
    std::optional<Groups> groups;
    if (splitting == Splitting::ByRowAndPart && question_.evidence.empty()) {
      groups = group_by_state(influence);
    }
    if (!groups && !has_rows) return {};
    if (!groups) {
      groups.emplace();
      for (const Term& term : terms_) (*groups)[{{}, term.row}].push_back(&term);
    }
    const ir::GateIndex gates = ir::index_gates(model_);
    std::vector<Summand> summands;
    std::map<std::string, std::size_t> known;
    for (const auto& [key, terms] : *groups) {
      ir::Model piece = piece_for(terms, influence, gates);
      const std::string likeness = question_.evidence.empty() ? signature_of(piece) : key.second;
      const auto [entry, is_new] = known.try_emplace(likeness, summands.size());
      if (is_new) summands.push_back({std::move(piece), {}, question_.kind == Asked::Failures});
      summands[entry->second].rows.push_back(key.second);
    }
    return summands;
  }

 private:
  /// By the faults, places and crews that they depend on, and by their row.
  using Groups = std::map<std::pair<std::vector<Vertex>, std::string>, std::vector<const Term*>>;

  void label(ir::Action& action, Term term) {
    term.label = static_cast<ir::LabelId>(model_.labels.size());
    model_.labels.push_back(fmt::format("term {}", terms_.size()));
    action.form = ir::Count{*term.label};
    terms_.push_back(std::move(term));
  }

  void find_costs() {
    const ir::CostRows rows = ir::cost_rows(model_, question_.split);
    for (ir::Task& task : model_.tasks) {
      for_each_leaf(task.actions, [&](ir::Action& action) {
        const auto* pay = std::get_if<ir::Pay>(&action.form);
        if (pay != nullptr) label(action, {.row = rows.payments.at(pay), .amount = pay->amount});
      });
    }
    for (std::size_t i = 0; i < rows.running.size(); ++i) {
      const ir::RunningCost& cost = model_.running_costs[i];
      terms_.push_back({.row = rows.running[i], .amount = cost.rate, .event = cost.when});
    }
  }

  void find_counts() {
    // The firings of a transition are counted without an action.
    for (const std::optional<ir::LabelId> label : ir::labels_of_transitions(model_)) {
      if (label && std::ranges::count(question_.labels, *label) > 0) return;
    }
    for (ir::Task& task : model_.tasks) {
      for_each_leaf(task.actions, [&](ir::Action& action) {
        const auto* count = std::get_if<ir::Count>(&action.form);
        if (count != nullptr && std::ranges::count(question_.labels, count->label) > 0) {
          label(action, {});
        }
      });
    }
    for (const ir::TaskId task : question_.tasks) terms_.push_back({.task = task});
  }

  /// The inputs of an `or`, and of those within it.
  void find_failures() {
    if (!has_lone_onsets(model_, question_.event)) return;
    const auto joins = [](const ir::Node& node) {
      return node.op == ir::Op::Or || node.op == ir::Op::PartFailure;
    };
    const auto is_input = [&](const ir::Node& node) { return !joins(node); };
    for (const ir::ExprId id : model_.exprs.cone({&question_.event, 1}, is_input)) {
      if (is_input(model_.exprs[id])) terms_.push_back({.event = id});
    }
  }

  std::vector<Vertex> sources_of(const Term& term, const ir::Influence& influence) const {
    std::vector<Vertex> asked{influence.vertex(VertexKind::Node, ir::index_of(term.amount)),
                              influence.vertex(VertexKind::Node, ir::index_of(term.event))};
    if (term.label) asked.push_back(influence.vertex(VertexKind::Label, *term.label));
    if (term.task) asked.push_back(influence.vertex(VertexKind::Task, *term.task));
    return influence.closure(asked);
  }

  static bool holds_state(Vertex vertex, const ir::Influence& influence) {
    const VertexKind kind = influence.kind_of(vertex);
    return kind == VertexKind::Fault || kind == VertexKind::Place || kind == VertexKind::Crew;
  }

  /// Nothing if that makes no smaller problems, or if failures of different groups are linked.
  std::optional<Groups> group_by_state(const ir::Influence& influence) const {
    // Where all terms reach most of the model, looking at each would take quadratic time.
    std::size_t budget = 100'000 + 20 * influence.size();
    Groups groups;
    for (const Term& term : terms_) {
      std::vector<Vertex> state = sources_of(term, influence);
      if (state.size() > budget) return std::nullopt;
      budget -= state.size();
      std::erase_if(state, [&](Vertex vertex) { return !holds_state(vertex, influence); });
      groups[{std::move(state), term.row}].push_back(&term);
    }
    std::set<Vertex> all;
    std::size_t largest = 0;
    std::size_t sum = 0;
    for (const auto& [key, terms] : groups) {
      all.insert(key.first.begin(), key.first.end());
      largest = std::max(largest, key.first.size());
      sum += key.first.size();
    }
    if (largest == all.size() || (question_.kind == Asked::Failures && sum > all.size())) return {};
    return groups;
  }

  /// Expressions get into an extracted model, and their new numbers out of it, as questions.
  ir::Model piece_for(const std::vector<const Term*>& terms, const ir::Influence& influence,
                      const ir::GateIndex& gates) const {
    std::vector<ir::Question> questions{
        {.kind = Asked::Times, .span = question_.span, .evidence = question_.evidence}};
    for (const Term* term : terms) {
      if (term->label) questions[0].labels.push_back(*term->label);
      if (term->task) questions[0].tasks.push_back(*term->task);
      questions.push_back({.event = term->amount});
      questions.push_back({.event = term->event});
    }
    ir::Model piece = ir::extract(model_, influence, gates, std::move(questions));
    questions = std::exchange(piece.questions, {question_});
    ir::Question& asked = piece.questions[0];
    asked.split = ir::Question::Split::None;
    asked.evidence = questions[0].evidence;
    if (asked.kind == Asked::Times) {
      asked.labels = questions[0].labels;
      asked.tasks = questions[0].tasks;
    } else if (asked.kind == Asked::Cost) {
      restore_costs(piece, terms, questions);
    } else {
      ask_for_failures(piece, questions);
    }
    return piece;
  }

  /// The piece has only the labels of these terms, and the payments come first among them.
  void restore_costs(ir::Model& piece, const std::vector<const Term*>& terms,
                     const std::vector<ir::Question>& carriers) const {
    for (ir::Task& task : piece.tasks) {
      for_each_leaf(task.actions, [&](ir::Action& action) {
        const auto* count = std::get_if<ir::Count>(&action.form);
        if (count != nullptr) action.form = ir::Pay{carriers[1 + 2 * count->label].event};
      });
    }
    for (std::size_t i = piece.labels.size(); i < terms.size(); ++i) {
      piece.running_costs.push_back({.span = question_.span,
                                     .rate = carriers[1 + 2 * i].event,
                                     .when = carriers[2 + 2 * i].event});
    }
    piece.labels.clear();
  }

  static void ask_for_failures(ir::Model& piece, const std::vector<ir::Question>& carriers) {
    std::vector<ir::ExprId> events;
    for (std::size_t i = 2; i < carriers.size(); i += 2) events.push_back(carriers[i].event);
    ir::Question& asked = piece.questions[0];
    asked.event = piece.exprs.any(std::move(events));
    const double last = std::max(std::ranges::max(asked.times), 1.0);
    piece.questions.push_back(ir::Question{.kind = Asked::MeanUnavailability,
                                           .span = asked.span,
                                           .event = asked.event,
                                           .times = {last}});
  }

  static std::string signature_of(const ir::Model& piece) {
    const ir::Question& asked = piece.questions[0];
    std::string text = ir::signature({piece, asked.event});
    for (const ir::TaskId task : asked.tasks) text += fmt::format("t{}", task);
    for (const ir::RunningCost& cost : piece.running_costs) {
      text += fmt::format("r{},{}", ir::index_of(cost.rate), ir::index_of(cost.when));
    }
    return text;
  }

  /// With a `count` in the place of each action that is a term.
  ir::Model model_;
  ir::Question question_;
  std::vector<Term> terms_;
};

}  // namespace

std::vector<Summand> summands_of(const ir::Model& model, ir::QuestionId question,
                                 Splitting splitting) {
  const ir::Question& asked = model.questions.at(question);
  const bool is_sum =
      asked.kind == Asked::Cost || asked.kind == Asked::Times || asked.kind == Asked::Failures;
  return is_sum ? Splitter(model, asked).split(splitting) : std::vector<Summand>{};
}

}  // namespace ftm::driver
