#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "runtime/logs/ledger.h"
#include "runtime/tables/calendar.h"

namespace ftm::runtime::logs {

/// Finds the times that a wrong clock or a slip has put years from the rest of a log. Left in, one
/// of them would stretch the time watched, and so lower every rate.
class ClockCheck {
 public:
  void see(tables::Millis time) { ++years_[year_index(time)].rows; }

  /// Call it after all times are seen. Gives whether any is wrong.
  bool judge(const std::string& log, Ledger& ledger, std::vector<Doubt>& doubts);

  bool is_wrong(tables::Millis time) const { return years_[year_index(time)].wrong; }

 private:
  struct Year {
    std::uint64_t rows = 0;
    bool wrong = false;
  };

  /// From 1899; it may be off by one around New Year.
  static std::size_t year_index(tables::Millis time) {
    constexpr std::uint64_t mean_year = 31'556'952'000;
    return static_cast<std::uint64_t>(time - tables::earliest_time + tables::one_day) / mean_year;
  }

  std::array<Year, 512> years_{};
};

}  // namespace ftm::runtime::logs
