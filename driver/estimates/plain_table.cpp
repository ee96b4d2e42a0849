#include "driver/estimates/plain_table.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "frontend/units/units.h"
#include "runtime/tables/text.h"

namespace ftm::driver {
namespace {

namespace tables = runtime::tables;

/// A column's name as a key without its unit, and that unit: `Time (days)`, `time_days`, `days`.
struct Heading {
  std::string key;
  std::string whole_key;
  std::optional<ColumnUnit> unit;
  /// What stands in brackets, if that is no unit.
  std::string remark;
};

Heading heading_of(std::string_view name) {
  const std::string whole = tables::column_key(name);
  const std::size_t bracket = name.find_first_of("([");
  if (bracket != std::string_view::npos) {
    const std::string_view inside =
        name.substr(bracket + 1, name.find_first_of(")]", bracket) - bracket - 1);
    const std::string key = tables::column_key(name.substr(0, bracket));
    const std::optional<ColumnUnit> unit = column_unit_named(inside);
    return {key, key, unit, unit ? "" : std::string(inside)};
  }
  const std::size_t gap = name.find_last_of(" _/");
  if (gap == std::string_view::npos) return {whole, whole, column_unit_named(name)};
  const std::optional<ColumnUnit> unit = column_unit_named(name.substr(gap + 1));
  return {unit ? tables::column_key(name.substr(0, gap)) : whole, whole, unit};
}

/// A column's number says nothing of the header.
tables::Wanted wanted_of(const TableHints& hints, ColumnNames likely) {
  tables::Wanted wanted{.likely = {likely.begin(), likely.end()}};
  for (const auto& [flag, name] : hints.columns) {
    if (!std::ranges::all_of(name, tables::is_digit)) wanted.likely.push_back(name);
  }
  return wanted;
}

/// `Total`, `Grand total:`, `Sum 2022`
bool names_a_summary(std::string_view cell) {
  constexpr std::string_view words[] = {
      "total", "totals", "subtotal", "grandtotal", "sum",    "overall", "average", "mean",
      "tot",   "totale", "totaal",   "totaux",     "gesamt", "summe",   "somme",   "suma"};
  const std::string text = tables::folded(cell);
  const std::string first_word = text.substr(0, text.find_first_of(" :.("));
  return std::ranges::count(words, first_word) > 0 || text.ends_with(" total") ||
         text.ends_with("-total") || text.ends_with(" total:");
}

}  // namespace

std::optional<ColumnUnit> column_unit_named(std::string_view word) {
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"hr", "h"},          {"hrs", "h"},         {"d", "day"},   {"yr", "year"},
      {"yrs", "year"},      {"mins", "min"},      {"sec", "s"},   {"kms", "km"},
      {"kilometres", "km"}, {"kilometers", "km"}, {"miles", "mi"}};
  std::string name = tables::folded(tables::trimmed(word));
  for (const auto& [spelling, symbol] : spellings) {
    if (name == spelling) name = symbol;
  }
  const std::optional<frontend::Unit> unit = frontend::find_unit(name);
  if (!unit || !(unit->dimension.matches(frontend::dimensions::time) ||
                 unit->dimension.matches(frontend::dimensions::distance))) {
    return std::nullopt;
  }
  return ColumnUnit{unit->times(1), {unit->dimension.time, unit->dimension.distance}};
}

PlainTable::PlainTable(const std::string& path, const TableHints& hints, ColumnNames likely)
    : hints_(hints),
      table_(tables::open_table(path, wanted_of(hints, likely))),
      taken_(table_.header().size()),
      sums_(taken_.size()) {
  if (taken_.empty()) refuse("the table is empty", "give a header, and a row for each record");
  numbers_.reserve(taken_.size());
  for (std::size_t i = 0; i < taken_.size(); ++i) numbers_.emplace_back(table_, i, hints.decimal);
  for (const auto& [flag, name] : hints.columns) {
    if (name == "none") continue;
    const std::size_t column = named_by_flag(flag, name);
    if (taken_[column]) refuse(fmt::format("two flags name {}", title(column)), "remove one");
    taken_[column] = true;
  }
}

std::size_t PlainTable::named_by_flag(std::string_view flag, const std::string& name) const {
  if (const std::optional<std::size_t> column = table_.find(name)) return *column;
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  if (end == name.data() + name.size() && number >= 1 && number <= taken_.size()) return number - 1;
  std::vector<std::size_t> all(taken_.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = i;
  refuse(fmt::format("there is no column {} for --{}", tables::quoted_cell(name), flag),
         fmt::format("the table has {}", titles(all)));
}

bool PlainTable::is_named(std::size_t column, ColumnNames names) const {
  const Heading heading = heading_of(table_.header()[column]);
  return std::ranges::any_of(names, [&heading](std::string_view name) {
    const std::string key = tables::column_key(name);
    return key == heading.key || key == heading.whole_key;
  });
}

std::optional<std::size_t> PlainTable::take(std::string_view flag, ColumnNames usual) {
  if (const auto hint = hints_.columns.find(flag); hint != hints_.columns.end()) {
    if (hint->second == "none") return std::nullopt;
    return named_by_flag(flag, hint->second);
  }
  std::vector<std::size_t> found = unused();
  std::erase_if(found, [&](std::size_t column) { return !is_named(column, usual); });
  if (found.empty()) return std::nullopt;
  if (found.size() > 1) {
    refuse(fmt::format("{} could each be the column for --{}", titles(found), flag),
           fmt::format("name one with `--{} COLUMN`", flag));
  }
  taken_[found.front()] = true;
  return found.front();
}

std::optional<std::size_t> PlainTable::take_only_column() {
  if (taken_.size() != 1 || taken_.front()) return std::nullopt;
  taken_.front() = true;
  return 0;
}

std::vector<std::size_t> PlainTable::unused() const {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < taken_.size(); ++i) {
    if (!taken_[i]) columns.push_back(i);
  }
  return columns;
}

