#include "runtime/tables/table.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "runtime/tables/header.h"
#include "runtime/tables/workbook.h"

namespace ftm::runtime::tables {

Table Table::follow(int descriptor, std::string name, const Wanted& wanted) {
  Table table;
  table.place_.file = name;
  table.start_text(std::make_unique<Delimited>(Decoder(descriptor, std::move(name)), false),
                   wanted);
  return table;
}

void Table::start_text(std::unique_ptr<Delimited> text, const Wanted& wanted) {
  Header header = find_header(*text, wanted, place_);
  text->set_separator(header.separator);
  text->forget_the_past();
  header_ = std::move(header.names);
  separator_ = header.separator;
  source_ = std::move(text);
}

void Table::start_sheet(const Workbook& workbook, std::size_t sheet, const Wanted& wanted) {
  Header header = find_sheet_header(*workbook.rows(sheet), wanted, place_);
  header_ = std::move(header.names);
  source_ = workbook.rows(sheet);
  for (std::size_t i = 0; i < header.rows; ++i) source_->next(row_);
}

std::optional<std::size_t> Table::find(std::string_view name) const {
  // Two columns such as `id` and `ID` can be told apart by their exact names.
  if (std::ranges::count(header_, name) == 1) {
    return static_cast<std::size_t>(std::ranges::find(header_, name) - header_.begin());
  }
  const std::string key = column_key(name);
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < header_.size(); ++i) {
    if (column_key(header_[i]) != key) continue;
    if (found) {
      throw TableError(
          TableError::Kind::MissingColumn, place_,
          fmt::format("columns {} and {} are both named {}", *found + 1, i + 1, quoted_cell(name)),
          "rename one of them");
    }
    found = i;
  }
  return found;
}

std::size_t Table::column(std::string_view name) const {
  if (const std::optional<std::size_t> found = find(name)) return *found;
  throw missing_column(std::string(name), header_, place_);
}

bool Table::repeats_header() const {
  for (std::size_t i = 0; i < header_.size(); ++i) {
    if (cell(i) != header_[i]) return false;
  }
  return true;
}

bool Table::next() {
  const auto is_empty_from = [this](std::size_t first) {
    while (first < row_.size && cell(first).empty()) ++first;
    return first >= row_.size;
  };
  while (source_->next(row_)) {
    if (!row_.flaw.empty()) return true;
    const std::string_view first = row_.cell(0);
    if (first.empty() && is_empty_from(1)) {
      ++empty_rows_;
    } else if (!header_.empty() && (first.empty() || first[0] == header_[0][0]) &&
               repeats_header()) {
      ++repeated_headers_;
    } else {
      // In text, a spare separator has moved the cells after it. In a sheet, it is a side note.
      if (row_.size > header_.size() && place_.sheet.empty() && !is_empty_from(header_.size())) {
        row_.flaw = "more cells than the header has";
      }
      return true;
    }
  }
  return false;
}

std::optional<Table> Table::from_the_start() const {
  return reopen_ ? std::optional(reopen_()) : std::nullopt;
}

TableFile::TableFile(std::string path) : path_(std::move(path)) {
  const std::string start = first_bytes(path_);
  if (start.starts_with("\xD0\xCF\x11\xE0")) {
    throw TableError(TableError::Kind::Unreadable, {path_},
                     "it is an old .xls workbook, or one with a password",
                     "save it as .xlsx without a password, or as CSV");
  }
  if (start.starts_with("PK\x03\x04")) {
    workbook_ = std::make_shared<const Workbook>(path_);
    sheets_ = workbook_->sheet_names();
  } else {
    sheets_.emplace_back();
  }
}

Table TableFile::open(std::size_t sheet, const Wanted& wanted) const {
  Table table;
  table.place_ = {path_, sheets_.at(sheet)};
  table.reopen_ = [file = *this, sheet, wanted] { return file.open(sheet, wanted); };
  if (workbook_) {
    table.start_sheet(*workbook_, sheet, wanted);
  } else {
    table.start_text(std::make_unique<Delimited>(Decoder(path_), true), wanted);
  }
  return table;
}

Table open_table(const std::string& path, const Wanted& wanted) {
  const TableFile file(path);
  std::optional<std::size_t> chosen;
  for (std::size_t sheet = 0; file.sheets().size() > 1 && sheet < file.sheets().size(); ++sheet) {
    if (file.open(sheet, {}).header().empty()) continue;
    if (chosen) {
      throw TableError(
          TableError::Kind::Unreadable, {path},
          fmt::format("both the sheets {} and {} have something in them",
                      quoted_cell(file.sheets()[*chosen]), quoted_cell(file.sheets()[sheet])),
          "save the one to read as a file of its own");
    }
    chosen = sheet;
  }
  return file.open(chosen.value_or(0), wanted);
}

}  // namespace ftm::runtime::tables
