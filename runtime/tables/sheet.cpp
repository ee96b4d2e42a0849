#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "runtime/tables/archive.h"
#include "runtime/tables/calendar.h"
#include "runtime/tables/numbers.h"
#include "runtime/tables/workbook.h"

namespace ftm::runtime::tables {
namespace {

/// A small sheet can name far cells and long texts over and over.
constexpr std::uint64_t most_sheet_bytes = std::uint64_t{1} << 30;
constexpr std::uint64_t most_sheet_rows = 1'048'576;

std::optional<std::size_t> index_in(std::string_view text) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() ? std::optional(value) : std::nullopt;
}

/// 1 for `A7`, 27 for `AA7`, and 0 without letters.
std::size_t column_number(std::string_view reference) {
  std::size_t number = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    number = 26 * number + static_cast<std::size_t>(letter - 'A' + 1);
  }
  return number;
}

}  // namespace

class SheetRows final : public RowSource, XmlPart {
 public:
  SheetRows(std::shared_ptr<const Workbook> workbook, std::size_t sheet)
      : XmlPart(workbook->path_, workbook->parts_[sheet]), workbook_(std::move(workbook)) {
    if (!exists()) refuse_as_damaged();
  }

  bool next(Row& row) override {
    if (!read()) return false;
    row = cells_.row(line_);
    return true;
  }

 private:
  void on_start(std::string_view element, Attributes attributes) override {
    in_reading_aid_ = in_reading_aid_ || element == "rPh";
    in_value_ = (element == "v" || element == "t") && !in_reading_aid_;
    if (element == "row") {
      cells_.clear();
      column_ = 0;
      line_ = index_in(attributes["r"]).value_or(line_ + 1);
      if (++rows_ > most_sheet_rows) refuse_as_too_large("a sheet has more than 1048576 rows");
    } else if (element == "c") {
      const std::size_t named = column_number(attributes["r"]);
      if (named != 0 && named <= column_) refuse_as_damaged();
      column_ = named != 0 ? named : column_ + 1;
      if (column_ > most_columns) refuse_as_damaged();
      type_ = attributes["t"];
      style_ = index_in(attributes["s"]).value_or(0);
      value_.clear();
    }
  }

  void on_text(std::string_view text) override {
    if (in_value_) value_ += text;
    if (value_.size() > longest_row) refuse_as_too_large("a cell holds more than 1 MB");
  }

  void on_end(std::string_view element) override {
    in_value_ = false;
    if (element == "rPh") in_reading_aid_ = false;
    if (element == "c" && !value_.empty()) add_cell();
    if (element != "row") return;
    bytes_ += cells_.bytes();
    if (bytes_ > most_sheet_bytes) refuse_as_too_large("a sheet holds more than 1 GB");
    pause();
  }

  void add_cell() {
    while (cells_.cells() + 1 < column_) cells_.end_cell();
    if (type_ == "s") {
      const Row texts = workbook_->texts_.row(0);
      const std::optional<std::size_t> index = index_in(trimmed(value_));
      if (!index || *index >= texts.size) refuse_as_damaged();
      cells_.append(texts.cell(*index));
    } else if (type_ == "b") {
      cells_.append(value_ == "0" ? "FALSE" : "TRUE");
    } else {
      const bool is_number = type_.empty() || type_ == "n";
      const auto number = is_number ? parse_number(value_, DecimalMark::Point) : std::nullopt;
      cells_.append(number ? shown(*number) : value_);
    }
    cells_.end_cell();
    if (cells_.bytes() > longest_row) refuse_as_too_large("a row holds more than 1 MB");
  }

  std::string shown(double number) const {
    const auto& styles = workbook_->styles_;
    const auto style = style_ < styles.size() ? styles[style_] : Workbook::Shown::Number;
    constexpr double last_day = 180'000;
    if (style == Workbook::Shown::Number || number < 0 || number > last_day) {
      return fmt::format("{}", number);
    }
    const Millis length = std::llround(number * one_day);
    constexpr double longest_duration = 10'000;
    if (number < (style == Workbook::Shown::Clock ? longest_duration : 1)) {
      // Minutes and seconds follow the hour in `1970-01-01 00:05:00`.
      return fmt::format("{:02}{}", length / one_hour, time_text(length % one_hour).substr(13));
    }
    const Millis time = length - (workbook_->counts_from_1904_ ? 24'107 : 25'569) * one_day;
    return time % one_day == 0 ? date_text(time) : time_text(time);
  }

  std::shared_ptr<const Workbook> workbook_;
  RowBuffer cells_;
  std::uint64_t line_ = 0;
  std::uint64_t rows_ = 0;
  std::uint64_t bytes_ = 0;
  std::size_t column_ = 0;
  std::string type_;
  std::size_t style_ = 0;
  std::string value_;
  bool in_value_ = false;
  bool in_reading_aid_ = false;
};

std::unique_ptr<RowSource> Workbook::rows(std::size_t sheet) const {
  return std::make_unique<SheetRows>(shared_from_this(), sheet);
}

}  // namespace ftm::runtime::tables
