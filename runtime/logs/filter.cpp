#include "runtime/logs/filter.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

namespace ftm::runtime::logs {
namespace {

std::string without_signs(std::string key) {
  std::erase_if(key, [](char byte) {
    return std::string_view(" .,;!'\"-_").find(byte) != std::string_view::npos;
  });
  return key;
}

/// All of a day such as `2021-03-04`, or one instant. Other spellings may well be codes.
std::optional<Period> instants_of(const std::string& text, const tables::TimeOptions& times) {
  if (text.size() < 10 || text[4] != '-' || text[7] != '-') return std::nullopt;
  const std::optional<tables::Moment> start = tables::parse_moment(text, times);
  if (!start) return std::nullopt;
  return Period{start->time, std::max(start->time, end_of(text, times).value_or(0) - 1)};
}

}  // namespace

Cell::Cell(const tables::Table& table, const Column& column) : table_(&table) {
  if (column.kind == Column::Kind::Named) {
    index_ = table.column(column.name);
  } else if (column.kind == Column::Kind::Sheet && !table.sheet().empty()) {
    name_ = tables::trimmed(table.sheet());
  } else {
    // A sheet that is saved as CSV keeps its name in that of the file.
    std::filesystem::path path = table.file();
    if (path.extension() == ".gz") path.replace_extension();
    name_ = path.stem().string();
  }
}

Filter::Filter(const Condition& condition, const tables::Table& table,
               const tables::TimeOptions& times)
    : condition_(&condition),
      table_(&table),
      always_(condition.kind == Condition::Kind::All && condition.operands.empty()) {
  for (const Condition& operand : condition.operands) operands_.emplace_back(operand, table, times);
  if (condition.kind <= Condition::Kind::Not) return;
  cell_.emplace(table, condition.column);
  verdicts_.resize(256);
  if (condition.number) {
    bound_ = *condition.number;
    numbers_.emplace(table, cell_->index().value_or(0), times.decimal);
  } else if (condition.kind == Condition::Kind::Equal) {
    key_ = label_key(condition.text);
    day_ = instants_of(condition.text, times);
    if (const auto index = cell_->index(); index && day_) {
      times_.emplace(table, std::vector{*index}, times);
    }
  } else if (condition.kind == Condition::Kind::Matches) {
    key_ = tables::folded(condition.text);
  } else {
    // Up to a date includes that day, and after it does not.
    const Millis start =
        tables::parse_moment(condition.text, times).value_or(tables::Moment{}).time;
    const Millis end = end_of(condition.text, times).value_or(start);
    const bool from_end = (condition.kind == Condition::Kind::Less) == condition.or_equal;
    bound_ = static_cast<double>(from_end && end > start ? end - 1 : start);
    if (const auto index = cell_->index()) times_.emplace(table, std::vector{*index}, times);
  }
}

bool Filter::evaluate() {
  const auto holds = [](Filter& operand) { return operand.holds(); };
  switch (condition_->kind) {
    case Condition::Kind::All: return std::ranges::all_of(operands_, holds);
    case Condition::Kind::Any: return std::ranges::any_of(operands_, holds);
    case Condition::Kind::Not: return !operands_.front().holds();
    default: break;
  }
  const std::string_view text = cell_->text();
  if (text.size() > Fingerprint::exact_up_to) return test(text);
  const Fingerprint print(text);
  Verdict& verdict = verdicts_[print.hash() % 256];
  if (!verdict.known || verdict.print != print) verdict = {print, true, test(text)};
  return verdict.holds;
}

bool Filter::test(std::string_view text) {
  if (condition_->kind == Condition::Kind::Matches) {
    return tables::fits_pattern(tables::folded(text), key_);
  }
  if (condition_->kind != Condition::Kind::Equal) return !text.empty() && is_beyond(text);
  if (numbers_) return numbers_->read(text) == bound_;
  if (const auto moment = times_ ? times_->read() : std::nullopt; moment && day_) {
    return day_->from <= moment->time && moment->time <= day_->to;
  }
  const std::string key = label_key(text);
  if (key != key_ && !near_miss_ && without_signs(key) == without_signs(key_) &&
      !without_signs(key).empty()) {
    near_miss_ = {Doubt::Kind::Spelling,
                  fmt::format("{} has {}, which is not taken for {}", table_->place().text(),
                              tables::quoted_cell(text), tables::quoted_cell(condition_->text)),
                  "if they mean the same, mend the cell, or use `matches(COLUMN, PATTERN, ...)`"};
  }
  return key == key_;
}

std::optional<Doubt> Filter::near_miss() const {
  for (const Filter& operand : operands_) {
    if (std::optional<Doubt> doubt = operand.near_miss()) return doubt;
  }
  return near_miss_;
}

bool Filter::is_beyond(std::string_view text) {
  std::optional<double> value;
  if (numbers_) {
    value = numbers_->read(text);
  } else if (const auto moment = times_ ? times_->read() : tables::parse_moment(text)) {
    value = static_cast<double>(moment->time);
  }
  if (!value) {
    throw UnfitCell(tables::TableError::Kind::Unreadable, table_->place(),
                    fmt::format("{} is compared with a {}, and is not one",
                                tables::quoted_cell(text), numbers_ ? "number" : "date"),
                    "mend the cell, or leave its row out with `drop when`");
  }
  if (*value == bound_) return condition_->or_equal;
  return (*value < bound_) == (condition_->kind == Condition::Kind::Less);
}

}  // namespace ftm::runtime::logs
