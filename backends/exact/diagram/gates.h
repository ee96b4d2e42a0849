#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

#include "backends/exact/diagram/logic.h"

namespace ftm::exact {

/// The diagram of a gate from those of its operands. The algebra has `constant`, `negation`,
/// `level`, `both`, `choose` and `raise`, which is a `choose` whose last operand implies the
/// second.
template <class Algebra, class Value>
Value diagram_of_gate(Algebra& algebra, const Gate& gate, std::vector<Value> operands) {
  // From the bottom up, each step adds to the top of the diagram and copies little of it.
  std::ranges::reverse(operands);
  if (gate.kind != Gate::Kind::Adjacent) {
    std::ranges::stable_sort(operands, std::greater(),
                             [&](const Value& operand) { return algebra.level(operand); });
  }
  const std::size_t needed = gate.index;
  std::vector<Value> row(needed + 1, algebra.constant(false));
  switch (gate.kind) {
    case Gate::Kind::And:
      row[0] = algebra.constant(true);
      for (const Value& operand : operands) row[0] = algebra.both(row[0], operand);
      return row[0];
    case Gate::Kind::Xor:
      for (const Value& operand : operands) {
        row[0] = algebra.choose(operand, algebra.negation(row[0]), row[0]);
      }
      return row[0];
    case Gate::Kind::AtLeast:
      // row[k]: at least k of the operands so far hold.
      row[0] = algebra.constant(true);
      for (std::size_t i = 0; i < operands.size(); ++i) {
        const std::size_t to_come = operands.size() - 1 - i;
        for (std::size_t k = std::min(needed, i + 1); k > 0 && k + to_come >= needed; --k) {
          row[k] = algebra.raise(operands[i], row[k - 1], row[k]);
        }
      }
      return row[needed];
    default:
      // row[k]: there is a full run, if k neighbours just before the operands so far hold.
      row[needed] = algebra.constant(true);
      for (const Value& operand : operands) {
        const Value afresh = row[0];
        for (std::size_t k = 0; k < needed; ++k)
          row[k] = algebra.raise(operand, row[k + 1], afresh);
      }
      return row[0];
  }
}

/// For each node, the last gate that reads it.
inline std::vector<std::uint32_t> last_readers(const Logic& logic) {
  std::vector<std::uint32_t> readers(logic.size());
  for (std::uint32_t node = 1; node < logic.size(); ++node) {
    for (const Edge operand : logic[node].operands) readers[node_of(operand)] = node;
  }
  return readers;
}

}  // namespace ftm::exact
