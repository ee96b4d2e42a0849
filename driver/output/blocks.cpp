#include "driver/output/blocks.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include <fmt/core.h>

#include "driver/output/grid.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_lines = 25;
constexpr std::size_t most_columns = 4;
constexpr std::string_view rest_hint = "--format csv lists all";

using Group = std::span<const Labelled>;

/// Up to `most` points, or else about `summary` of them at even steps, with both ends.
std::vector<std::size_t> shown_points(std::size_t count, std::size_t most, std::size_t summary) {
  std::size_t step = 1;
  if (count > most) {
    step = (count - 2) / (summary - 1) + 1;
    for (std::size_t gaps = summary + 1; gaps > summary / 2; --gaps) {
      if ((count - 1) % gaps == 0) step = (count - 1) / gaps;
      if ((count - 1) % gaps == 0 && gaps < summary) break;
    }
  }
  std::vector<std::size_t> points;
  for (std::size_t point = 0; point + 1 < count; point += step) points.push_back(point);
  points.push_back(count - 1);
  return points;
}

Unit axis_unit(const Result& result) {
  return round_unit(result.axis->dimension, result.axis->points);
}

std::string point_label(const Unit& unit, double point) {
  return std::isinf(point) ? "forever" : unit.show(point);
}

std::string points_remark(std::size_t shown, std::size_t count) {
  if (shown == count) return "";
  return fmt::format("{} of {}; {}", shown, counted(count, "point"), rest_hint);
}

std::string rows_remark(std::size_t count) {
  if (count <= most_lines) return "";
  return fmt::format("{} of {}; {}", most_lines, counted(count, "row"), rest_hint);
}

std::string titled(const std::string& title, const std::string& remark, const Grid& grid,
                   bool colour) {
  const std::string aside = remark.empty() ? "" : " (" + remark + ")";
  return fmt::format("\n  {}{}\n{}", styled(title, Style::Bold, colour),
                     styled(aside, Style::Dim, colour), grid.render(colour));
}

Unit group_unit(Group group) {
  std::vector<const Result*> results(group.size());
  std::ranges::transform(group, results.begin(), &Labelled::result);
  return common_unit(results);
}

template <class Text>
Grid::Line line_of(std::string first, Group group, Text text) {
  Grid::Line line{std::move(first)};
  for (const Labelled& item : group) line.emplace_back(text(item));
  return line;
}

std::string label_or_value(const Labelled& item) {
  return item.label.empty() ? "value" : item.label;
}
std::string provenance_of(const Labelled& item) { return provenance(*item.result); }

Grid::Line values_at(std::string first, Group group, const Unit& unit, std::size_t point) {
  return line_of(std::move(first), group, [&](const Labelled& item) {
    return unit.show(item.result->points[point], item.result->runs.has_value());
  });
}

std::string render_curves(const std::string& title, Group group, bool colour) {
  const Result& first = *group.front().result;
  const Unit unit = group_unit(group);
  const Unit along = axis_unit(first);
  const std::vector<std::size_t> points = shown_points(first.points.size(), most_lines, 11);
  Grid grid;
  grid.add_header(line_of("at", group, label_or_value));
  for (const std::size_t point : points) {
    grid.add(values_at(point_label(along, first.axis->points[point]), group, unit, point));
  }
  grid.add_header(line_of("engine", group, provenance_of));
  return titled(title, points_remark(points.size(), first.points.size()), grid, colour);
}

/// The rows of causes add up to the value.
bool is_breakdown(const Result& result) {
  return result.table && !result.axis && result.table->columns == std::vector<std::string>{"value"};
}

std::string render_breakdowns(const std::string& title, Group group, bool colour) {
  struct Share {
    double sum = 0;
    std::map<const Result*, Bounded> values;
  };
  std::map<std::string, Share> shares;
  for (const Labelled& item : group) {
    for (const TableRow& row : item.result->table->rows) {
      shares[row.name].sum += row.cells[0][0].value;
      shares[row.name].values[item.result] = row.cells[0][0];
    }
  }
  std::vector<std::pair<std::string, Share>> ranked(shares.begin(), shares.end());
  std::ranges::sort(ranked, {}, [](const auto& entry) {
    return std::pair(-entry.second.sum, std::string_view(entry.first));
  });

  const Unit unit = group_unit(group);
  Grid grid;
  grid.add_header(line_of(group.front().result->table->heading, group, label_or_value));
  for (const auto& entry : std::span(ranked).first(std::min(ranked.size(), most_lines))) {
    grid.add(line_of(entry.first, group, [&](const Labelled& item) {
      const auto found = entry.second.values.find(item.result);
      if (found == entry.second.values.end()) return std::string("-");
      return unit.show(found->second, item.result->runs.has_value());
    }));
  }
  grid.add(values_at("total", group, unit, 0));
  grid.add_header(line_of("engine", group, provenance_of));
  return titled(title, rows_remark(ranked.size()), grid, colour);
}

