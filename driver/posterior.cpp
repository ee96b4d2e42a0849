#include "driver/posterior.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "driver/output/labels.h"
#include "driver/plan/options.h"

namespace ftm::driver {
namespace {

/// The question, if the measure is a `posterior`.
std::optional<ir::AnswerId> posterior_in(const ir::Scenario& scenario, const ir::Measure& measure) {
  const ir::Node& node = scenario.formulas[measure.formula.expr];
  const bool has_rows = node.op == ir::Op::Answer &&
                        ir::source_of(node.index) != ir::findings_source &&
                        !scenario.question(node.index).suspects.empty();
  return has_rows ? std::optional(node.index) : std::nullopt;
}

std::string cell_name(const ir::Measure& measure, const ir::Suspect& row, std::string_view column) {
  return fmt::format("{}: {} of {}", measure.name, column, row.name);
}

std::string engines_in(const std::set<std::string>& labels) {
  std::vector<std::string> engines;
  for (const std::string_view engine : engine_names) {
    const auto names_it = [engine](const std::string& label) {
      return label.find(engine) != std::string::npos;
    };
    if (std::ranges::any_of(labels, names_it)) engines.emplace_back(engine);
  }
  return joined(engines, "+");
}

void add_table(Result& result, const ir::Measure& measure, const std::vector<ir::Suspect>& rows,
               const std::map<std::string, Result>& cells) {
  Table table{.heading = "event", .columns = {"value", "prior"}};
  std::set<std::string> engines{result.engine};
  for (const ir::Suspect& suspect : rows) {
    TableRow row{suspect.name};
    for (const char* column : {"value", "prior", "aim"}) {
      const auto found = cells.find(cell_name(measure, suspect, column));
      if (found == cells.end()) return;
      const Result& cell = found->second;
      if (row.cells.size() < table.columns.size()) row.cells.push_back(cell.points);
      engines.insert(cell.engine);
      if (cell.runs) result.runs = cell.runs;
      result.imprecise = result.imprecise || cell.imprecise;
    }
    table.rows.push_back(std::move(row));
  }
  std::ranges::stable_sort(table.rows, std::greater(), [](const TableRow& row) {
    // Rows that differ only by rounding stay in their order of declaration.
    return static_cast<float>(row.cells[0].back().value);
  });
  result.table = std::move(table);
  result.engine = engines_in(engines);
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
        expanded->measures.push_back({cell_name(measure, row, column),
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

void gather_posteriors(const ir::Scenario& scenario, ScenarioResults& results) {
  std::map<std::string, const ir::Measure*> own;
  for (const ir::Measure& measure : scenario.measures) own[measure.name] = &measure;
  std::map<std::string, Result> cells;
  for (const Result& result : results.measures) {
    if (!own.contains(result.name)) cells[result.name] = result;
  }
  std::erase_if(results.measures, [&](const Result& result) { return !own.contains(result.name); });
  for (Result& result : results.measures) {
    const ir::Measure& measure = *own.at(result.name);
    if (const std::optional<ir::AnswerId> head = posterior_in(scenario, measure)) {
      add_table(result, measure, scenario.question(*head).suspects, cells);
    }
  }
  std::erase_if(results.cross_checks, [&](const CrossCheck& check) {
    return cells.contains(check.name) && check.disagreement.empty();
  });
}

}  // namespace ftm::driver
