#include "driver/estimates/table_data.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "driver/estimates/calendar_columns.h"
#include "runtime/tables/text.h"

namespace ftm::driver {
namespace {

using runtime::Observation;

constexpr std::string_view life_names[] = {"time",
                                           "times",
                                           "t",
                                           "duration",
                                           "age",
                                           "life",
                                           "lifetime",
                                           "ttf",
                                           "hours",
                                           "days",
                                           "km",
                                           "miles",
                                           "distance",
                                           "mileage",
                                           "time to failure",
                                           "failure time",
                                           "operating hours",
                                           "operating time"};
constexpr std::string_view from_names[] = {"from", "left", "lower", "low", "last good", "after"};
constexpr std::string_view to_names[] = {"to", "right", "upper", "high", "found failed", "before"};
constexpr std::string_view weight_names[] = {"count",  "n",    "number",    "quantity", "qty",
                                             "weight", "freq", "frequency", "units"};
constexpr std::string_view late_entry_names[] = {"start", "entry", "truncation", "start time"};

constexpr std::string_view total_names[] = {"end",
                                            "end time",
                                            "period end",
                                            "time",
                                            "times",
                                            "t",
                                            "failure time",
                                            "odometer",
                                            "cumulative",
                                            "cumulated",
                                            "total",
                                            "cumulative time",
                                            "total time",
                                            "cumulative distance",
                                            "total distance",
                                            "cumulative mileage",
                                            "total mileage",
                                            "cum"};
constexpr std::string_view period_names[] = {"duration", "monthly", "monthly distance",
                                             "monthly mileage", "length"};
/// These are totals in a list of failures, and either in a table of counts.
constexpr std::string_view exposure_names[] = {"km",    "miles", "distance",       "mileage",
                                               "hours", "days",  "operating hours"};
constexpr std::string_view failures_names[] = {"failures", "events", "incidents", "count",
                                               "n",        "number", "saf"};

std::vector<std::string_view> joined(std::initializer_list<ColumnNames> lists) {
  std::vector<std::string_view> names;
  for (const ColumnNames list : lists) names.insert(names.end(), list.begin(), list.end());
  return names;
}

struct ColumnUse {
  std::optional<std::size_t> column;
  const char* use;
};

std::string uses_text(const PlainTable& table, std::initializer_list<ColumnUse> uses,
                      const std::vector<std::size_t>& dates = {}) {
  std::string text;
  for (const auto& [column, use] : uses) {
    if (column)
      text += fmt::format("{}{} from {}", text.empty() ? "" : ", ", use, table.title(*column));
  }
  if (!dates.empty()) text += ", dates from " + table.titles(dates);
  if (!table.skipped_total().empty()) text += "; left out: the row " + table.skipped_total();
  const std::vector<std::size_t> unused = table.unused();
  return unused.empty() ? text : fmt::format("{}; not used: {}", text, table.titles(unused));
}

[[noreturn]] void refuse_without_times(const PlainTable& table, std::string_view other_cure) {
  table.refuse(fmt::format("no column of times is found among {}", table.titles(table.unused())),
               fmt::format("name it with `--time COLUMN`, {}", other_cure));
}

bool is_open_end(std::string_view cell) {
  const std::string word = runtime::tables::folded(cell);
  return word.empty() || word == "inf" || word == "infinity" || word == "na" || word == "-";
}

/// An empty start is 0, and an empty end means that the unit was still working.
Observation interval_in(PlainTable& table, std::size_t from, std::size_t to, bool failed) {
  const bool has_start = !is_open_end(table.cell(from));
  const double low = has_start ? table.amount(from) : 0;
  if (is_open_end(table.cell(to))) {
    if (!has_start) table.refuse_row("this row has no time", "fill one in, or remove the row");
    return Observation::after(low);
  }
  const double high = table.amount(to);
  if (high < low || (!failed && high != low)) {
    table.refuse_row(failed ? "this interval ends before it starts"
                            : "this row has an interval of failure, but the unit has not failed",
                     "for a unit that was still working, leave the end empty");
  }
  return failed ? Observation::between(low, high) : Observation::after(low);
}

/// Nothing was seen after the end of observation.
Observation cut_at(Observation seen, double end) {
  return seen.high > end ? Observation::after(std::min(seen.low, end), seen.weight) : seen;
}

bool heading_has(const PlainTable& table, std::size_t column,
                 std::initializer_list<std::string_view> parts) {
  const std::string key = runtime::tables::column_key(table.heading(column));
  return std::ranges::any_of(
      parts, [&key](std::string_view part) { return key.find(part) != std::string::npos; });
}

bool speaks_of_failures(const PlainTable& table, std::size_t column) {
  return heading_has(table, column,
                     {"fail", "fault", "event", "incident", "breakdown", "defect", "count"}) &&
         !heading_has(table, column, {"time", "hour", "km", "mile", "distance", "rate", "code"});
}

/// `cumulative failures`, `failures (cum.)`, `failures to date`
bool counts_so_far(const PlainTable& table, std::size_t column) {
  return heading_has(table, column, {"cum", "todate", "sofar", "running"});
}

std::optional<std::size_t> cumulative_count_in(const PlainTable& table) {
  for (const std::size_t column : table.unused()) {
    if (speaks_of_failures(table, column) && counts_so_far(table, column)) return column;
  }
  return std::nullopt;
}

void refuse_misleading_columns(const PlainTable& table, bool has_outcomes) {
  for (const std::size_t column : table.unused()) {
    if (table.is_named(column, late_entry_names) && !table.is_flagged("time")) {
      table.refuse(fmt::format("{} suggests that units were not watched from new, which a fit "
                               "cannot allow for",
                               table.title(column)),
                   "if the times are ages all the same, name their column with `--time COLUMN`");
    }
    if (table.is_named(column, failures_names) && !has_outcomes && !table.is_flagged("count")) {
      table.refuse(
          fmt::format("{} may count units, outcomes or a fleet's failures", table.title(column)),
          "name it with `--count COLUMN` or `--failed COLUMN`, or fit `--law crow-amsaa`");
    }
  }
}

/// A column such as `km` beside counts holds either totals or each period's own.
bool holds_totals(const PlainTable& table, std::size_t column, const std::vector<GrowthRow>& rows,
                  bool is_dated) {
  if (is_dated && !std::ranges::is_sorted(rows, {}, &GrowthRow::exposure) &&
      !std::ranges::is_sorted(rows, std::greater(), &GrowthRow::exposure)) {
    return false;
  }
  table.refuse(
      fmt::format("{} may hold the totals so far, or each period's own", table.title(column)),
      "name it with `--time COLUMN` for totals, or else with `--period COLUMN`");
}

[[noreturn]] void refuse_period(const GrowthRow& row, const std::string& cause, std::string cure) {
  using runtime::tables::TableError;
  throw TableError(TableError::Kind::Unreadable, row.place, cause, std::move(cure));
}

/// Puts the rows in order of their dates. Counts of one date, such as each train's, are added up.
void order_by_date(GrowthRows& data, const std::vector<std::size_t>& ranks, bool is_cumulative) {
  std::vector<std::size_t> order(ranks.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  if (std::ranges::is_sorted(ranks, std::greater()) && ranks.front() != ranks.back()) {
    std::ranges::reverse(order);
  }
  std::ranges::stable_sort(order, {}, [&ranks](std::size_t row) { return ranks[row]; });
  std::vector<GrowthRow> rows;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const GrowthRow& row = data.rows[order[i]];
    const bool is_same = i > 0 && ranks[order[i]] == ranks[order[i - 1]];
    if (data.is_total && i > 0 &&
        (is_same ? row.exposure != rows.back().exposure : row.exposure < rows.back().exposure)) {
      refuse_period(
          row, is_same ? "this date has two totals" : "this total is below an earlier one",
          "a total is that of the whole fleet; for each row's own, use `--period COLUMN`");
    }
    if (is_same && is_cumulative) {
      refuse_period(row, "this date has two cumulative counts",
                    "give each row's own failures instead");
    }
    if (!is_same || !data.is_grouped) {
      rows.push_back(row);
      continue;
    }
    rows.back().failures += row.failures;
    if (!data.is_total) rows.back().exposure += row.exposure;
  }
  data.rows = std::move(rows);
}

/// From the failures so far to each row's own.
void take_differences(GrowthRows& data) {
  if (data.is_total) {
    std::ranges::sort(data.rows, {},
                      [](const GrowthRow& row) { return std::pair(row.exposure, row.failures); });
  }
  double before = 0;
  for (GrowthRow& row : data.rows) {
    if (row.failures < before) {
      refuse_period(row, "this cumulative count is below an earlier one",
                    "give the whole fleet's failures so far, or each row's own as `failures`");
    }
    row.failures -= std::exchange(before, row.failures);
  }
  // It only numbers a list of failures.
  const auto is_one = [](const GrowthRow& row) { return row.failures == 1; };
  if (std::ranges::all_of(data.rows, is_one)) data.is_grouped = false;
}

/// A last row of sums that has no label.
void refuse_bare_total(const std::vector<GrowthRow>& rows) {
  GrowthRow sum;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    sum.exposure += rows[i].exposure;
    sum.failures += rows[i].failures;
  }
  if (rows.size() > 3 && sum.failures > 0 && sum.failures == rows.back().failures &&
      std::abs(sum.exposure - rows.back().exposure) <= 1e-9 * sum.exposure) {
    refuse_period(rows.back(), "this row is the sum of those before it",
                  "remove it; if it is a period, number the rows in a column `period`");
  }
}

/// Without counts each row is one failure, which a column such as `breakdowns` belies.
void refuse_unread_counts(const PlainTable& table, const std::vector<std::size_t>& suspects) {
  if (suspects.empty()) return;
  table.refuse(fmt::format("{} may count the failures", table.title(suspects.front())),
               "name each row's own count with `--count COLUMN`, or head a running one `cumulative "
               "failures`; if each row is one failure, write `--count none`");
}

/// Reads the rows as they stand.
void read_periods(PlainTable& table, std::size_t exposure, std::optional<std::size_t> count,
                  OutcomeColumn& outcomes, CalendarColumns& calendar, GrowthRows& data) {
  const double size = table.unit_of(exposure).size;
  std::vector<std::size_t> suspects;
  if (!count && !outcomes.column() && !table.is_flagged("count")) suspects = table.unused();
  std::erase_if(suspects, [&](std::size_t column) { return !speaks_of_failures(table, column); });
  bool only_numbers_rows = true;
  while (table.next()) {
    const double failures = count ? table.count(*count) : 1;
    data.rows.push_back(
        {table.amount(exposure) * size, outcomes.failed() ? failures : 0, table.place()});
    calendar.read();
    std::erase_if(suspects, [&](std::size_t column) {
      return !std::ranges::all_of(table.cell(column), runtime::tables::is_digit);
    });
    for (const std::size_t column : suspects) {
      const std::string_view cell = table.cell(column);
      if (!cell.empty() && cell != std::to_string(table.rows())) only_numbers_rows = false;
    }
  }
  if (!only_numbers_rows) refuse_unread_counts(table, suspects);
  outcomes.finish();
  const auto survivors = std::ranges::count(data.rows, 0.0, &GrowthRow::failures);
  if (outcomes.column() && survivors > 1) {
    table.refuse("several rows are not failures, as in a table of separate units",
                 "growth needs the fleet's total exposure at each failure, and one end");
  }
}

}  // namespace

