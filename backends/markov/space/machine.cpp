#include "backends/markov/space/machine.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/core.h>

#include "backends/markov/meter.h"

namespace ftm::markov {

Machine::Machine(const Net& net, const Packing& packing, Symmetry& symmetry,
                 const std::vector<ir::Block>& bodies, const std::vector<ir::ExprId>& facts)
    : net_(net),
      symmetry_(symmetry),
      rule_count_(static_cast<std::uint32_t>(net.network.rules.size())),
      rule_words_(words_for(rule_count_)),
      fact_words_(words_for(facts.size())),
      program_(net.network.exprs),
      circuit_(net.network, packing, compile(bodies, facts)) {}

Circuit::Outputs Machine::compile(const std::vector<ir::Block>& bodies,
                                  const std::vector<ir::ExprId>& facts) {
  Circuit::Outputs outputs;
  for (const ir::Block& body : bodies) bodies_.push_back(program_.add(body));
  for (const ir::Rule& rule : net_.network.rules) {
    rules_.push_back(program_.add(rule.body));
    outputs.flagged.push_back(rule.guard);
  }
  outputs.flagged.resize(rule_words_ * word_bits, ir::never);
  outputs.flagged.insert(outputs.flagged.end(), facts.begin(), facts.end());
  outputs.early = program_.exprs_read();
  for (const ir::Clock& clock : net_.network.clocks) {
    if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
      outputs.late.insert(outputs.late.end(), {timer->enabled, timer->speed});
    }
  }
  for (const ir::Reward& reward : net_.network.rewards) outputs.late.push_back(reward.rate);
  for (const Net::Limit& limit : net_.limits) outputs.late.push_back(limit.event);
  return outputs;
}

Machine::Halt Machine::run(Program::Address address, double weight, Terms& earnings) {
  using Kind = Program::Instruction::Kind;
  constexpr int rules_before_pause = 256;
  constexpr int constants_before_pause = 8;
  int constants = 0;
  for (int fired = 0;; ++work_) {
    const Program::Instruction& instruction = program_[address++];
    switch (instruction.kind) {
      case Kind::Set:
        circuit_.assign(instruction.target, instruction.constant);
        ++constants;
        break;
      case Kind::Assign: assign(instruction.target, circuit_.read(instruction.expr)); break;
      case Kind::Earn:
        earn(instruction.target, weight * circuit_.read(instruction.expr), earnings);
        break;
      case Kind::Test:
        if (circuit_.read(instruction.expr) == 0) address = instruction.target;
        break;
      case Kind::Jump: address = instruction.target; break;
      case Kind::Draw:
        address_ = address - 1;
        list_outcomes(instruction, address);
        if (ways_.size() > 1) return Halt::AtDraw;
        address = ways_[0].address;
        break;
      case Kind::End: {
        address_ = Program::settle;
        if (std::exchange(constants, 0) >= constants_before_pause) return halt_overwritten();
        circuit_.refresh();
        const std::uint32_t rule = next_rule(0);
        if (rule == rule_count_) return Halt::Settled;
        last_rule_ = rule;
        if (list_rivals(rule)) return Halt::AtRivals;
        if (++fired == rules_before_pause) return Halt::Paused;
        address = rules_[rule];
      }
    }
  }
}

Machine::Halt Machine::halt_overwritten() {
  address_ = Program::settle;
  ways_.assign(1, {Program::settle});
  return Halt::Overwritten;
}

void Machine::assign(ir::VariableId variable, double value) {
  const ir::Variable& declared = net_.network.variables[variable];
  if (!(value >= declared.min && value <= declared.max)) {
    throw Refused(declared.span, fmt::format("`{}` can leave its range of {} to {}", declared.name,
                                             declared.min, declared.max));
  }
  circuit_.assign(variable, static_cast<int>(value));
}

void Machine::earn(ir::RewardId reward, double amount, Terms& earnings) const {
  if (amount == 0) return;
  if (!std::isfinite(amount) || amount < 0) {
    throw Refused({}, fmt::format("an amount of `{}` comes to {}",
                                  net_.network.rewards[reward].name, amount));
  }
  earnings.push_back({reward, amount});
}

std::uint32_t Machine::next_rule(std::uint32_t from) const {
  Word wanted = ~Word{0} << (from % word_bits);
  for (std::size_t word = from / word_bits; word < rule_words_; ++word, wanted = ~Word{0}) {
    const Word holding_guards = circuit_.flags()[word] & wanted;
    if (holding_guards != 0) {
      return static_cast<std::uint32_t>(word * word_bits + std::countr_zero(holding_guards));
    }
  }
  return rule_count_;
}

bool Machine::list_rivals(std::uint32_t first) {
  ways_.assign(1, {rules_[first]});
  const std::uint32_t last = symmetry_.last_rival(first);
  if (last == first) return false;
  bool has_twin = false;
  enabled_.assign(1, first);
  for (std::uint32_t rule = next_rule(first + 1); rule <= last; rule = next_rule(rule + 1)) {
    const auto can_pass = [&](std::uint32_t other) { return symmetry_.can_overtake(other, rule); };
    // Heeding only a few of the rules before it may list a rival too many, which is safe.
    constexpr std::size_t heeded = 4;
    const auto nearest = std::span(enabled_).last(std::min(heeded, enabled_.size()));
    if (symmetry_.has_earlier_twin(rule, circuit_.state())) {
      has_twin = true;
    } else if (can_pass(first) && std::ranges::all_of(nearest, can_pass)) {
      ways_.push_back({rules_[rule]});
    }
    enabled_.push_back(rule);
  }
  work_ += 4 * enabled_.size();
  return has_twin || ways_.size() > 1;
}

void Machine::list_outcomes(const Program::Instruction& draw, Program::Address address) {
  const std::vector<ir::ExprId>& chances = program_.chances(draw);
  ways_ = {{address, 0}, {draw.target, 0}};
  for (Word successes = 0; successes < Word{1} << chances.size(); ++successes, ++work_) {
    double chance = 1;
    for (std::size_t i = 0; i < chances.size(); ++i) {
      const double odds = circuit_.read(net_.network.exprs[chances[i]].operands[0]);
      const double success = odds > 0 ? std::min(odds, 1.0) : 0;
      const bool succeeds = test_bit(&successes, i);
      chance *= succeeds ? success : 1 - success;
      circuit_.set_draw(chances[i], succeeds);
    }
    ways_[circuit_.read(draw.expr) != 0 ? 0 : 1].chance += chance;
  }
  std::erase_if(ways_, [](const Way& way) { return way.chance == 0; });
}

}  // namespace ftm::markov
