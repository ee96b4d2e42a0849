#include "runtime/tables/numbers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include <fast_float/fast_float.h>
#include <fmt/core.h>

namespace ftm::runtime::tables {
namespace {

std::optional<double> plain_number(std::string_view text, char mark) {
  double value = 0;
  const char* const first = text.data();
  const char* const last = first + text.size();
  const auto [end, error] = fast_float::from_chars_advanced(
      first, last, value, fast_float::parse_options(fast_float::chars_format::general, mark));
  if (error != std::errc() || end != last || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// The size of the sign between groups of digits that `text` starts with, or 0.
std::size_t group_sign(std::string_view text, char mark) {
  constexpr auto signs =
      std::to_array<std::string_view>({",", ".", " ", "'", "_", "\u00A0", "\u202F", "\u2009", "’"});
  for (const std::string_view sign : signs) {
    if (text.starts_with(sign) && sign[0] != mark) return sign.size();
  }
  return 0;
}

/// With groups of three digits, or of two before the last as in India.
std::optional<double> grouped_number(std::string_view text, char mark) {
  std::string digits;
  std::size_t groups = 0;
  std::size_t size = 0;
  while (true) {
    size = std::min(text.find_first_not_of("0123456789"), text.size());
    if (size == 0 || size > 3 || (groups > 0 && size < 2)) return std::nullopt;
    digits += text.substr(0, size);
    text.remove_prefix(size);
    ++groups;
    const std::size_t sign = group_sign(text, mark);
    if (sign == 0) break;
    if (size == 2 && groups > 1 && text[0] != ',') return std::nullopt;
    text.remove_prefix(sign);
  }
  if (groups < 2 || size != 3 || digits[0] == '0') return std::nullopt;
  return plain_number(digits + std::string(text), mark);
}

std::optional<double> number_with(std::string_view text, char mark) {
  double sign = 1;
  for (const std::string_view lead : {"-", "+", "−"}) {
    if (!text.starts_with(lead)) continue;
    text.remove_prefix(lead.size());
    if (lead != "+") sign = -1;
    break;
  }
  if (text.empty() || (!is_digit(text[0]) && text[0] != mark)) return std::nullopt;
  std::optional<double> value = plain_number(text, mark);
  if (!value) value = grouped_number(text, mark);
  return value ? std::optional(sign * *value) : std::nullopt;
}

/// The only mark under which it is a number, if there is one.
DecimalMark mark_shown(std::string_view text) {
  const bool point = number_with(text, '.').has_value();
  const bool comma = number_with(text, ',').has_value();
  return point == comma ? DecimalMark::Unknown : point ? DecimalMark::Point : DecimalMark::Comma;
}

}  // namespace

std::optional<double> parse_number(std::string_view text, DecimalMark mark) {
  if (mark != DecimalMark::Unknown)
    return number_with(text, mark == DecimalMark::Point ? '.' : ',');
  const std::optional<double> point = number_with(text, '.');
  const std::optional<double> comma = number_with(text, ',');
  if (point && comma && *point != *comma) return std::nullopt;
  return point ? point : comma;
}

std::optional<double> NumberColumn::read(std::string_view text) {
  if (mark_ != DecimalMark::Unknown) return parse_number(text, mark_);
  const std::optional<double> point = number_with(text, '.');
  if (point && text.find_first_of(".,") == std::string_view::npos) return point;
  const std::optional<double> comma = number_with(text, ',');
  if (!point && !comma) return std::nullopt;
  if (!point || !comma) {
    seen_ = point ? DecimalMark::Point : DecimalMark::Comma;
    return point ? point : comma;
  }
  // The numbers of a sheet come with a point, whatever its texts have.
  if (!table_->sheet().empty() && text.find('.') != std::string_view::npos) return point;
  if (seen_ == DecimalMark::Unknown) seen_ = settle(text);
  return seen_ == DecimalMark::Point ? point : comma;
}

/// By its own column, then by the others, and last by the habits that go with the separator.
DecimalMark NumberColumn::settle(std::string_view text) const {
  constexpr int rows_searched_for_marks = 100'000;
  bool points = false;
  bool commas = false;
  std::optional<Table> table = table_->from_the_start();
  for (int row = 0; table && row < rows_searched_for_marks && table->next(); ++row) {
    if (!table->flaw().empty()) continue;
    for (std::size_t i = 0; i < table->header().size(); ++i) {
      const DecimalMark mark = mark_shown(table->cell(i));
      if (i == column_ && mark != DecimalMark::Unknown) return mark;
      points = points || mark == DecimalMark::Point;
      commas = commas || mark == DecimalMark::Comma;
    }
  }
  if (points != commas && table_->sheet().empty()) {
    return points ? DecimalMark::Point : DecimalMark::Comma;
  }
  const bool has_point = text.find('.') != std::string_view::npos;
  if (has_point != (table_->separator() == ';')) {
    return has_point ? DecimalMark::Point : DecimalMark::Comma;
  }
  throw TableError(
      TableError::Kind::DecimalMark, table_->place(),
      fmt::format("{} may be {} or {}, and no other number tells which", quoted_cell(text),
                  number_with(text, '.').value_or(0), number_with(text, ',').value_or(0)),
      "save the numbers without a sign between thousands, or with one more decimal");
}

}  // namespace ftm::runtime::tables
