// Results with rows: causes, costs, cut sets, importance, and any other.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "driver/output/numbers.h"
#include "driver/report/curves.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

constexpr std::size_t most_row_bars = 15;
constexpr std::size_t most_tables = 12;
constexpr std::size_t most_side_by_side = 5;

struct ColumnText {
  std::string_view column;
  std::string_view title;
  std::string_view meaning;
};

/// In the order in which they deserve a table's one chart.
constexpr auto known_columns = std::to_array<ColumnText>({
    {"fussell_vesely", "Fussell-Vesely",
     "the chance that some minimal cut set with the fault holds, given the event"},
    {"birnbaum", "Birnbaum", "the event's chance with the fault, less that without it"},
    {"criticality", "criticality", "the share of the event's chance that would go with the fault"},
    {"raw", "RAW", "the factor by which the event's chance rises if the fault is certain"},
    {"rrw", "RRW", "the factor by which it falls if the fault never occurs"},
    {"total", "total effect", "the share of the variance in which it has any part"},
    {"first_order", "first order", "the share of the variance that the parameter explains alone"},
    {"prior", "prior", "the chance without the evidence"},
    {"probability", "probability", ""},
});

std::string column_title(const Table& table, const std::string& column) {
  if (column == "value" && std::ranges::count(table.columns, "prior") > 0) return "posterior";
  const auto* known = std::ranges::find(known_columns, column, &ColumnText::column);
  return known == known_columns.end() ? column : std::string(known->title);
}

std::string column_meaning(const std::string& column) {
  const auto* known = std::ranges::find(known_columns, column, &ColumnText::column);
  if (known == known_columns.end() || known->meaning.empty()) return "";
  return fmt::format("{}: {}.", known->title, known->meaning);
}

/// What the number beside a table is.
const char* value_title(const Table& table) {
  if (table.heading == "cut set") return "Minimal cut sets";
  return std::ranges::count(table.columns, "first_order") > 0 ? "Standard deviation" : "Value";
}

std::size_t leading_column(const Table& table) {
  if (!table.columns.empty() && table.columns.front() == "value") return 0;
  for (const ColumnText& known : known_columns) {
    const auto found = std::ranges::find(table.columns, known.column);
    if (found != table.columns.end()) return found - table.columns.begin();
  }
  return 0;
}

/// Its rows add up to its value, and have its unit.
bool is_split(const Result& result) {
  return result.table->columns == std::vector<std::string>{"value"};
}

std::string top_rows_caption(std::size_t shown, std::size_t count) {
  return shown >= count ? "" : fmt::format("The largest {} of {}.", shown, counted(count, "row"));
}

double peak_of(const std::vector<Bounded>& curve) {
  double peak = -ir::forever;
  for (const Bounded& point : curve) peak = std::fmax(peak, point.value);
  return peak;
}

std::vector<const TableRow*> ranked_rows(const Table& table) {
  std::vector<std::pair<double, const TableRow*>> peaks;
  peaks.reserve(table.rows.size());
  const std::size_t column = leading_column(table);
  for (const TableRow& row : table.rows) peaks.emplace_back(-peak_of(row.cells[column]), &row);
  std::ranges::sort(peaks);
  std::vector<const TableRow*> rows(peaks.size());
  std::ranges::transform(peaks, rows.begin(), [](const auto& peak) { return peak.second; });
  return rows;
}

ChartAxis column_axis(const Family& family, const Result& result, std::size_t column) {
  if (is_split(result)) return {family.quantity(), family.unit()};
  const std::string& name = result.table->columns[column];
  return {column_title(*result.table, name), {}, name == "raw" || name == "rrw"};
}

Html row_bars(const Family& family, const Labelled& item) {
  const Table& table = *item.result->table;
  const std::size_t column = leading_column(table);
  if (table.rows.size() < 2 || table.columns.empty() || table.columns[column] == "order") return {};
  Series bars{.style = Series::Style::Bars, .sampled = has_interval(*item.result)};
  for (const TableRow* row : ranked_rows(table)) {
    if (bars.points.size() == most_row_bars) break;
    bars.points.push_back({{}, row->cells[column][0], row->name});
  }
  return figure_of({joined({family.name, item.label}),
                    {table.heading},
                    column_axis(family, *item.result, column),
                    {bars},
                    joined({top_rows_caption(most_row_bars, table.rows.size()),
                            bounds_caption({&item, 1}, "Whiskers")},
                           " ")});
}

