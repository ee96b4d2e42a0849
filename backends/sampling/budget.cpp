#include "backends/sampling/budget.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "backends/common/laws.h"
#include "ir/overloaded.h"
#include "ir/valuation.h"

namespace ftm::sampling {
namespace {

constexpr double default_precision = 0.01;
constexpr double default_work = 8e10;
constexpr double fewest_default_runs = 1e4;
constexpr double most_default_runs = 1e8;
constexpr double most_runs = 1e15;

constexpr std::array<std::uint64_t, 10> looks_in_decade{10, 12, 15, 20, 25, 30, 40, 50, 60, 80};

double mean_of(const ir::Law& law) {
  const auto* series = law.as<ir::Series>();
  if (series == nullptr) return backends::make_distribution(law)->mean();
  double sum = 0;
  for (const ir::Law& part : series->laws) sum += mean_of(part);
  return sum;
}

/// The time between firings of each clock that runs from the start. The others, such as repairs,
/// wait for one of these.
std::vector<double> paces_of(const ir::Network& network) {
  const ir::Valuation start(network);
  std::vector<double> paces;
  for (const ir::Clock& clock : network.clocks) {
    const double pace = ir::match(
        clock.timing,
        [&](const ir::Timer& timer) {
          return start.holds(timer.enabled) ? mean_of(timer.law) : ir::forever;
        },
        [&](const ir::Calendar& calendar) {
          return start.holds(calendar.needed) ? calendar.times.period : ir::forever;
        });
    if (pace > 0 && pace < ir::forever) paces.push_back(pace);
  }
  return paces;
}

}  // namespace

double work_per_run(const ir::Network& network, const Plan& plan) {
  const Recording& recording = plan.recording;
  const std::vector<double> paces = paces_of(network);
  double length = recording.checkpoints.empty() ? 0 : recording.checkpoints.back();
  for (const Recording::Passage& passage : recording.passages) {
    if (passage.horizon < ir::forever) {
      length = std::max(length, passage.horizon);
    } else if (!paces.empty()) {
      length = std::max(length, std::ranges::max(paces));
    }
  }
  double firings = 0;
  for (const double pace : paces) firings += length / pace;
  const auto size = static_cast<double>(network.clocks.size() + network.rules.size());
  const auto recorded = static_cast<double>(recording.row_size() + plan.pairs.size());
  return 20 + 5 * size + firings * (10 + size / 4) + 4 * recorded;
}

std::uint64_t max_runs_for(double work_per_run, double precision) {
  const double usual =
      std::clamp(default_work / work_per_run, fewest_default_runs, most_default_runs);
  // Asking for more digits is asking for the runs that they take.
  const double finer = std::max(default_precision / precision, 1.0);
  const auto runs = static_cast<std::uint64_t>(std::min(usual * finer * finer, most_runs));
  const std::vector<std::uint64_t> looks = looks_up_to(runs + 1);
  return looks[looks.size() - 2];
}

std::vector<std::uint64_t> looks_up_to(std::uint64_t runs) {
  std::vector<std::uint64_t> looks;
  for (std::uint64_t unit = 100; unit <= runs / 10; unit *= 10) {
    for (const std::uint64_t multiple : looks_in_decade) {
      if (multiple <= (runs - 1) / unit) looks.push_back(multiple * unit);
    }
  }
  looks.push_back(runs);
  return looks;
}

}  // namespace ftm::sampling
