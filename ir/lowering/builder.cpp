#include "ir/lowering/builder.h"

#include <algorithm>
#include <iterator>

#include "ir/overloaded.h"

namespace ftm::ir::lowering {

VariableId Builder::add_variable(Variable variable) {
  network.variables.push_back(std::move(variable));
  return static_cast<VariableId>(network.variables.size() - 1);
}

ExprId Builder::is(VariableId variable, int value) {
  return exprs().apply(Op::Equal, {read(variable), exprs().constant(value)});
}

ExprId Builder::at_least(VariableId variable, int value) {
  if (value <= network.variables[variable].min) return always;
  if (value == network.variables[variable].max) return is(variable, value);
  return exprs().apply(Op::LessEqual, {exprs().constant(value), read(variable)});
}

ExprId Builder::at_most(VariableId variable, int value) {
  if (value >= network.variables[variable].max) return always;
  return exprs().apply(Op::LessEqual, {read(variable), exprs().constant(value)});
}

ExprId Builder::choose(ExprId event, ExprId then, ExprId otherwise) {
  if (then == always && otherwise == never) return event;
  if (then == never && otherwise == always) return no(event);
  return exprs().apply(Op::Select, {exprs().apply(Op::Add, {event, always}), otherwise, then});
}

ExprId Builder::draw(double chance) {
  return exprs().apply(Op::Chance, {exprs().constant(chance)});
}

Statement Builder::set(VariableId variable, int value) {
  return {Assign{variable, exprs().constant(value)}};
}

Statement Builder::step(VariableId variable, int by) {
  const Op op = by < 0 ? Op::Subtract : Op::Add;
  return {Assign{variable, exprs().apply(op, {read(variable), exprs().constant(std::abs(by))})}};
}

void Builder::add_rule(Stage stage, Rule rule) {
  if (rule.guard != never) stages_[static_cast<std::size_t>(stage)].push_back(std::move(rule));
}

ClockId Builder::add_clock(Clock clock) {
  network.clocks.push_back(std::move(clock));
  return static_cast<ClockId>(network.clocks.size() - 1);
}

RewardId Builder::add_reward(Reward reward) {
  network.rewards.push_back(std::move(reward));
  return static_cast<RewardId>(network.rewards.size() - 1);
}

Block Builder::add_wait(const std::string& name, Span span, Timer timer, Block body, Stage stage) {
  if (is_instant(timer.law)) {
    const ExprId runs = exprs().apply(Op::Less, {never, timer.speed});
    add_rule(stage, {name, span, exprs().all({timer.enabled, runs}), std::move(body)});
    return {};
  }
  if (const auto* erlang = timer.law.as<Erlang>(); erlang != nullptr && erlang->stages == 1) {
    timer.law = {Exponential{erlang->rate}};
  }
  const bool is_memoryless = timer.law.as<Exponential>() != nullptr;
  const bool never_ends = match(
      timer.law.form, [](const Exponential& law) { return law.rate == 0; },
      [](const Erlang& law) { return law.rate == 0; }, [](const auto&) { return false; });
  if (never_ends || timer.enabled == never || timer.speed == never) return {};
  const ClockId clock = add_clock({name, span, std::move(timer), std::move(body)});
  return is_memoryless ? Block{} : Block{{Restart{clock}}};
}

void Builder::on_onset(ExprId event, Span span, const Block& body) {
  if (event == never || body.empty()) return;
  append(watches_.try_emplace(event, Watch{span, {}}).first->second.body, body);
}

VariableId Builder::first_onset(ExprId event, Span span) {
  const auto [entry, is_new] = first_onsets_.try_emplace(event);
  if (is_new) {
    const VariableId reached = entry->second =
        add_watch_variable(event, span, "reached", {"", "fails for the first time"});
    add_rule(Stage::Onsets, {network.variables[reached].name, span,
                             exprs().all({event, no(read(reached))}), Block{set(reached, 1)}});
  }
  return entry->second;
}

VariableId Builder::add_watch_variable(ExprId event, Span span, const char* aspect,
                                       std::vector<std::string> captions) {
  const auto name = names_.find(event);
  if (name == names_.end()) {
    return add_variable({"event" + std::to_string(index_of(event)) + "." + aspect, span});
  }
  return add_variable({name->second + "." + aspect, span, 0, 1, 0, std::move(captions)});
}

Network Builder::finish() {
  for (auto& [event, watch] : watches_) {
    const VariableId held = add_watch_variable(event, watch.span, "held", {"works again", "fails"});
    watch.body.insert(watch.body.begin(), set(held, 1));
    add_rule(Stage::Onsets,
             {network.variables[held].name, watch.span, exprs().apply(Op::Xor, {event, read(held)}),
              branch(read(held), {set(held, 0)}, std::move(watch.body))});
  }
  for (std::vector<Rule>& rules : stages_)
    std::ranges::move(rules, std::back_inserter(network.rules));
  return std::move(network);
}

void append(Block& block, const Block& more) {
  block.insert(block.end(), more.begin(), more.end());
}

Block branch(ExprId condition, Block then, Block otherwise) {
  if (condition == always) return then;
  if (condition == never || (then.empty() && otherwise.empty())) return otherwise;
  return {{Branch{condition, std::move(then), std::move(otherwise)}}};
}

}  // namespace ftm::ir::lowering
