// kernel_times K N POINTS wall|cpu [LIBRBD]
// Prints the seconds that a K-of-N block takes on given curves of its components.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include <dlfcn.h>
#include <fmt/core.h>

#include "backends/exact/diagram/kernel.h"

using namespace ftm::exact;

namespace {

double best_seconds(bool counts_cpu, const std::function<void()>& work) {
  const auto now = [counts_cpu] {
    const std::chrono::duration<double> wall = std::chrono::steady_clock::now().time_since_epoch();
    return counts_cpu ? static_cast<double>(std::clock()) / CLOCKS_PER_SEC : wall.count();
  };
  double best = std::numeric_limits<double>::infinity();
  const double first = now();
  for (int tries = 0; tries < 25 && now() - first < 1; ++tries) {
    const double start = now();
    work();
    best = std::min(best, now() - start);
  }
  return best;
}

Diagram block_of(unsigned needed, unsigned components) {
  Logic logic;
  std::vector<Edge> working(components);
  for (unsigned i = 0; i < components; ++i) working[i] = logic.variable(i);
  return DiagramMaker({}, true).make(logic, logic.at_least(needed, working));
}

}  // namespace

int main(int count, char** words) {
  if (count < 5) return 2;
  const auto needed = static_cast<unsigned char>(std::stoul(words[1]));
  const auto components = static_cast<unsigned char>(std::stoul(words[2]));
  const std::size_t points = std::stoul(words[3]);
  const bool counts_cpu = std::string(words[4]) == "cpu";
  std::vector<double> curves(components * points);
  std::vector<const double*> rows(2 * std::size_t{components});
  for (std::size_t i = 0; i < components; ++i) {
    const double rate = (1 + static_cast<double>(i) / components) / static_cast<double>(points);
    for (std::size_t t = 0; t < points; ++t)
      curves[i * points + t] = std::exp(-rate * static_cast<double>(t));
    rows[2 * i] = &curves[i * points];
  }

  std::vector<double> ours(points);
  const auto report = [&](const char* name, const std::function<void()>& work) {
    fmt::print("{} {}\n", name, best_seconds(counts_cpu, work));
  };
  const Diagram block = block_of(needed, components);
  const Kernel loop(block, 0);
  constexpr std::size_t endless = std::numeric_limits<std::size_t>::max();
  const Kernel compiled(block, endless);
  fmt::print("steps {}\n", loop.steps());
  report("loop", [&] { loop.run(rows, ours); });
  report("compiled", [&] { compiled.run(rows, ours); });
  report("compiling", [&] { const Kernel kernel(block, endless); });
  report("ftm", [&] { Kernel(block_of(needed, components), points).run(rows, ours); });
  if (count == 5) return 0;

  using Vote = int(double*, double*, unsigned char, unsigned char, unsigned);
  void* library = dlopen(words[5], RTLD_NOW);
  auto* vote =
      library != nullptr ? reinterpret_cast<Vote*>(dlsym(library, "rbdKooNGeneric")) : nullptr;
  if (vote == nullptr) {
    fmt::print(stderr, "{} is not librbd's shared library\n", words[5]);
    return 1;
  }
  std::vector<double> theirs(points);
  report("librbd", [&] {
    vote(curves.data(), theirs.data(), components, needed, static_cast<unsigned>(points));
  });
  if (std::ranges::equal(ours, theirs, [](double a, double b) { return std::abs(a - b) < 1e-12; }))
    return 0;
  fmt::print(stderr, "ftm and librbd disagree\n");
  return 1;
}
