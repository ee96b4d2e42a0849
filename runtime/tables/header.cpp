#include "runtime/tables/header.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "runtime/tables/dates.h"
#include "runtime/tables/numbers.h"

namespace ftm::runtime::tables {
namespace {

constexpr std::size_t rows_searched = 200;
/// A comma is the last resort, since it also stands in numbers and sentences.
constexpr std::string_view separators = "\t;|,";

using Cells = std::vector<std::string>;

Cells cells_of(const Row& row) {
  Cells cells;
  for (std::size_t i = 0; i < row.size && row.flaw.empty(); ++i) cells.emplace_back(row.cell(i));
  return cells;
}

std::size_t filled(const Cells& cells) {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
}

bool is_value(const std::string& cell) {
  return parse_number(cell, DecimalMark::Point) || parse_number(cell, DecimalMark::Comma) ||
         parse_date(cell);
}

/// Keeps the row that has the most of the wanted names.
class NameSearch {
 public:
  explicit NameSearch(const Wanted& wanted)
      : names_(wanted.required.empty() ? wanted.likely : wanted.required),
        needs_all_(!wanted.required.empty()) {}

  /// Whether it is the best so far.
  bool offer(Cells cells, std::uint64_t line) {
    std::set<std::string> keys;
    for (const std::string& cell : cells) keys.insert(column_key(cell));
    const auto is_there = [&](const std::string& name) { return keys.contains(column_key(name)); };
    const auto hits = static_cast<std::size_t>(std::ranges::count_if(names_, is_there));
    if (std::pair(hits, filled(cells)) <= std::pair(hits_, filled(best_))) return false;
    if (hits == 0 && std::ranges::any_of(cells, is_value) && !best_.empty()) return false;
    const auto lacking = std::ranges::find_if_not(names_, is_there);
    lacking_ = lacking == names_.end() ? "" : *lacking;
    hits_ = hits;
    best_ = std::move(cells);
    line_ = line;
    return true;
  }

  bool found() const { return hits_ > 0 && (!needs_all_ || hits_ == names_.size()); }
  const Cells& best() const { return best_; }

  /// Throws if a name is required, unless the table is empty.
  void give_up(const Place& place) const {
    if (!needs_all_ || best_.empty()) return;
    TableError error = missing_column(lacking_, best_, {place.file, place.sheet, line_});
    if (hits_ == 0) error.kind = TableError::Kind::OtherTable;
    throw std::move(error);
  }