std::span<const TableRow> shown_rows(const Table& table) {
  return std::span(table.rows).first(std::min(table.rows.size(), most_lines));
}

std::string render_table(const std::string& title, const Result& result, bool colour) {
  const Table& table = *result.table;
  Grid grid;
  Grid::Line header{table.heading};
  header.insert(header.end(), table.columns.begin(), table.columns.end());
  if (!table.rows.empty()) grid.add_header(header);
  for (const TableRow& row : shown_rows(table)) {
    Grid::Line line{row.name};
    for (const auto& cell : row.cells) line.emplace_back(figure(cell[0], result.runs.has_value()));
    grid.add(line);
  }
  const std::string value = figure(result.points[0], result.runs.has_value());
  return titled(fmt::format("{}: {}", title, value),
                joined({provenance(result), rows_remark(table.rows.size())}, "; "), grid, colour);
}

/// The top of a curve, unless it lies at an end, where the summary shows it.
std::string peak_of(const std::vector<Bounded>& curve, const Result& result, const Unit& along) {
  const auto top = std::ranges::max_element(curve, {}, [](const Bounded& point) {
    return std::isnan(point.value) ? -ir::forever : point.value;
  });
  const double ends = std::fmax(curve.front().value, curve.back().value);
  if (!(top->value > ends * (1 + 1e-9)) || std::isnan(curve.front().value)) return "";
  const double at = result.axis->points[static_cast<std::size_t>(top - curve.begin())];
  return fmt::format("{} at {}", plain_number(top->value, 4), point_label(along, at));
}

std::string render_table_of_curves(const std::string& title, const Result& result,
                                   std::size_t column, bool colour) {
  const Table& table = *result.table;
  const bool sampled = result.runs.has_value();
  const Unit along = axis_unit(result);
  const std::vector<std::size_t> points = shown_points(result.points.size(), 6, 5);
  Grid::Line header{table.heading};
  for (const std::size_t point : points) {
    header.emplace_back(point_label(along, result.axis->points[point]));
  }
  std::vector<Grid::Line> lines;
  bool has_peaks = false;
  for (const TableRow& row : shown_rows(table)) {
    const std::vector<Bounded>& curve = row.cells[column];
    Grid::Line& line = lines.emplace_back(Grid::Line{row.name});
    for (const std::size_t point : points) line.emplace_back(figure(curve[point], sampled));
    if (points.size() == curve.size() || sampled) continue;
    has_peaks |= !line.emplace_back(peak_of(curve, result, along)).text.empty();
  }
  if (has_peaks) header.emplace_back("peak");
  Grid grid;
  grid.add_header(header);
  for (Grid::Line& line : lines) grid.add(std::move(line));
  const std::string remark =
      joined({provenance(result), points_remark(points.size(), result.points.size()),
              rows_remark(table.rows.size())},
             "; ");
  return titled(table.columns.size() == 1 ? title : title + ": " + table.columns[column], remark,
                grid, colour);
}

std::string render_alone(const std::string& title, const Labelled& item, bool colour) {
  const std::string full_title = joined({title, item.label}, " = ");
  const Result& result = *item.result;
  if (!result.axis) return render_table(full_title, result, colour);
  std::string out;
  for (std::size_t column = 0; column < result.table->columns.size(); ++column) {
    out += render_table_of_curves(full_title, result, column, colour);
  }
  return out;
}

bool fit_together(const Result& a, const Result& b) {
  if (is_breakdown(a)) return is_breakdown(b);
  return b.axis && !b.table && a.axis->points == b.axis->points;
}

}  // namespace

std::string render_block(const std::string& title, const std::vector<Labelled>& results,
                         bool colour) {
  std::string out;
  for (Group rest = results; !rest.empty();) {
    const Result& first = *rest.front().result;
    std::size_t count = 1;
    if (first.table && !is_breakdown(first)) {
      out += render_alone(title, rest.front(), colour);
    } else {
      const std::size_t most = std::min(rest.size(), most_columns);
      while (count < most && fit_together(first, *rest[count].result)) ++count;
      out += first.table ? render_breakdowns(title, rest.first(count), colour)
                         : render_curves(title, rest.first(count), colour);
    }
    rest = rest.subspan(count);
  }
  return out;
}

}  // namespace ftm::driver