LifeTable read_life_table(const std::string& path, const TableHints& hints) {
  PlainTable table(path, hints, joined({life_names, from_names, to_names}));
  std::optional<std::size_t> from;
  std::optional<std::size_t> to;
  std::optional<std::size_t> time;
  if (!table.is_flagged("time")) {
    from = table.take("from", from_names);
    to = table.take("to", to_names);
  }
  if (from.has_value() != to.has_value()) {
    table.refuse(fmt::format("{} is one end of an interval, and the other has no column",
                             table.title(from ? *from : *to)),
                 "name both with --from and --to, or exact times with --time");
  }
  if (!from) time = table.take("time", life_names);
  if (!from && !time) time = table.take_only_column();
  if (!from && !time) refuse_without_times(table, "or intervals with --from and --to");
  const std::optional<std::size_t> weight = table.take("count", weight_names);
  OutcomeColumn outcomes(table);
  refuse_misleading_columns(table, outcomes.column().has_value());
  const std::optional<std::size_t> running = weight ? weight : cumulative_count_in(table);
  if (running && counts_so_far(table, *running) && !outcomes.column() &&
      !table.is_flagged("count")) {
    table.refuse(fmt::format("{} counts the failures so far", table.title(*running)),
                 "fit `--law crow-amsaa`; if each row is one unit, write `--count none`");
  }
  const ColumnUnit unit = table.unit_of(time ? *time : *from);
  if (to && table.unit_of(*to) != unit) {
    table.refuse("the two ends of the intervals have different units", "give both in one unit");
  }
  const std::optional<double> end = table.end_in(unit);

  std::vector<Observation> observations;
  while (table.next()) {
    const bool failed = outcomes.failed();
    Observation seen;
    if (from) {
      seen = interval_in(table, *from, *to, failed);
    } else if (end && table.cell(*time).empty() && !(failed && outcomes.column())) {
      seen = Observation::after(*end / unit.size);
    } else {
      seen = (failed ? Observation::exactly : Observation::after)(table.amount(*time), 1);
    }
    seen = {seen.low * unit.size, seen.high * unit.size, weight ? table.count(*weight) : 1};
    observations.push_back(end ? cut_at(seen, *end) : seen);
  }
  outcomes.finish();
  const std::string columns = uses_text(table, {{time, "times"},
                                                {from, "starts"},
                                                {to, "ends"},
                                                {outcomes.column(), "outcomes"},
                                                {weight, "counts"}});
  return {{table.rows(), columns}, runtime::LifeData(std::move(observations)), unit.dimension};
}

