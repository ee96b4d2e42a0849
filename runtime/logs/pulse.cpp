#include "runtime/logs/pulse.h"

#include <algorithm>
#include <cmath>

namespace ftm::runtime::logs {
namespace {

constexpr std::size_t pulse_slots = 1024;

}  // namespace

Pulse::Pulse(Period watched)
    : watched_(watched),
      slots_in_a_milli_(pulse_slots /
                        static_cast<double>(std::max<Millis>(watched.to - watched.from, 1))),
      last_unit_(pulse_slots),
      rows_(pulse_slots, {tables::latest_time, tables::earliest_time}) {}

void Pulse::see(Millis time) {
  if (time < watched_.from || time > watched_.to) return;
  const double place = static_cast<double>(time - watched_.from) * slots_in_a_milli_;
  const std::size_t slot = std::min(static_cast<std::size_t>(place), pulse_slots - 1);
  rows_[slot] = {std::min(rows_[slot].from, time), std::max(rows_[slot].to, time)};
  if (last_unit_[slot] == slots_of_unit_.size()) return;
  last_unit_[slot] = slots_of_unit_.size();
  ++slots_of_unit_.back();
}

std::optional<Millis> Pulse::usual_gap() const {
  std::vector<std::size_t> counts = slots_of_unit_;
  std::erase(counts, 0);
  if (counts.empty()) return std::nullopt;
  std::ranges::sort(counts);
  // One less, since these units were chosen for having one.
  const auto usual = static_cast<Millis>(counts[(counts.size() - 1) / 2] - 1);
  if (usual == 0) return std::nullopt;
  return (watched_.to - watched_.from) / usual;
}

std::optional<Period> Pulse::hole(std::span<const UnitWindows> units) const {
  Period longest;
  Millis last = watched_.from;
  const auto offer = [&](Millis next) {
    if (next - last > longest.to - longest.from) longest = {last, next};
  };
  double busy = 0;
  for (std::size_t slot = 0; slot < pulse_slots; ++slot) {
    if (last_unit_[slot] == 0) continue;
    offer(rows_[slot].from);
    last = rows_[slot].to;
    ++busy;
  }
  offer(watched_.to);
  // Weekends and holidays are no holes.
  const Millis span = watched_.to - watched_.from;
  const Millis length = longest.to - longest.from;
  if (busy < 10 || length < std::clamp(span / 10, 4 * tables::one_day, 21 * tables::one_day)) {
    return std::nullopt;
  }
  double within = 0;
  double in_all = 0;
  for (const UnitWindows& unit : units) {
    within += running_time(unit, longest);
    in_all += running_time(unit, watched_);
  }
  if (within == 0) return std::nullopt;
  const double share =
      std::min(within / in_all, static_cast<double>(length) / static_cast<double>(span));
  // A bound on the chance that so many random points leave such a gap anywhere.
  return (busy + 1) * std::pow(1 - share, busy) < 1e-4 ? std::optional(longest) : std::nullopt;
}

double running_time(const UnitWindows& unit, Period period) {
  Millis sum = 0;
  for (const Window& window : unit.windows) {
    if (window.start != Window::Start::Known) continue;
    sum += std::max<Millis>(
        std::min(window.closed, period.to) - std::max(window.opened, period.from), 0);
  }
  return static_cast<double>(sum);
}

}  // namespace ftm::runtime::logs
