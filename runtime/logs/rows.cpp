#include "runtime/logs/rows.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace ftm::runtime::logs {
namespace {

constexpr std::string_view left_out = "left out by `keep` or `drop`";

void want_column(const Column& column, std::vector<std::string>& names) {
  if (column.kind == Column::Kind::Named && std::ranges::count(names, column.name) == 0) {
    names.push_back(column.name);
  }
}

void want_columns_of(const Condition& condition, std::vector<std::string>& names) {
  if (condition.kind > Condition::Kind::Not) want_column(condition.column, names);
  for (const Condition& operand : condition.operands) want_columns_of(operand, names);
}

bool is_chosen(const Source& source, const std::string& sheet) {
  return source.sheets.empty() || sheet.empty() ||
         std::ranges::any_of(source.sheets, [&](const std::string& pattern) {
           return tables::fits_pattern(tables::folded(sheet), tables::folded(pattern));
         });
}

/// Hands over the tables that have anything in them. Gives the sheets that hold something else.
std::vector<tables::Place> visit_tables(const Source& source,
                                        const std::function<void(tables::Table&)>& visit) {
  const tables::Wanted wanted = wanted_by(source);
  std::vector<tables::Place> others;
  for (const std::string& path : source.files) {
    const tables::TableFile file(path);
    std::optional<tables::TableError> refusal;
    bool found = false;
    for (std::size_t sheet = 0; sheet < file.sheets().size(); ++sheet) {
      if (!is_chosen(source, file.sheets()[sheet])) continue;
      std::optional<tables::Table> table;
      try {
        table = file.open(sheet, wanted);
      } catch (const tables::TableError& error) {
        if (error.kind != tables::TableError::Kind::OtherTable) throw;
        if (!refusal) refusal = error;
        others.push_back({path, file.sheets()[sheet]});
        continue;
      }
      found = found || !table->header().empty();
      if (!table->header().empty()) visit(*table);
    }
    if (found) continue;
    if (refusal) throw std::move(*refusal);
    const bool has_sheet = std::ranges::any_of(
        file.sheets(), [&](const std::string& sheet) { return is_chosen(source, sheet); });
    throw tables::TableError(
        tables::TableError::Kind::Unreadable, {path},
        has_sheet ? "it is empty" : "it has none of the sheets that `sheets` names",
        has_sheet ? "export it again, or remove it"
                  : "its first sheet is " + tables::quoted_cell(file.sheets().front()));
  }
  return others;
}

/// What the dates of all the files say together; nothing new if they disagree.
tables::DateOrders orders_in_all(const Source& source) {
  tables::DateOrders orders = tables::any_order;
  visit_tables(source, [&](const tables::Table& table) {
    for (const std::string_view role : {"time", "end"}) {
      const auto columns = source.roles.find(role);
      if (columns == source.roles.end()) continue;
      const std::optional<std::size_t> index = Cell(table, columns->second.front()).index();
      std::optional<tables::Table> again = table.from_the_start();
      if (index && again) orders &= tables::orders_in(*again, *index);
    }
  });
  if (orders != 0) return orders;
  return tables::any_order;
}

/// Throws if they are most of the log: what is left would pass for a fleet with few alarms.
void doubt_faulty_rows(const Source& source, Reading& reading) {
  constexpr const char* cure = "mend such rows, or leave them out with `keep when` or `drop when`";
  for (const Ledger::Drop& drop : reading.rows.dropped) {
    if (drop.example.empty()) continue;
    const std::string loss = fmt::format("{} ({}); the first is {}", counted(drop.rows, "row"),
                                         drop.reason, drop.example);
    if (drop.rows > reading.rows.used()) {
      throw tables::TableError(tables::TableError::Kind::Unreadable, {source.name},
                               "most of this log cannot be used: " + loss, cure);
    }
    reading.doubts.push_back(
        {Doubt::Kind::BadRows, fmt::format("`{}` loses {}", source.name, loss), cure});
  }
}

}  // namespace

tables::Wanted wanted_by(const Source& source) {
  tables::Wanted wanted;
  for (const auto& [role, columns] : source.roles) {
    for (const Column& column : columns) want_column(column, wanted.required);
  }
  want_columns_of(source.keep, wanted.required);
  want_columns_of(source.corrective, wanted.required);
  for (const Offset& offset : source.offsets) want_columns_of(offset.when, wanted.required);
  return wanted;
}

Rows::Role::Role(const Source& source, const tables::Table& table,
                 const std::vector<Column>& columns) {
  std::vector<std::size_t> indexes;
  for (const Column& column : columns) {
    if (const auto index = cells_.emplace_back(table, column).index()) indexes.push_back(*index);
  }
  if (indexes.size() < columns.size()) return;
  numbers_.emplace(table, indexes.front(), source.times.decimal);
  times_.emplace(table, std::move(indexes), source.times);
}

std::string_view Rows::Role::joined() {
  std::size_t size = 0;
  for (const Cell& cell : cells_) {
    const std::string_view part = cell.text();
    if (joined_.size() <= size + part.size()) joined_.resize(2 * (size + part.size() + 1));
    for (const char byte : part) joined_[size++] = byte;
    joined_[size++] = ':';
  }
  return {joined_.data(), size == cells_.size() ? 0 : size - 1};
}

std::optional<double> Rows::Role::number() {
  return numbers_ ? numbers_->read() : tables::parse_number(text(), tables::DecimalMark::Unknown);
}