Html plain_table(const Result& result) {
  const Table& table = *result.table;
  std::vector<Html> header{table.heading};
  std::vector<std::string> meanings;
  for (const std::string& column : table.columns) {
    header.emplace_back(column_title(table, column));
    meanings.push_back(column_meaning(column));
  }
  HtmlTable shown(header);
  for (const TableRow& row : table.rows) {
    std::vector<Html> cells{row.name};
    for (const std::vector<Bounded>& cell : row.cells) {
      cells.push_back(number_cell(figure(cell[0], has_interval(result))));
    }
    shown.add(cells);
  }
  return shown.html() + remark(joined(meanings, " "));
}

/// Splits of one measure in several scenarios, side by side.
Html split_table(std::span<const Labelled> group, const Unit& unit) {
  struct Line {
    double sum = 0;
    std::map<const Result*, Bounded> values;
  };
  std::map<std::string, Line> lines;
  std::vector<Html> header{group.front().result->table->heading};
  std::vector<Html> totals{"total"};
  std::vector<Html> engines{faint("engine")};
  for (const auto& [label, result] : group) {
    header.emplace_back(label.empty() ? "value" : label);
    totals.push_back(number_cell(unit.show(result->points[0], has_interval(*result))));
    engines.push_back(faint(provenance(*result)));
    for (const TableRow& row : result->table->rows) {
      lines[row.name].sum += row.cells[0][0].value;
      lines[row.name].values[result] = row.cells[0][0];
    }
  }
  std::vector<std::pair<std::string, Line>> ranked(lines.begin(), lines.end());
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return -entry.second.sum; });
  HtmlTable table(header);
  for (const auto& [name, line] : ranked) {
    std::vector<Html> cells{name};
    for (const auto& [label, result] : group) {
      const auto found = line.values.find(result);
      cells.push_back(number_cell(
          found == line.values.end() ? "-" : unit.show(found->second, has_interval(*result))));
    }
    table.add(cells);
  }
  table.add(totals, true);
  if (ranked.size() < HtmlTable::most_rows - 1) table.add(engines);
  return table.html();
}

/// A chart for each column, in which a row keeps its colour.
Html table_of_curves(const Family& family, const Labelled& item) {
  const Result& result = *item.result;
  const Table& table = *result.table;
  if (table.rows.empty() || table.columns.empty()) return {};
  const std::vector<const TableRow*> rows = ranked_rows(table);
  Html html;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    std::vector<Curve> curves;
    curves.reserve(rows.size());
    for (const TableRow* row : rows) curves.push_back({row->name, row->cells[column], &result});
    const ChartAxis y = column_axis(family, result, column);
    Chart chart = chart_of(curves);
    chart.title = joined({family.name, item.label, y.quantity});
    chart.y = y;
    chart.caption =
        joined({column_meaning(table.columns[column]), top_rows_caption(most_series, rows.size()),
                bounds_caption({&item, 1}, "Bands")},
               " ");
    if (!is_split(result)) html += tag("h4", y.quantity);
    html += figure_of(std::move(chart)) + sample_table(table.heading, curves, y.unit, false);
  }
  return html;
}

}  // namespace

Html tables_part(const Family& family) {
  const auto shown = std::span(family.results).first(std::min(family.results.size(), most_tables));
  const bool side_by_side = is_split(family.first()) && !family.first().axis;
  Html html;
  for (std::size_t i = 0; side_by_side && i < shown.size(); i += most_side_by_side) {
    html +=
        split_table(shown.subspan(i, std::min(most_side_by_side, shown.size() - i)), family.unit());
  }
  for (const Labelled& item : shown) {
    const Result& result = *item.result;
    Html part = result.axis ? table_of_curves(family, item) : row_bars(family, item);
    if (!side_by_side) {
      const std::string value =
          result.axis ? ""
                      : fmt::format("{}: {}. ", value_title(*result.table), summary_of(result));
      part = remark(fmt::format("{}Engine: {}.", value, provenance(result))) + part;
      if (!result.axis) part += plain_table(result);
    }
    if (!item.label.empty() && !part.empty()) html += tag("h4", item.label);
    html += part;
  }
  return html + cut_remark(shown.size(), family.results.size(), "scenario");
}

}  // namespace ftm::driver::report
