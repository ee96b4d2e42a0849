#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "driver/output/decisions.h"
#include "driver/output/formats.h"
#include "driver/output/timeline.h"
#include "driver/output/units.h"

namespace ftm::driver {
namespace {

std::string csv_text(std::string_view text) {
  // A spreadsheet would run such a cell as a formula.
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool is_formula = first != std::string::npos && text.find_first_of("=+-@") == first;
  if (!is_formula && text.find_first_of(",;\"\t\r\n") == std::string::npos) {
    return std::string(text);
  }
  std::string out = is_formula ? "\"'" : "\"";
  for (const char character : text) out.append(character == '"' ? 2 : 1, character);
  return out + '"';
}

std::string csv_number(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

std::vector<std::string> parameter_names(std::span<const StudyResults> studies) {
  std::vector<std::string> names;
  for (const StudyResults& study : studies) {
    for (const ScenarioResults& scenario : study.scenarios) {
      for (const ir::Parameter& parameter : scenario.parameters) {
        if (std::ranges::find(names, parameter.name) == names.end()) {
          names.push_back(parameter.name);
        }
      }
    }
  }
  return names;
}

class CsvWriter {
 public:
  explicit CsvWriter(std::vector<std::string> parameters) : parameters_(std::move(parameters)) {
    out_ = "study,policy,";
    for (const std::string& name : parameters_) out_ += csv_text("params." + name) + ",";
    out_ += "name,row,column,at,at_unit,value,unit,low,high,engine,runs,status\n";
  }

  void add(const StudyResults& study, const ScenarioResults& scenario) {
    begin(study, scenario.policy, scenario.parameters);
    for (const Result& result : scenario.measures) add(result.name, result, "");
    if (const Result* own = own_objective(scenario)) add(own->name, *own, "");
    for (const Result& result : scenario.differences) {
      add(result.name, result, "", {scenario.baseline.value_or(""), "difference"});
    }
    for (const Judgement& judgement : scenario.requirements) {
      add(judgement.text, judgement.value, name_of(judgement.verdict));
    }
    for (const CrossCheck& check : scenario.cross_checks) {
      if (check.results.size() < 2) continue;
      const std::string_view status = check.disagreement.empty() ? "agree" : "disagree";
      for (const Result& result : check.results) add(check.name, result, status);
    }
  }

  void add_optimum(const StudyResults& study) {
    const Optimum& optimum = *study.optimum;
    const std::string& name = optimum.objective;
    const auto add_number = [&](const ir::Dimension& dimension, const Bounded& number,
                                std::string_view status, const Heading& heading) {
      add(name, {.dimension = dimension, .points = {number}}, status, heading);
    };
    const ir::Dimension& dimension = study.scenarios.front().objective->dimension;
    if (optimum.best) {
      const ScenarioResults& best = study.scenarios[*optimum.best];
      begin(study, best.policy, best.parameters);
      Result value = *best.objective;
      value.points = {optimum.value};
      add(name, value, name_of(optimum.status), {"optimum", "value"});
    } else {
      begin(study, "", {});
      const double none = std::nan("");
      add_number(dimension, {none, none, none}, name_of(optimum.status), {"optimum", "value"});
    }
    for (const Place& place : optimum.places) {
      if (!optimum.best) break;
      add_number(place.dimension, place.value, place.edge == Place::Edge::None ? "" : "edge",
                 {"optimum", "params." + place.name});
    }
    for (const Rival& rival : optimum.rivals) {
      const ScenarioResults& scenario = study.scenarios[rival.scenario];
      begin(study, scenario.policy, scenario.parameters);
      add(name, rival.difference, rival.told_apart ? "worse" : "tied", {"optimum", "difference"});
    }
    if (!optimum.front) return;
    for (const FrontPoint& point : optimum.front->points) {
      begin(study, point.policy, point.parameters);
      const std::string status = fmt::format("{} {}", point.efficient ? "efficient" : "dominated",
                                             name_of(point.feasible));
      add_number(dimension, point.objective, status, {"front", "value"});
      add_number(optimum.front->dimension, point.other, status, {"front", optimum.front->other});
    }
  }

  std::string take() { return std::move(out_); }

 private:
  struct Heading {
    std::string row;
    std::string column;
  };

  void begin(const StudyResults& study, const std::string& policy,
             const std::vector<ir::Parameter>& parameters) {
    scenario_cells_ = csv_text(study.name) + "," + csv_text(policy) + ",";
    for (const std::string& name : parameters_) {
      const auto found = std::ranges::find(parameters, name, &ir::Parameter::name);
      if (found != parameters.end()) scenario_cells_ += csv_number(found->value);
      scenario_cells_ += ',';
    }
  }

  void add(const std::string& name, const Result& result, std::string_view verdict,
           const Heading& heading = {}) {
    std::string status(verdict);
    if (result.partial || result.imprecise) {
      status +=
          fmt::format("{}{}", status.empty() ? "" : " ", result.partial ? "partial" : "imprecise");
    }
    const std::string unit = base_unit(result.dimension);
    const std::string at_unit = result.axis ? base_unit(result.axis->dimension) : "";
    const std::string runs = result.runs ? std::to_string(*result.runs) : "";
    const auto add_lines = [&](const std::string& row, const std::string& column,
                               const std::vector<Bounded>& points, bool has_bounds) {
      const std::string names = csv_text(name) + "," + csv_text(row) + "," + csv_text(column);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const std::string bounds =
            has_bounds ? csv_number(points[i].low) + "," + csv_number(points[i].high) : ",";
        out_ += fmt::format("{}{},{},{},{},{},{},{},{},{}\n", scenario_cells_, names,
                            result.axis ? csv_number(result.axis->points[i]) : "", at_unit,
                            csv_number(points[i].value), unit, bounds, result.engine, runs, status);
      }
    };
    add_lines(heading.row, heading.column, result.points, true);
    if (!result.table) return;
    for (const TableRow& row : result.table->rows) {
      for (std::size_t i = 0; i < row.cells.size(); ++i) {
        add_lines(row.name, result.table->columns[i], row.cells[i], result.runs.has_value());
      }
    }
  }

  std::vector<std::string> parameters_;
  std::string scenario_cells_;
  std::string out_;
};

}  // namespace

std::string to_csv(std::span<const StudyResults> studies) {
  CsvWriter writer(parameter_names(studies));
  for (const StudyResults& study : studies) {
    for (const ScenarioResults& scenario : study.scenarios) writer.add(study, scenario);
    if (study.optimum) writer.add_optimum(study);
  }
  return writer.take();
}

std::string to_csv(const Timeline& timeline) {
  std::string out = "at,subject,event\n";
  for (const sim::TraceEntry& entry : timeline.entries) {
    out += fmt::format("{},{},{}\n", entry.time, csv_text(entry.subject), csv_text(entry.caption));
  }
  return out;
}

}  // namespace ftm::driver
