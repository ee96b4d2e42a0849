#include "backends/exact/diagram/kernel.h"

#include <algorithm>

#include "backends/exact/diagram/native_kernel.h"

// Picks the widest vectors of the processor when the program starts.
// Clang leaves out inline functions that only such clones call.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FTM_WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FTM_WIDEST_VECTORS
#endif

namespace ftm::exact {
namespace {

constexpr std::size_t lanes = 8;
using Lanes __attribute__((vector_size(lanes * sizeof(double)), aligned(8), may_alias)) = double;

struct alignas(64) CacheLine {
  std::array<double, lanes> values;
};

FTM_WIDEST_VECTORS void run_steps(std::span<const Tape::Step> steps, const double* const* rows,
                                  std::size_t width) {
  for (const Tape::Step& step : steps) {
    const auto row = [rows](std::uint32_t index) {
      return reinterpret_cast<const Lanes*>(rows[index]);
    };
    const Lanes *a = row(step.a), *b = row(step.b), *c = row(step.c), *d = row(step.d);
    auto* result = const_cast<Lanes*>(row(step.result));
    for (std::size_t i = 0; i < width / lanes; ++i) result[i] = a[i] * b[i] + c[i] * d[i];
  }
}

FTM_WIDEST_VECTORS void complement_row(const double* from, double* to, std::size_t width) {
  for (std::size_t i = 0; i < width / lanes; ++i) {
    reinterpret_cast<Lanes*>(to)[i] = 1 - reinterpret_cast<const Lanes*>(from)[i];
  }
}

}  // namespace

Kernel::Kernel(const Diagram& diagram, std::size_t points) : tape_(diagram) {
  // In nanoseconds, as `./dev bench kernel` measures them.
  constexpr double to_start = 4e6;
  constexpr double to_compile_a_step = 5e4;
  constexpr double saved_a_step = 0.15;
  // Past this, the time to compile grows faster than the code.
  constexpr double most_steps = 2000;
  const auto size = static_cast<double>(steps());
  const double saved = saved_a_step * size * static_cast<double>(points);
  if (size <= most_steps && saved > to_start + to_compile_a_step * size) {
    native_ = std::make_shared<NativeKernel>(tape_);
  }
}

void Kernel::run(std::span<const double* const> inputs, std::span<double> results) const {
  constexpr std::size_t cached_values = 4096;
  const std::size_t width =
      std::clamp<std::size_t>(cached_values / tape_.rows / lanes, tape_.rows < 4096 ? 4 : 1, 16) *
      lanes;
  std::vector<CacheLine> memory(tape_.rows * width / lanes);
  const auto own_row = [&](std::size_t row) { return memory[row * width / lanes].values.data(); };
  std::fill_n(own_row(yes), width, 1.0);
  std::vector<const double*> rows(tape_.rows);
  for (std::size_t row = 0; row < rows.size(); ++row) rows[row] = own_row(row);

  for (std::size_t first = 0; first < results.size(); first += width) {
    const std::size_t count = std::min(width, results.size() - first);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      if (inputs[i] == nullptr) continue;
      rows[i + 2] = inputs[i] + first;
      if (count < width) {
        std::copy_n(rows[i + 2], count, own_row(i + 2));
        rows[i + 2] = own_row(i + 2);
      }
      if (inputs[i ^ 1] == nullptr) complement_row(rows[i + 2], own_row((i ^ 1) + 2), width);
    }
    if (native_ && count == width) {
      native_->run(rows.data(), &results[first], static_cast<std::int64_t>(width));
      continue;
    }
    run_steps(tape_.steps, rows.data(), width);
    std::copy_n(rows[tape_.result], count, &results[first]);
  }
}

}  // namespace ftm::exact
