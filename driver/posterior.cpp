#include "driver/posterior.h"

#include <algorithm>
#include <set>
#include <span>

#include <fmt/core.h>

#include "driver/plan/engine_label.h"

namespace ftm::driver {
namespace {

/// Its value, its prior, and one that only sets the precision.
constexpr std::size_t cells_in_row = 3;

/// The question, if the measure is a `posterior`.
std::optional<ir::AnswerId> posterior_in(const ir::Scenario& scenario, const ir::Measure& measure) {
  const ir::Node& node = scenario.formulas[measure.formula.expr];
  const bool has_rows = node.op == ir::Op::Answer &&
                        ir::source_of(node.index) != ir::findings_source &&
                        !scenario.question(node.index).suspects.empty();
  return has_rows ? std::optional(node.index) : std::nullopt;
}

void add_table(Result& result, const std::vector<ir::Suspect>& rows,
               std::span<const std::optional<Result>> cells) {
  if (!std::ranges::all_of(cells, &std::optional<Result>::has_value)) return;
  std::set<std::string> engines{result.engine};
  for (const std::optional<Result>& cell : cells) {
    engines.insert(cell->engine);
    if (cell->runs) result.runs = cell->runs;
    result.imprecise = result.imprecise || cell->imprecise;
  }
  Table table{.heading = "event", .columns = {"value", "prior"}};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    table.rows.push_back(
        {rows[i].name, {cells[cells_in_row * i]->points, cells[cells_in_row * i + 1]->points}});
  }
  std::ranges::stable_sort(table.rows, std::greater(), [](const TableRow& row) {
    // Rows that differ only by rounding stay in their order of declaration.
    return static_cast<float>(row.cells[0].back().value);
  });
  result.table = std::move(table);
  result.engine = merged_engines(engines);
}

}  // namespace

std::optional<ir::Scenario> with_posterior_cells(const ir::Scenario& scenario) {
  std::optional<ir::Scenario> expanded;
  for (const ir::Measure& measure : scenario.measures) {
    const std::optional<ir::AnswerId> head = posterior_in(scenario, measure);
    if (!head) continue;
    if (!expanded) expanded = scenario;
    ir::ExprPool& formulas = expanded->formulas;
    const auto answer = [&](ir::QuestionId id) {
      return formulas.leaf(ir::Op::Answer, ir::answer_id(ir::source_of(*head), id));
    };
    for (const ir::Suspect& row : scenario.question(*head).suspects) {
      const auto add = [&](std::string_view column, ir::ExprId expr, bool incidental) {
        expanded->measures.push_back({fmt::format("{}: {} of {}", measure.name, column, row.name),
                                      measure.span,
                                      {.expr = expr, .axis = measure.formula.axis},
                                      incidental});
      };
      add("value", answer(row.posterior), true);
      add("prior", answer(row.prior), true);
      // An unlikely suspect needs no more digits after the point than a likely one.
      add("aim", formulas.apply(ir::Op::Add, {answer(row.posterior), formulas.constant(0.25)}),
          false);
    }
  }
  return expanded;
}

std::vector<Result> with_posterior_tables(const ir::Scenario& scenario,
                                          std::vector<std::optional<Result>> results) {
  std::vector<Result> own;
  auto cells = std::span(results).subspan(scenario.measures.size());
  for (std::size_t i = 0; i < scenario.measures.size(); ++i) {
    if (const std::optional<ir::AnswerId> head = posterior_in(scenario, scenario.measures[i])) {
      const std::vector<ir::Suspect>& rows = scenario.question(*head).suspects;
      if (results[i]) add_table(*results[i], rows, cells.first(cells_in_row * rows.size()));
      cells = cells.subspan(cells_in_row * rows.size());
    }
    if (results[i]) own.push_back(std::move(*results[i]));
  }
  return own;
}

}  // namespace ftm::driver