Rows::Rows(const Source& source, tables::Table& table, Ledger& ledger)
    : source_(source),
      table_(table),
      ledger_(ledger),
      keep_(source.keep, table, source.times),
      corrective_(source.corrective, table, source.times),
      offsets_used_(source.offsets.size()) {
  for (const Offset& offset : source.offsets)
    offsets_.emplace_back(offset.when, table, source.times);
}

std::optional<Rows::Role> Rows::role(std::string_view name) const {
  const auto columns = source_.roles.find(name);
  if (columns == source_.roles.end()) return std::nullopt;
  return Role(source_, table_, columns->second);
}

void Rows::count_blank_rows() {
  const auto count = [this](std::string_view reason, std::uint64_t now, std::uint64_t& before) {
    ledger_.read += now - before;
    ledger_.drop(reason, now - before);
    before = now;
  };
  count("empty", table_.empty_rows(), empty_rows_);
  count("a repeat of the header", table_.repeated_headers(), repeated_headers_);
}

void Rows::count_filtered() {
  if (filtered_) {
    ++ledger_.dropped[*filtered_].rows;
    return;
  }
  ledger_.drop(left_out, 1);
  const auto entry = std::ranges::find(ledger_.dropped, left_out, &Ledger::Drop::reason);
  filtered_ = static_cast<std::size_t>(entry - ledger_.dropped.begin());
}

bool Rows::passes_filters() {
  try {
    if (keep_.holds()) return true;
    count_filtered();
    if (on_filtered) on_filtered();
  } catch (const UnfitCell& error) {
    reject("a cell that `keep` or `drop` cannot compare", {});
    if (on_flaw) on_flaw(error.what());
  }
  return false;
}

bool Rows::next() {
  while (table_.next()) {
    ++ledger_.read;
    if (!table_.flaw().empty()) {
      reject(table_.flaw(), table_.cell(0));
      if (on_flaw) on_flaw(table_.flaw());
    } else if (keep_.always_holds() || passes_filters()) {
      return true;
    }
  }
  count_blank_rows();
  return false;
}

bool Rows::time(Role& role, tables::Moment& moment) {
  if (role.times_) {
    if (!role.times_->read(moment)) return false;
  } else if (const auto named = tables::parse_moment(role.text(), source_.times)) {
    moment = *named;
  } else {
    return false;
  }
  for (std::size_t i = 0; i < offsets_.size(); ++i) {
    if (!offsets_[i].holds()) continue;
    moment.time += source_.offsets[i].amount;
    offsets_used_[i] = true;
  }
  return moment.time >= tables::earliest_time && moment.time < tables::latest_time;
}

std::optional<Doubt> Rows::near_miss() const {
  std::optional<Doubt> doubt = keep_.near_miss();
  if (!doubt) doubt = corrective_.near_miss();
  for (std::size_t i = 0; !doubt && i < offsets_.size(); ++i) doubt = offsets_[i].near_miss();
  return doubt;
}

void Rows::reject(std::string_view reason, std::string_view cell) {
  std::string example;
  if (!ledger_.has(reason)) {
    example = table_.place().text() + (cell.empty() ? "" : ", " + tables::quoted_cell(cell));
  }
  ledger_.drop(reason, 1, std::move(example));
}

Reading read_rows(const Source& source, const std::function<void(Rows&)>& read) {
  Source settled = source;
  std::optional<tables::DateOrders> orders;
  settled.times.orders_elsewhere = [&] {
    return orders ? *orders : *(orders = orders_in_all(source));
  };
  Reading reading;
  std::string guessed;
  std::optional<Doubt> near_miss;
  std::vector<bool> offsets_used(source.offsets.size());
  const std::vector<tables::Place> others = visit_tables(source, [&](tables::Table& table) {
    Rows rows(settled, table, reading.rows);
    read(rows);
    if (!near_miss) near_miss = rows.near_miss();
    for (std::size_t i = 0; i < offsets_used.size(); ++i) {
      if (rows.offsets_used()[i]) offsets_used[i] = true;
    }
    if (guessed.empty() && table.guessed_encoding()) guessed = table.file();
  });
  if (!others.empty()) {
    reading.doubts.push_back(
        {Doubt::Kind::BadRows,
         fmt::format("{} not read, for lack of any column of `{}`; the first is {}",
                     others.size() == 1 ? "1 sheet is" : counted(others.size(), "sheet") + " are",
                     source.name, others.front().text()),
         "name the sheets to read, as in `sheets = \"TSR *\"`"});
  }
  if (!guessed.empty()) {
    reading.doubts.push_back(
        {Doubt::Kind::Encoding,
         fmt::format("`{}` is not in UTF-8, and is read as Windows-1252", guessed),
         "if that changes a name or code that the model uses, save it as UTF-8"});
  }
  if (near_miss) reading.doubts.push_back(std::move(*near_miss));
  if (const auto idle = std::find(offsets_used.begin(), offsets_used.end(), false);
      idle != offsets_used.end() && reading.rows.used() > 0) {
    reading.doubts.push_back({Doubt::Kind::Spelling,
                              fmt::format("offset number {} of `{}` applies to no row",
                                          idle - offsets_used.begin() + 1, source.name),
                              "check its condition against the cells"});
  }
  doubt_faulty_rows(source, reading);
  return reading;
}

}  // namespace ftm::runtime::logs
