#include "driver/output/timeline.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include <fmt/core.h>

#include "driver/output/grid.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

/// What happens more often than this in one run is routine.
constexpr std::size_t routine_count = 200;
/// The first few times that a routine thing happens are still listed.
constexpr std::size_t listed_count = 3;

std::string sentence(const sim::TraceEntry& entry) { return entry.subject + " " + entry.caption; }

std::string clock_text(double hours) {
  return std::isfinite(hours) ? fmt::format("{:>10.3f} h", hours) : "forever";
}

std::string calendar_text(double hours) {
  return std::isfinite(hours) && hours >= 876 ? fmt::format("{:.2f} years", hours / 8760) : "";
}

/// The counts of routine entries since the last listed one, in order of first appearance.
class Routine {
 public:
  void count(const std::string& what) {
    if (counts_[what]++ == 0) order_.push_back(what);
  }

  void flush(Grid& grid) {
    if (order_.empty()) return;
    for (std::string& what : order_) what += fmt::format(" ×{}", counts_[what]);
    grid.add({"", "", {"… " + joined(order_), Style::Dim}});
    order_.clear();
    counts_.clear();
  }

 private:
  std::vector<std::string> order_;
  std::map<std::string, std::size_t> counts_;
};

}  // namespace

std::string to_text(const Timeline& timeline, bool colour) {
  std::map<std::string, std::size_t> totals;
  for (const sim::TraceEntry& entry : timeline.entries) ++totals[sentence(entry)];

  Grid grid;
  Routine routine;
  std::map<std::string, std::size_t> seen;
  const auto is_routine = [&](const sim::TraceEntry& entry) {
    const std::string what = sentence(entry);
    return totals[what] > routine_count && seen[what] >= listed_count;
  };
  // An instant is listed whole or not at all, so that nothing is shown without its cause.
  for (std::span rest(timeline.entries); !rest.empty();) {
    std::size_t count = 1;
    while (count < rest.size() && rest[count].time == rest.front().time) ++count;
    const std::span instant = rest.first(count);
    rest = rest.subspan(count);
    if (std::ranges::all_of(instant, is_routine)) {
      for (const sim::TraceEntry& entry : instant) routine.count(sentence(entry));
      continue;
    }
    routine.flush(grid);
    for (const sim::TraceEntry& entry : instant) {
      const bool first = &entry == instant.data();
      ++seen[sentence(entry)];
      grid.add({first ? clock_text(entry.time) : "",
                {first ? calendar_text(entry.time) : "", Style::Dim},
                sentence(entry)});
    }
  }
  routine.flush(grid);
  const std::string ending = timeline.cut_short
                                 ? fmt::format("the timeline is cut short after {}",
                                               counted(timeline.entries.size(), "event"))
                                 : "the run ends";
  grid.add({clock_text(timeline.end), {calendar_text(timeline.end), Style::Dim}, ending});
  return styled(timeline.heading, Style::Bold, colour) + "\n\n" + grid.render(colour);
}

}  // namespace ftm::driver
