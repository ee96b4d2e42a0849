#include <algorithm>

#include <fmt/core.h>

#include "driver/estimates/plain_table.h"
#include "runtime/tables/text.h"

namespace ftm::driver {
namespace {

constexpr std::string_view failed_names[] = {"failed", "failure",  "fail",  "event",  "status",
                                             "state",  "observed", "delta", "outcome"};
constexpr std::string_view censored_names[] = {"censored",  "censor",     "right censored",
                                               "suspended", "suspension", "survived"};

enum class Mark { Yes, No, Failed, Working, LetterF, Other };

Mark mark_of(std::string_view cell) {
  const std::string word = runtime::tables::folded(cell);
  const auto is = [&word](std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end();
  };
  if (is({"1", "1.0", "1,0", "1.00", "1,00", "yes", "y", "true", "t"})) return Mark::Yes;
  if (is({"0", "0.0", "0,0", "0.00", "0,00", "no", "n", "false"})) return Mark::No;
  if (is({"failed", "failure", "fail", "event"})) return Mark::Failed;
  if (is({"s", "c", "suspended", "suspension", "censored", "survived", "working", "running"})) {
    return Mark::Working;
  }
  return word == "f" ? Mark::LetterF : Mark::Other;
}

}  // namespace

OutcomeColumn::OutcomeColumn(PlainTable& table) : table_(table) {
  if (!table.is_flagged("censored")) column_ = table.take("failed", failed_names);
  if (!column_ && !table.is_flagged("failed")) {
    column_ = table.take("censored", censored_names);
    marks_censored_ = true;
  }
  if (column_ || table.is_flagged("failed") || table.is_flagged("censored")) return;
  for (const std::size_t column : table.unused()) suspects_[column] = true;
}

bool OutcomeColumn::failed() {
  if (!column_) {
    for (auto& [column, suspect] : suspects_) {
      suspect = suspect && mark_of(table_.cell(column)) != Mark::Other;
    }
    return true;
  }
  const std::string_view cell = table_.cell(*column_);
  switch (mark_of(cell)) {
    case Mark::Yes: has_t_ = true; return !marks_censored_;
    case Mark::No: has_t_ = true; return marks_censored_;
    case Mark::Failed: return true;
    case Mark::Working: has_s_ = true; return false;
    case Mark::LetterF: has_f_ = true; return true;
    case Mark::Other: break;
  }
  table_.refuse_row(
      fmt::format("{} in {} does not tell whether the unit failed",
                  cell.empty() ? "the empty cell" : runtime::tables::quoted_cell(cell),
                  table_.title(*column_)),
      "write 1 or 0, yes or no, true or false, or F for failed and S for suspended");
}

void OutcomeColumn::finish() const {
  if (has_f_ && !marks_censored_ && (has_t_ || !has_s_)) {
    table_.refuse(fmt::format("`F` in {} may mean failed or false", table_.title(*column_)),
                  "write 1 for a failure and 0 for a unit that was still working");
  }
  for (const auto& [column, suspect] : suspects_) {
    if (!suspect) continue;
    table_.refuse(
        fmt::format("{} may tell which units failed, but its name does not say how",
                    table_.title(column)),
        "name it with `--failed COLUMN` or `--censored COLUMN`, or write `--failed none`");
  }
}

}  // namespace ftm::driver