 private:
  const std::vector<std::string>& names_;
  bool needs_all_;
  Cells best_;
  std::size_t hits_ = 0;
  std::uint64_t line_ = 0;
  std::string lacking_;
};

std::vector<Cells> sample_of(RowSource& rows) {
  std::vector<Cells> sample;
  for (Row row; sample.size() < rows_searched && rows.next(row);) sample.push_back(cells_of(row));
  return sample;
}

/// The commonest measure of the rows that are not empty, and how many have it.
template <class Measure>
std::pair<std::size_t, std::size_t> commonest(const std::vector<Cells>& sample, Measure measure) {
  std::map<std::size_t, std::size_t> tally;
  for (const Cells& cells : sample) {
    if (filled(cells) > 0) ++tally[measure(cells)];
  }
  std::pair<std::size_t, std::size_t> best;
  for (const auto& [value, rows] : tally) {
    if (rows >= best.second) best = {value, rows};
  }
  return best;
}

/// The header is the last row before the first with a number or date in it, or else the first that
/// is as full as most.
Header header_by_shape(const std::vector<Cells>& sample) {
  const std::size_t usual = commonest(sample, filled).first;
  const auto is_full = [usual](const Cells& cells) { return filled(cells) >= usual; };
  if (usual == 0) return {};
  auto data = std::ranges::find_if(sample, [&](const Cells& cells) {
    return 2 * filled(cells) > usual && std::ranges::any_of(cells, is_value);
  });
  if (data == sample.end()) data = std::ranges::find_if(sample, is_full) + 1;
  for (auto row = data; row != sample.begin();) {
    if (is_full(*--row)) return {*row, 0, static_cast<std::size_t>(row - sample.begin()) + 1};
  }
  return {Cells(data->size()), 0, static_cast<std::size_t>(data - sample.begin())};
}

/// `0,5` on each line: one column with decimal commas, or two of whole numbers.
bool may_be_one_column(const std::vector<Cells>& sample, const Header& header) {
  const auto is_whole = [](const std::string& cell) {
    return !cell.empty() && std::ranges::all_of(cell, is_digit);
  };
  return filled(header.names) == 0 &&
         std::all_of(sample.begin() + static_cast<std::ptrdiff_t>(header.rows), sample.end(),
                     [&](const Cells& cells) {
                       return filled(cells) == 0 ||
                              (cells.size() <= 2 && std::ranges::all_of(cells, is_whole));
                     });
}

Header text_header_by_shape(Delimited& text, std::string_view choices, const Place& place) {
  const Delimited::Position start = text.position();
  const auto sample_under = [&](char separator) {
    text.go_to(start);
    text.set_separator(separator);
    return sample_of(text);
  };
  char separator = 0;
  std::size_t most_rows = 0;
  for (const char choice : choices) {
    const auto [width, rows] =
        commonest(sample_under(choice), [](const Cells& cells) { return cells.size(); });
    if (width > 1 && rows > most_rows) std::tie(separator, most_rows) = std::pair(choice, rows);
  }
  const std::vector<Cells> sample = sample_under(separator);
  Header header = header_by_shape(sample);
  if (separator == ',' && choices.size() > 1 && may_be_one_column(sample, header)) {
    header = header_by_shape(sample_under(separator = 0));
    if (filled(header.names) == 0) {
      throw TableError(TableError::Kind::Unreadable, place,
                       "its commas may part two columns, or be decimal commas",
                       "add a first line that names its columns");
    }
  }
  header.separator = separator;
  text.go_to(start);
  Row row;
  for (std::size_t i = 0; i < header.rows; ++i) text.next(row);
  return header;
}

/// Moves past a first line such as `sep=;`, and gives its separator.
std::string declared_separator(Delimited& text) {
  const Delimited::Position start = text.position();
  if (Row row; text.next(row) && row.size == 1) {
    std::string_view line(row.text, row.starts[1] - 1);
    if (line.starts_with('"')) line.remove_prefix(1);
    if (line.size() > 4 && folded(line.substr(0, 4)) == "sep=" && (line[4] & 0x80) == 0) {
      return {line[4]};
    }
  }
  text.go_to(start);
  return {};
}

}  // namespace

TableError missing_column(const std::string& name, const std::vector<std::string>& header,
                          Place place) {
  constexpr std::size_t most_listed = 24;
  std::string listed;
  for (std::size_t i = 0; i < std::min(header.size(), most_listed); ++i) {
    if (!header[i].empty()) listed += (listed.empty() ? "" : ", ") + quoted_cell(header[i]);
  }
  if (header.size() > most_listed) listed += " and more";
  return {TableError::Kind::MissingColumn, std::move(place),
          fmt::format("there is no column {}", quoted_cell(name)),
          listed.empty() ? "add a first row that names the columns" : "the columns are " + listed};
}

Header find_header(Delimited& text, const Wanted& wanted, const Place& place) {
  const std::string declared = declared_separator(text);
  const std::string_view choices = declared.empty() ? separators : declared;
  const Delimited::Position start = text.position();
  NameSearch search(wanted);
  Row row;
  for (std::size_t rows = 1; rows <= rows_searched; ++rows) {
    const Delimited::Position before = text.position();
    std::optional<char> best;
    for (const char separator : choices) {
      text.go_to(before);
      text.set_separator(separator);
      if (text.next(row) && search.offer(cells_of(row), row.line)) best = separator;
    }
    if (!best || !search.found()) continue;
    text.go_to(before);
    text.set_separator(*best);
    text.next(row);
    return {search.best(), row.size > 1 ? *best : '\0', rows};
  }
  search.give_up(place);
  text.go_to(start);
  return text_header_by_shape(text, choices, place);
}

Header find_sheet_header(RowSource& rows, const Wanted& wanted, const Place& place) {
  NameSearch search(wanted);
  std::vector<Cells> sample;
  for (Row row; sample.size() < rows_searched && rows.next(row);) {
    sample.push_back(cells_of(row));
    search.offer(sample.back(), row.line);
    if (search.found()) return {search.best(), 0, sample.size()};
  }
  search.give_up(place);
  return header_by_shape(sample);
}

}  // namespace ftm::runtime::tables