GrowthTable read_growth_table(const std::string& path, const TableHints& hints) {
  PlainTable table(path, hints,
                   joined({total_names, period_names, exposure_names, failures_names}));
  std::optional<std::size_t> total;
  std::optional<std::size_t> period;
  std::optional<std::size_t> either;
  if (!table.is_flagged("period")) total = table.take("time", total_names);
  if (!total) period = table.take("period", period_names);
  if (!total && !period) either = table.take("time", exposure_names);
  if (!total && !period && !either) total = table.take_only_column();
  if (!total && !period && !either) {
    refuse_without_times(table, "or each period's own exposure with `--period COLUMN`");
  }
  const std::size_t exposure = total ? *total : period ? *period : *either;
  std::optional<std::size_t> count = table.take("count", failures_names);
  if (!count && !table.is_flagged("count")) count = cumulative_count_in(table);
  if (count) table.mark_used(*count);
  const bool is_cumulative = count && counts_so_far(table, *count);
  OutcomeColumn outcomes(table);
  if (is_cumulative && outcomes.column()) {
    table.refuse(fmt::format("{} and {} both tell of failures", table.title(*count),
                             table.title(*outcomes.column())),
                 "write `--count none` or `--failed none`");
  }
  CalendarColumns calendar(table);
  const ColumnUnit unit = table.unit_of(exposure);
  const bool is_grouped = count && !outcomes.column();
  GrowthRows data{.is_total = total || (either && !is_grouped),
                  .is_grouped = is_grouped,
                  .end = table.end_in(unit),
                  .dimension = unit.dimension};
  read_periods(table, exposure, count, outcomes, calendar, data);
  // Totals have an order of their own, but dates show if they are each train's.
  std::vector<std::size_t> ranks;
  if (!data.is_total || is_grouped) ranks = calendar.ranks(!data.is_total);
  const bool has_own_order = data.is_total && table.unused().empty() &&
                             std::ranges::is_sorted(ranks) &&
                             std::ranges::is_sorted(data.rows, {}, &GrowthRow::exposure);
  if (!ranks.empty() && !has_own_order) order_by_date(data, ranks, is_cumulative);
  if (either && is_grouped)
    data.is_total = holds_totals(table, exposure, data.rows, !ranks.empty());
  if (ranks.empty() && is_grouped && !data.is_total) refuse_bare_total(data.rows);
  if (is_cumulative) take_differences(data);
  const std::vector<std::size_t>& dates = calendar.used();
  const std::string columns =
      uses_text(table,
                {{exposure, data.is_total   ? "totals"
                            : dates.empty() ? "each period's exposure, in order,"
                                            : "each period's exposure"},
                 {count, is_cumulative ? "failures so far" : "failures"},
                 {outcomes.column(), "outcomes"}},
                dates);
  return {{table.rows(), columns}, std::move(data)};
}

}  // namespace ftm::driver
