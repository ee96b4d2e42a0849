#include "driver/estimates/table_data.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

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
constexpr std::string_view calendar_names[] = {"month", "date", "period", "week", "year"};

std::vector<std::string_view> joined(std::initializer_list<ColumnNames> lists) {
  std::vector<std::string_view> names;
  for (const ColumnNames list : lists) names.insert(names.end(), list.begin(), list.end());
  return names;
}

struct ColumnUse {
  std::optional<std::size_t> column;
  const char* use;
};

std::string uses_text(const PlainTable& table, std::initializer_list<ColumnUse> uses) {
  std::string text;
  for (const auto& [column, use] : uses) {
    if (column)
      text += fmt::format("{}{} from {}", text.empty() ? "" : ", ", use, table.title(*column));
  }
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
bool holds_totals(const PlainTable& table, std::size_t column, const std::vector<GrowthRow>& rows) {
  const bool is_dated = std::ranges::any_of(
      table.unused(), [&](std::size_t other) { return table.is_named(other, calendar_names); });
  if (is_dated && !std::ranges::is_sorted(rows, {}, &GrowthRow::exposure) &&
      !std::ranges::is_sorted(rows, std::greater(), &GrowthRow::exposure)) {
    return false;
  }
  table.refuse(
      fmt::format("{} may hold the totals so far, or each period's own", table.title(column)),
      "name it with `--time COLUMN` for totals, or else with `--period COLUMN`");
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
  const std::optional<std::size_t> count = table.take("count", failures_names);
  OutcomeColumn outcomes(table);
  const ColumnUnit unit = table.unit_of(exposure);
  GrowthRows data{.is_total = !period,
                  .is_grouped = count && !outcomes.column(),
                  .end = table.end_in(unit),
                  .dimension = unit.dimension};
  while (table.next()) {
    const double failures = count ? table.count(*count) : 1;
    data.rows.push_back(
        {table.amount(exposure) * unit.size, outcomes.failed() ? failures : 0, table.place()});
  }
  outcomes.finish();
  const auto survivors = std::ranges::count(data.rows, 0.0, &GrowthRow::failures);
  if (outcomes.column() && survivors > 1) {
    table.refuse("several rows are not failures, as in a table of separate units",
                 "growth needs the fleet's total exposure at each failure, and one end");
  }
  if (either && data.is_grouped) data.is_total = holds_totals(table, exposure, data.rows);
  const std::string columns =
      uses_text(table, {{exposure, data.is_total ? "totals" : "each period's exposure, in order,"},
                        {count, "failures"},
                        {outcomes.column(), "outcomes"}});
  return {{table.rows(), columns}, std::move(data)};
}

}  // namespace ftm::driver
