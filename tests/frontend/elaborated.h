#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "ir/print.h"
#include "tests/support/models.h"

namespace ftm::tests {

using Strings = std::vector<std::string>;

/// The model of the last component.
inline ir::Model model_of(std::string text, const frontend::Request& request = {}) {
  frontend::Program program = frontend::Program::from_text(std::move(text));
  std::optional<ir::Model> model = program.model(request);
  if (!model) FAIL(frontend::render_text(program.diagnostics().all(), program.sources()));
  return std::move(*model);
}

/// The model of a component with these members.
inline ir::Model model_with(const std::string& members) {
  return model_of("component Subject {\n" + members + "\n}");
}

/// The codes that `check` reports, with spaces between them.
inline std::string codes_of(std::string text, const std::string& path = "model.ftm") {
  frontend::Program program = frontend::Program::from_text(std::move(text), path);
  program.check();
  std::string codes;
  for (const frontend::Diagnostic& diagnostic : program.diagnostics().all()) {
    codes += (codes.empty() ? "" : " ") + std::string(diagnostic.code->id);
  }
  return codes;
}

inline std::string codes_with(const std::string& members) {
  return codes_of("component Subject {\n" + members + "\n}");
}

template <class Table>
Strings names_in(const Table& table) {
  Strings names;
  names.reserve(table.size());
  for (const auto& entry : table) names.push_back(entry.name);
  return names;
}

template <class Table>
const auto& named(const Table& table, const std::string& name) {
  const auto found = std::ranges::find(table, name, &Table::value_type::name);
  REQUIRE_MESSAGE(found != table.end(), name);
  return *found;
}

/// The value of a static expression when each fault is in the given phase.
inline double value_at(const ir::Model& model, ir::ExprId root, const std::vector<int>& phases) {
  std::vector<double> values(model.exprs.size());
  for (const ir::ExprId id : model.exprs.cone(root)) {
    const ir::Node& node = model.exprs[id];
    std::vector<double> operands;
    operands.reserve(node.operands.size());
    for (const ir::ExprId operand : node.operands) operands.push_back(values[index_of(operand)]);
    double& value = values[index_of(id)];
    if (node.op == ir::Op::Phase) {
      value = phases.at(node.index);
    } else if (node.op == ir::Op::Failed) {
      value = phases.at(node.index) == model.faults[node.index].failed_phase() ? 1 : 0;
    } else {
      value = node.op == ir::Op::PartFailure ? operands[0] : ir::evaluate(node, operands);
    }
  }
  return values[index_of(root)];
}

}  // namespace ftm::tests
