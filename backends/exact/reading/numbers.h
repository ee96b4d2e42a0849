#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "backends/exact/diagram/logic.h"
#include "ir/model.h"

namespace ftm::exact {

/// A whole number, plus one for each of the events that holds. An event may be repeated.
struct Tally {
  double least = 0;
  std::vector<Edge> events;
};

/// Each value, with the event that the number has it. Exactly one of them holds.
using Cases = std::vector<std::pair<double, Edge>>;

struct PhaseOf {
  ir::FaultId fault = 0;
  int last = 2;
};

using Number = std::variant<Tally, Cases, PhaseOf>;

/// Arithmetic on counts and phases, and the gates for comparing them. Throws Refused if a number
/// has too many values.
class Numbers {
 public:
  /// The event that a fault is in a phase or a later one.
  using Reached = std::function<Edge(ir::FaultId fault, int phase)>;

  Numbers(Logic& logic, Reached reached) : logic_(logic), reached_(std::move(reached)) {}

  Number calculate(const ir::Node& node, std::span<const Number> operands);
  Edge compare(ir::Op op, const Number& left, const Number& right);

 private:
  std::optional<Tally> tally_of(const Number& number);
  std::optional<Tally> linear(ir::Op op, std::span<const Number> operands);
  Cases cases_of(const Number& number);
  Cases merged(Cases cases);
  Cases combine(ir::Op op, const Cases& left, const Cases& right);
  Cases select(std::span<const Number> operands);
  Edge at_least(const Number& whole, double bound);
  Edge compare_with(ir::Op op, const Number& whole, double bound, bool bound_is_left);

  Logic& logic_;
  Reached reached_;
};

}  // namespace ftm::exact
