#include "ir/lowering/lower.h"

#include <set>

#include "ir/accounts.h"
#include "ir/error.h"
#include "ir/lowering/tasks.h"
#include "ir/lowering/transitions.h"
#include "ir/nets.h"

namespace ftm::ir {
namespace {

using lowering::Builder;
using lowering::Events;
using Kind = Question::Kind;

void name_events(const Model& model, const Events& events, Builder& builder) {
  const auto name = [&](ExprId event, const std::string& text) {
    // A timeline already tells of faults and signals.
    const Op op = model.exprs[event].op;
    if (op != Op::Failed && op != Op::Signal) builder.name_event(events(event), text);
  };
  builder.name_event(events(model.top), model.name);
  for (const Gate& gate : model.gates) name(gate.event, gate.name);
}

/// Opens one reward for each distinct thing that the questions add up.
class Accounts {
 public:
  Accounts(const Model& model, const Events& events, Builder& builder)
      : model_(model), events_(events), builder_(builder) {
    for (const std::optional<LabelId> label : labels_of_transitions(model)) {
      if (label) firings_.insert(*label);
    }
  }

  const lowering::Ledger& ledger() const { return ledger_; }

  /// One for each row, in the order of their names.
  const std::vector<RewardId>& cost(Question::Split split) {
    const auto [entry, is_new] = costs_.try_emplace(split);
    if (!is_new) return entry->second;
    const CostRows rows = cost_rows(model_, split);
    std::map<std::string, std::vector<ExprId>> rates;
    if (split == Question::Split::None) rates["cost"];
    for (const auto& [pay, row] : rows.payments) rates[row];
    for (std::size_t i = 0; i < rows.running.size(); ++i) {
      const RunningCost& cost = model_.running_costs[i];
      rates[rows.running[i]].push_back(
          builder_.choose(events_(cost.when), events_(cost.rate), never));
    }
    std::map<std::string, RewardId> rewards;
    for (const auto& [row, terms] : rates) {
      rewards[row] = builder_.add_reward({row, builder_.exprs().apply(Op::Add, terms)});
      entry->second.push_back(rewards[row]);
    }
    for (const auto& [pay, row] : rows.payments) ledger_.of_payment[pay].push_back(rewards[row]);
    return entry->second;
  }

  RewardId count(const Question& question) {
    const auto [entry, is_new] = counts_.try_emplace({question.labels, question.tasks});
    if (is_new) {
      const RewardId reward = entry->second = open("count", counts_.size());
      if (question.labels.size() == 1 && firings_.contains(question.labels[0])) {
        builder_.network.rewards[reward].name = model_.labels[question.labels[0]] + ".fired";
      }
      for (const LabelId label : question.labels) ledger_.of_label[label].push_back(reward);
      for (const TaskId task : question.tasks) ledger_.of_task[task].push_back(reward);
    }
    return entry->second;
  }

  RewardId onsets(ExprId event, Span span) {
    const auto [entry, is_new] = onsets_.try_emplace(event);
    if (is_new) {
      entry->second = open("onsets", onsets_.size());
      builder_.on_onset(event, span, {{Earn{entry->second}}});
    }
    return entry->second;
  }

  RewardId time_in(ExprId event) {
    const auto [entry, is_new] = times_.try_emplace(event);
    if (is_new) entry->second = open("downtime", times_.size(), event);
    return entry->second;
  }

 private:
  RewardId open(const std::string& name, std::size_t number, ExprId rate = never) {
    return builder_.add_reward({number == 1 ? name : name + std::to_string(number), rate});
  }

  const Model& model_;
  const Events& events_;
  Builder& builder_;
  lowering::Ledger ledger_;
  std::map<std::pair<std::vector<LabelId>, std::vector<TaskId>>, RewardId> counts_;
  std::set<LabelId> firings_;
  std::map<Question::Split, std::vector<RewardId>> costs_;
  std::map<ExprId, RewardId> onsets_;
  std::map<ExprId, RewardId> times_;
};

}  // namespace

Network lower(const Model& model) {
  Builder builder;
  builder.network.name = model.name;
  const Standby standby = analyse_standby(model);
  Events events(model, standby, builder);
  name_events(model, events, builder);
  lowering::Causes causes(model, events, builder);
  lowering::Faults faults(model, standby, events, causes, builder);

  Accounts accounts(model, events, builder);
  for (const Question& question : model.questions) {
    if (question.kind == Kind::Cost) accounts.cost(question.split);
    if (question.kind == Kind::Times) accounts.count(question);
  }
  const std::vector<ExprId> offline =
      lower_tasks(model, accounts.ledger(), events, faults, builder);
  lower_transitions(model, accounts.ledger(), events, causes, builder);

  const auto watch = [&](const Question& question) -> decltype(Probe::watch) {
    if (!question.evidence.empty()) throw Bug("a network knows nothing of evidence");
    const ExprId event = events(question.event);
    switch (question.kind) {
      case Kind::Unreliability:
      case Kind::Mttf:
      case Kind::TimeTo: return Passage{builder.first_onset(event, question.span)};
      case Kind::Unavailability: return Snapshot{events.supposing_offline(question.event, offline)};
      case Kind::MeanUnavailability:
        return Total{{accounts.time_in(events.supposing_offline(question.event, offline))}};
      case Kind::Failures: return Total{{accounts.onsets(event, question.span)}};
      case Kind::Causes: return Total{causes.rewards(question.event)};
      case Kind::Times: return Total{{accounts.count(question)}};
      case Kind::Cost: return Total{accounts.cost(question.split)};
      default: throw Bug("a network cannot answer a question on the structure of a tree");
    }
  };
  for (const Question& question : model.questions) {
    builder.network.probes.push_back({question, watch(question)});
  }
  return builder.finish();
}

}  // namespace ftm::ir
