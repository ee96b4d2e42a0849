#include "runtime/logs/clocks.h"

#include <algorithm>

#include <fmt/core.h>

namespace ftm::runtime::logs {
namespace {

constexpr int first_year = 1899;

/// Years with rows, which two empty years part from any others.
struct Era {
  int from = 0;
  int to = 0;
  std::uint64_t rows = 0;

  /// Where clocks and spreadsheets start to count.
  bool is_at_a_zero() const {
    return to <= 1904 || (from >= 1969 && to <= 1971) || (from >= 1979 && to <= 1981) ||
           (from >= 1999 && to <= 2001);
  }
};

}  // namespace

bool ClockCheck::judge(const std::string& log, Ledger& ledger, std::vector<Doubt>& doubts) {
  std::vector<Era> eras;
  for (std::size_t i = 0; i < years_.size(); ++i) {
    const int year = first_year + static_cast<int>(i);
    if (years_[i].rows == 0) continue;
    if (eras.empty() || year > eras.back().to + 2) eras.push_back({year});
    eras.back().to = year;
    eras.back().rows += years_[i].rows;
  }
  const auto weight = [](const Era& era) { return era.is_at_a_zero() ? 0 : era.rows; };
  const auto main = std::ranges::max_element(eras, {}, weight);
  if (eras.empty() || main->is_at_a_zero()) return false;
  bool any = false;
  for (const Era& era : eras) {
    const int distance = std::max(main->from - era.to, era.from - main->to);
    const bool reset = era.is_at_a_zero() && era.to < main->from;
    const bool stray = (distance > 10 && (era.rows == 1 || 10 * era.rows <= main->rows)) ||
                       1000 * era.rows <= main->rows;
    if (!reset && !stray) continue;
    any = true;
    for (int year = era.from; year <= era.to; ++year) {
      years_[static_cast<std::size_t>(year - first_year)].wrong = true;
    }
    ledger.drop(reset ? "from a clock that was reset" : "years away from the rest", era.rows);
    doubts.push_back(
        {Doubt::Kind::WrongClock,
         fmt::format("`{}` loses {} dated {}, {}", log, counted(era.rows, "row"), era.from,
                     reset ? "as by a clock that was reset" : "years away from the rest"),
         "to say which dates are right, add `period = \"FIRST DAY\" .. \"LAST DAY\"`"});
  }
  return any;
}

}  // namespace ftm::runtime::logs