ColumnUnit PlainTable::unit_of(std::size_t column) const {
  if (hints_.unit) return *hints_.unit;
  const Heading heading = heading_of(table_.header()[column]);
  if (heading.unit) return *heading.unit;
  if (!heading.remark.empty()) {
    refuse(fmt::format("the unit of {} is not known", title(column)),
           "give one, as in `--unit h` or `--unit '1000 km'`");
  }
  const auto has = [&heading](const char* word) { return heading.key.ends_with(word); };
  if (has("distance") || has("mileage") || has("odometer")) return {1, {.distance = 1}};
  return {};
}

std::optional<double> PlainTable::end_in(const ColumnUnit& unit) const {
  if (!hints_.end) return std::nullopt;
  if (hints_.end_unit && hints_.end_unit->dimension != unit.dimension) {
    refuse("one of --end and the table is in time, and the other in distance",
           "give --end without a unit, or the table's unit with --unit");
  }
  return *hints_.end * hints_.end_unit.value_or(unit).size;
}

bool PlainTable::next() {
  while (table_.next()) {
    if (!table_.flaw().empty()) refuse_row(std::string(table_.flaw()), "mend the row");
    if (skips_total()) continue;
    ++rows_;
    return true;
  }
  if (rows_ == 0) refuse("the table has no rows", "give a row for each record");
  return false;
}

bool PlainTable::skips_total() {
  // Further right, the word may describe a failure.
  std::size_t label = 0;
  while (label < taken_.size() && (taken_[label] || cell(label).empty())) ++label;
  if (label == taken_.size() || !names_a_summary(cell(label))) return false;
  bool adds_up = rows_ > 1;
  bool has_sum = false;
  bool is_first = true;
  for (std::size_t column = 0; column < taken_.size(); ++column) {
    if (column < label && !cell(column).empty()) is_first = false;
    if (sums_[column] == 0 || cell(column).empty()) continue;
    const double number = numbers_[column].read().value_or(-1);
    adds_up = adds_up && std::abs(number - sums_[column]) <= 1e-3 * sums_[column];
    has_sum = true;
  }
  if (adds_up && has_sum) {
    skipped_total_ = tables::quoted_cell(cell(label));
    return true;
  }
  if (!is_first) return false;
  refuse_row(fmt::format("{} looks like a summary of other rows, not a record",
                         tables::quoted_cell(cell(label))),
             "remove the row, or give it another name");
}

double PlainTable::amount(std::size_t column) {
  const std::optional<double> number = numbers_[column].read();
  if (number && *number >= 0 && *number < 1e100) {
    sums_[column] += *number;
    return *number + 0.0;
  }
  if (cell(column).empty()) {
    refuse_row(fmt::format("{} is empty", title(column)), "fill it in, or remove the row");
  }
  const char* const defect = !number ? "not a number" : *number < 0 ? "negative" : "too large";
  refuse_row(
      fmt::format("{} in {} is {}", tables::quoted_cell(cell(column)), title(column), defect),
      "mend it, or remove the row");
}

double PlainTable::count(std::size_t column) {
  const double number = amount(column);
  if (number == std::floor(number) && number <= 1e12) return number;
  refuse_row(
      fmt::format("{} in {} is not a count", tables::quoted_cell(cell(column)), title(column)),
      "give a whole number, up to 1e12");
}

std::string PlainTable::title(std::size_t column) const {
  const std::string& name = table_.header()[column];
  return name.empty() ? fmt::format("column {}", column + 1) : tables::quoted_cell(name);
}

std::string PlainTable::titles(const std::vector<std::size_t>& columns) const {
  constexpr std::size_t most_listed = 12;
  std::string text;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (i == most_listed) return fmt::format("{} and {} more", text, columns.size() - i);
    if (i > 0) text += i + 1 == columns.size() ? " and " : ", ";
    text += title(columns[i]);
  }
  return text;
}

void PlainTable::refuse_row(const std::string& cause, std::string cure) const {
  throw tables::TableError(tables::TableError::Kind::Unreadable, place(), cause, std::move(cure));
}

void PlainTable::refuse(const std::string& cause, std::string cure) const {
  throw tables::TableError(tables::TableError::Kind::MissingColumn, whole(), cause,
                           std::move(cure));
}

}  // namespace ftm::driver
