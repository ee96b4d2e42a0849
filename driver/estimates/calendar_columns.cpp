#include "driver/estimates/calendar_columns.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <utility>

#include <fmt/core.h>

#include "runtime/tables/dates.h"
#include "runtime/tables/text.h"

namespace ftm::driver {
namespace {

namespace tables = runtime::tables;

constexpr std::pair<std::string_view, std::optional<int>> calendar_names[] = {
    {"year", std::nullopt}, {"quarter", 4},           {"month", 12},
    {"week", 53},           {"period", std::nullopt}, {"date", std::nullopt}};

/// For each row, a number that grows with time.
struct DateKeys {
  std::vector<std::int64_t> values;
  /// They include the year.
  bool is_whole = false;
  /// Such as `Q3`, which may well come round again.
  bool is_label = false;
};

std::vector<std::size_t> ranks_of(const std::vector<std::int64_t>& values) {
  std::vector<std::int64_t> sorted = values;
  std::ranges::sort(sorted);
  std::vector<std::size_t> ranks;
  ranks.reserve(values.size());
  for (const std::int64_t value : values) {
    ranks.push_back(
        static_cast<std::size_t>(std::ranges::lower_bound(sorted, value) - sorted.begin()));
  }
  return ranks;
}

std::optional<tables::WrittenDate> date_in(const std::string& cell) {
  if (std::ranges::all_of(cell, tables::is_digit)) return std::nullopt;
  if (auto date = tables::parse_date(cell)) return date;
  // A spreadsheet shows a month as `Jan-22`.
  return tables::is_digit(cell.front()) ? std::nullopt : tables::parse_date("1-" + cell);
}

/// `01/02/2022` may be read either way, as long as the rows come out in one order.
std::optional<DateKeys> keys_of_dates(const std::vector<std::string>& cells) {
  std::vector<tables::WrittenDate> dates;
  tables::DateOrders orders = tables::any_order;
  tables::DateOrders usual = tables::any_order & ~only(tables::DateOrder::YearFirst);
  for (const std::string& cell : cells) {
    const std::optional<tables::WrittenDate> date = date_in(cell);
    if (!date) return std::nullopt;
    dates.push_back(*date);
    orders &= date->orders;
    usual &= date->usual;
  }
  if ((orders & usual) != 0) orders &= usual;
  std::optional<DateKeys> keys;
  for (const auto order :
       {tables::DateOrder::DayFirst, tables::DateOrder::MonthFirst, tables::DateOrder::YearFirst}) {
    if ((orders & only(order)) == 0) continue;
    DateKeys read{.is_whole = true};
    for (const tables::WrittenDate& date : dates) {
      read.values.push_back(date.midnight(only(order)).value_or(0) + date.time_of_day);
    }
    if (keys && ranks_of(keys->values) != ranks_of(read.values)) return std::nullopt;
    keys = std::move(read);
  }
  return keys;
}

std::optional<DateKeys> keys_of_month_names(const std::vector<std::string>& cells) {
  DateKeys keys;
  for (const std::string& cell : cells) {
    if (cell.empty() || std::ranges::any_of(cell, tables::is_digit)) return std::nullopt;
    const std::optional<tables::WrittenDate> date = tables::parse_date(cell + " 1970");
    const auto midnight = date ? date->midnight(tables::any_order) : std::nullopt;
    if (!midnight) return std::nullopt;
    keys.values.push_back(1 + (*midnight / tables::one_day + 15) * 12 / 365);
  }
  return keys;
}

/// `7`, `M7`, `2022-W07` or `Q3 2022`, with the same letters and signs in each row.
std::optional<DateKeys> keys_of_numbers(const std::vector<std::string>& cells) {
  DateKeys keys;
  std::string first_form;
  for (const std::string& cell : cells) {
    std::string form;
    std::vector<std::string> numbers;
    for (const char letter : tables::folded(cell)) {
      if (!tables::is_digit(letter)) {
        form += letter;
        continue;
      }
      if (!form.ends_with('0')) {
        form += '0';
        numbers.emplace_back();
      }
      numbers.back() += letter;
    }
    if (first_form.empty()) first_form = form;
    if (form != first_form || numbers.empty() || numbers.size() > 2) return std::nullopt;
    keys.is_whole = numbers.size() == 2;
    keys.is_label = !keys.is_whole && form != "0";
    if (keys.is_whole && numbers[1].size() == 4) std::swap(numbers[0], numbers[1]);
    if (keys.is_whole ? numbers[0].size() != 4 || numbers[1].size() > 3 : numbers[0].size() > 15) {
      return std::nullopt;
    }
    const std::int64_t first = std::stoll(numbers[0]);
    keys.values.push_back(keys.is_whole ? 1000 * first + std::stoll(numbers[1]) : first);
  }
  return keys;
}

/// Months without their year may run over New Year, and are then in the order of the rows. Gives
/// whether their order is clear.
bool unwind(DateKeys& keys, std::optional<int> cycle, bool has_other_columns) {
  std::vector<std::int64_t>& values = keys.values;
  if (keys.is_whole || std::ranges::is_sorted(values)) return true;
  if (!cycle || std::ranges::max(values) > *cycle) {
    return !keys.is_label || std::ranges::is_sorted(values, std::greater());
  }
  bool leaps = false;
  std::vector<std::int64_t> unwound{0};
  for (std::size_t i = 1; i < values.size(); ++i) {
    const std::int64_t step = values[i] - values[i - 1];
    leaps = leaps || 2 * std::abs(step) >= *cycle;
    unwound.push_back(unwound.back() + (step + *cycle) % *cycle);
  }
  if (!leaps) return true;
  values = std::move(unwound);
  const auto is_far = [&](std::int64_t one, std::int64_t next) {
    return next - one > std::max(*cycle / 6, 1);
  };
  // A second round may be another year, or another train.
  return std::ranges::adjacent_find(values, is_far) == values.end() &&
         (values.back() < *cycle || !has_other_columns);
}

}  // namespace

CalendarColumns::CalendarColumns(PlainTable& table) : table_(table) {
  const std::vector<std::size_t> columns = table.unused();
  for (const auto& [name, cycle] : calendar_names) {
    for (const std::size_t column : columns) {
      if (table.is_named(column, {&name, 1})) candidates_.push_back({column, cycle, true, {}});
    }
  }
  if (!candidates_.empty()) return;
  for (const std::size_t column : columns) candidates_.push_back({column, {}, false, {}});
}

void CalendarColumns::read() {
  for (Candidate& one : candidates_) one.cells.emplace_back(table_.cell(one.column));
  std::erase_if(candidates_,
                [](const Candidate& one) { return !one.is_named && !date_in(one.cells.back()); });
}

std::vector<std::size_t> CalendarColumns::ranks(bool needed) {
  if (!candidates_.empty() && !candidates_.front().is_named) candidates_.resize(1);
  std::vector<std::size_t> ranks;
  for (const Candidate& one : candidates_) {
    std::optional<DateKeys> keys = keys_of_dates(one.cells);
    if (!keys) keys = keys_of_month_names(one.cells);
    if (!keys) keys = keys_of_numbers(one.cells);
    const bool has_others = table_.unused().size() > candidates_.size();
    if (!keys || (ranks.empty() && !unwind(*keys, one.cycle, has_others))) {
      used_.clear();
      if (!needed) return {};
      table_.refuse(
          fmt::format("{} does not make the order of the rows clear", table_.title(one.column)),
          "give each row its date with the year first, as in 2022-03, or number the "
          "periods from 1");
    }
    used_.push_back(one.column);
    const std::vector<std::size_t> finer = ranks_of(keys->values);
    ranks.resize(finer.size());
    for (std::size_t row = 0; row < ranks.size(); ++row) {
      keys->values[row] = static_cast<std::int64_t>(ranks[row] * ranks.size() + finer[row]);
    }
    ranks = ranks_of(keys->values);
  }
  for (const std::size_t column : used_) table_.mark_used(column);
  return ranks;
}

}  // namespace ftm::driver
