#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include "backends/export/inexpressible.h"
#include "backends/export/names.h"
#include "ir/model.h"

namespace ftm::exports {

/// A gate or a basic event.
struct Element {
  /// Constant, Failed, or a gate: Not, And, Or, Xor of two, AtLeast, PriorityAnd, PriorityOr or
  /// Spare. An Or may have a single input.
  ir::Op op = ir::Op::Or;
  /// The value, the fault, or the threshold.
  std::uint32_t index = 0;
  /// Earlier elements, without repeats.
  std::vector<std::size_t> inputs;
  /// An identifier, and what the model calls it, if anything.
  std::string name;
  std::string label;
  ir::Span span;
};

/// The events of a model as a fault tree with a name for everything.
class Tree {
 public:
  /// Keeps what can influence the top event. Throws Inexpressible if that includes an acceleration,
  /// or an event that is no gate.
  explicit Tree(ir::Model whole);

  ir::Model model;
  Identifiers identifiers{"toplevel param true false"};
  std::vector<Element> elements;
  /// Always a gate.
  std::size_t top = 0;

  /// The element of an event that a gate, trigger or restriction reads.
  std::size_t element_of(ir::ExprId event) const { return elements_of_.at(event); }
  /// The faults come first.
  const std::string& name_of(ir::FaultId fault) const { return elements[fault].name; }

 private:
  std::size_t add_gate(ir::Op op, std::uint32_t index, std::vector<std::size_t> inputs,
                       ir::Span span);
  std::size_t translate(ir::ExprId id, ir::Span span);
  void name_elements();

  std::unordered_map<ir::ExprId, std::size_t> elements_of_;
};

/// Throws Inexpressible at the first entry of a table, if it has one.
template <class Entry>
void refuse_any(const std::vector<Entry>& table, const char* reason) {
  if (!table.empty()) throw Inexpressible(table.front().span, reason);
}

}  // namespace ftm::exports
