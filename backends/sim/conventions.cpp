#include "backends/sim/conventions.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "ir/nets.h"

namespace ftm::sim {

double to_ticks(double hours) {
  const double ticks = hours * ticks_per_hour;
  const double whole = std::nearbyint(ticks);
  return std::abs(ticks - whole) <= ticks * 0x1p-50 ? whole : ticks;
}

double draw_ticks(const runtime::Sampler& law, runtime::RandomStream& random) {
  return to_ticks(law.sample(random));
}

bool can_tie(const ir::Clock& clock) {
  const auto* timer = std::get_if<ir::Timer>(&clock.timing);
  return timer == nullptr || ir::has_atoms(timer->law);
}

std::int64_t most_steps_in_an_instant(const ir::Network& network) {
  return 1'000'000 + 1000 * static_cast<std::int64_t>(network.rules.size());
}

ir::ModelError zero_time_loop(const ir::Network& network, std::size_t rule, double ticks) {
  if (network.rules[rule].body.empty()) return ir::overflow_of(network.rules[rule]);
  return {ir::ModelError::Kind::ZeroTimeLoop, network.rules[rule].span,
          fmt::format("this is part of a loop that takes no time, first met at {:g} h",
                      ticks / ticks_per_hour),
          "give one of its tasks a duration with `takes`, or one of its transitions a law, or "
          "change what makes it due again"};
}

ir::ModelError endless_run(const ir::Network& network, bool is_open_ended, double ticks) {
  const auto latest_time = [](const ir::Probe& probe) {
    return probe.question.times.empty() ? ir::forever : std::ranges::max(probe.question.times);
  };
  const ir::Span span = std::ranges::max_element(network.probes, {}, latest_time)->question.span;
  const std::string progress = fmt::format(
      "{} million steps, at {:g} h", most_instants_in_a_run / 1'000'000, ticks / ticks_per_hour);
  if (is_open_ended) {
    return {
        ir::ModelError::Kind::EndlessRun, span,
        "a simulated run had not met this event after " + progress + ", and may never",
        "ask for a bounded time, such as `unreliability(at: 30 years)`, or try `--engine markov`"};
  }
  return {ir::ModelError::Kind::EndlessRun, span, "a simulated run had not ended after " + progress,
          "ask for a shorter time, or check the units of the shortest periods and laws"};
}

}  // namespace ftm::sim
