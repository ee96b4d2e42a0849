#pragma once

#include <functional>
#include <optional>
#include <span>

#include "backends/jit/codegen/operators.h"
#include "backends/jit/codegen/program.h"
#include "backends/jit/plan.h"

namespace ftm::jit {

/// A run's state, as one generated function sees it.
struct Frame {
  const Plan& plan;
  Program& program;
  Function& code;
  Value state;
  Value registers;

  /// In a function whose first parameters are `parameters()`.
  static Frame of(const Plan& plan, Program& program, Function& code) {
    return {plan, program, code, code.argument(0), code.argument(1)};
  }
  static std::vector<Type> parameters() { return {pointer_type, pointer_type}; }

  Cell now() const { return cell(real_type, registers, NowRegister); }
  Cell quiet_until() const { return cell(real_type, registers, QuietUntilRegister); }
  Value header(HeaderWord word) const { return cell(pointer_type, state, word).get(); }
  Cell variable(ir::VariableId id) const { return cell(int_type, state, plan.variables + id); }
  /// A stopwatch keeps the time at which it was last assigned.
  Cell stamp(ir::VariableId id) const { return cell(real_type, state, plan.variables + id); }
  Cell clock(ir::ClockId id, ClockWord word) const {
    return cell(real_type, state, plan.clock_word(id, word));
  }
  Cell account(ir::RewardId id, AccountWord word) const {
    return cell(real_type, state, plan.account_word(id, word));
  }

  void call_member(const Callee& family, Value member) const {
    code.call(family, {state, registers, member});
  }

  /// With a condition, only if that holds, but without a branch.
  void mark(const Agenda& agenda, std::span<const std::size_t> items,
            std::optional<Value> condition = {}) const;
  void mark(const Agenda& agenda, std::size_t item) const { mark(agenda, {&item, 1}); }
  /// Takes off the lowest item and visits it, until there is none. A visit may mark more.
  void drain(const Agenda& agenda, const std::function<void(Value item)>& visit) const;
};

/// Defines numbered steps on a frame, inlined or shared as the plan has it.
Callee define_steps(const Plan& plan, Program& program, const std::string& name, std::size_t count,
                    const std::function<void(std::size_t, const Frame&)>& write);

}  // namespace ftm::jit
