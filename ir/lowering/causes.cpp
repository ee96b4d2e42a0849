#include "ir/lowering/causes.h"

#include <algorithm>
#include <set>

#include "ir/nets.h"

namespace ftm::ir::lowering {
namespace {

bool is_monotone(const ExprPool& exprs, const Node& node) {
  switch (node.op) {
    case Op::Less:
    case Op::LessEqual: return exprs[node.operands[0]].op == Op::Constant;
    case Op::Not:
    case Op::Xor:
    case Op::Equal:
    case Op::PriorityOr: return false;
    default: return node.op <= Op::Add;
  }
}

}  // namespace

Causes::Causes(const Model& model, Events& events, Builder& builder)
    : model_(model), events_(events), builder_(builder) {
  for (const Question& question : model.questions) {
    if (question.kind == Question::Kind::Causes && !logs_.contains(question.event)) {
      logs_[question.event] = open_log(question);
    }
  }
}

Causes::Log Causes::open_log(const Question& question) {
  Log log;
  std::set<PlaceId> places;
  bool lags = false;
  bool needs_no_fault = question.event == always;
  for (const ExprId id : model_.exprs.cone(question.event)) {
    const Node& node = model_.exprs[id];
    if (node.op == Op::Failed) log.faults.try_emplace(node.index);
    if (node.op == Op::Phase) log.faults[node.index].phase_is_read = true;
    if (node.op == Op::Tokens) places.insert(node.index);
    if (node.op == Op::Signal) lags = lags || model_.signals[node.index].delay;
    log.heeds_restoration = log.heeds_restoration || !is_monotone(model_.exprs, node);
    needs_no_fault = needs_no_fault || log.heeds_restoration || node.op == Op::AgeAtLeast ||
                     node.op == Op::AgeAbove || node.op == Op::Less || node.op == Op::LessEqual ||
                     (node.op == Op::Signal && model_.signals[node.index].spurious_rate != 0);
  }

  const auto add_row = [&](const std::string& name) {
    log.rewards.push_back(builder_.add_reward({name}));
    return static_cast<int>(log.rewards.size());
  };
  for (auto& [fault, suspect] : log.faults) suspect.row = add_row(model_.faults[fault].name);
  for (std::size_t i = 0; i < model_.shocks.size(); ++i) {
    const Shock& shock = model_.shocks[i];
    if (std::ranges::any_of(shock.members, [&](FaultId id) { return log.faults.contains(id); })) {
      log.shocks[i] = add_row(shock.name);
    }
  }
  for (std::size_t i = 0; i < model_.transitions.size() && !places.empty(); ++i) {
    const auto is_read = [&](const auto& change) { return places.contains(change.first); };
    if (std::ranges::any_of(changes_of(model_.transitions[i]), is_read)) {
      log.transitions[i] = add_row(model_.transitions[i].name);
    }
  }
  const int suspects = static_cast<int>(log.rewards.size());
  const std::string name = "cause" + std::to_string(logs_.size() + 1) + ".last";
  log.last = builder_.add_variable({name, question.span, 0, suspects});
  if (needs_no_fault) add_row("(no fault)");

  Block blame;
  for (int row = 1; row <= static_cast<int>(log.rewards.size()); ++row) {
    append(blame,
           branch(builder_.is(log.last, row > suspects ? 0 : row), {{Earn{log.rewards[row - 1]}}}));
  }
  builder_.on_onset(events_(question.event), question.span, blame);
  if (!lags) {
    builder_.add_rule(Stage::Closing, {name, question.span, builder_.no(builder_.is(log.last, 0)),
                                       Block{builder_.set(log.last, 0)}});
  }
  return log;
}

Block Causes::record_wear(FaultId fault) {
  const ExprId is_last_move =
      builder_.is(events_.phase(fault), model_.faults[fault].failed_phase() - 1);
  Block block;
  for (const auto& [event, log] : logs_) {
    const auto suspect = log.faults.find(fault);
    if (suspect == log.faults.end()) continue;
    const bool is_read = suspect->second.phase_is_read || model_.faults[fault].phases.size() == 1;
    append(block,
           branch(is_read ? always : is_last_move, {builder_.set(log.last, suspect->second.row)}));
  }
  return block;
}

Block Causes::record_failure(FaultId fault) {
  Block block;
  for (const auto& [event, log] : logs_) {
    const auto suspect = log.faults.find(fault);
    if (suspect != log.faults.end()) block.push_back(builder_.set(log.last, suspect->second.row));
  }
  return branch(builder_.no(events_.failed(fault)), block);
}

Block Causes::record_restoration(FaultId fault, int phase) {
  const int failed_phase = model_.faults[fault].failed_phase();
  Block block;
  for (const auto& [event, log] : logs_) {
    const auto suspect = log.faults.find(fault);
    if (suspect == log.faults.end() || !log.heeds_restoration || phase == failed_phase) continue;
    const int least = suspect->second.phase_is_read ? phase + 1 : failed_phase;
    append(block, branch(builder_.at_least(events_.phase(fault), least),
                         {builder_.set(log.last, suspect->second.row)}));
  }
  return block;
}

Block Causes::record_shock(std::size_t shock, FaultId member) {
  Block block;
  for (const auto& [event, log] : logs_) {
    if (log.faults.contains(member)) block.push_back(builder_.set(log.last, log.shocks.at(shock)));
  }
  return branch(builder_.no(events_.failed(member)), block);
}

Block Causes::record_firing(std::size_t transition) {
  Block block;
  for (const auto& [event, log] : logs_) {
    const auto row = log.transitions.find(transition);
    if (row != log.transitions.end()) block.push_back(builder_.set(log.last, row->second));
  }
  return block;
}

}  // namespace ftm::ir::lowering
