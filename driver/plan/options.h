#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "backends/common/solver.h"

namespace ftm::driver {

enum class Engine { Auto, Exact, Markov, Stpn, Bayes, Sim, Jit };

constexpr std::array<std::string_view, 7> engine_names{"auto",  "exact", "markov", "stpn",
                                                       "bayes", "sim",   "jit"};

constexpr std::string_view name_of(Engine engine) {
  return engine_names[static_cast<std::size_t>(engine)];
}

constexpr bool is_simulator(Engine engine) {
  return engine == Engine::Sim || engine == Engine::Jit;
}

/// What an engine is busy with.
struct Activity {
  Engine engine = Engine::Auto;
  /// Only a simulation knows how far it is.
  std::optional<double> fraction;
  std::uint64_t runs = 0;
};

struct RunOptions {
  Engine engine = Engine::Auto;
  /// Exactly this many. Under `Auto` it asks for simulation.
  std::optional<std::uint64_t> runs;
  /// `runs` is only for what cannot be solved, and does not ask for simulation.
  bool prefers_solving = false;
  /// Without `runs`: so many are made even if the precision comes sooner.
  std::uint64_t least_runs = 0;
  /// The runs keep in step with those of other scenarios, even if this one has a single model.
  bool in_step = false;
  double precision = 0.01;
  std::optional<std::uint64_t> max_runs;
  std::uint64_t seed = 1;
  bool cross_check = false;
  /// Threads, memory, passes and the interrupt, for all engines.
  backends::SolverOptions resources;
  std::function<void(const Activity&)> on_activity = [](const Activity&) {};
};

}  // namespace ftm::driver
