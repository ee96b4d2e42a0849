#include "backends/markov/meter.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace ftm::markov {

Meter::Meter(const backends::SolverOptions& options, const Budget& budget)
    : budget_(budget),
      memory_(options.memory_budget),
      threads_(options.threads),
      interrupt_(options.interrupt) {}

void Meter::spend(double work) {
  if (interrupt_ != nullptr && interrupt_->load(std::memory_order_relaxed)) {
    throw backends::Interrupted();
  }
  expect(work);
  spent_ += work;
}

void Meter::expect(double work) const {
  if (work <= work_left()) return;
  throw Refused({}, fmt::format("solving its Markov chain would take more than {:.0e} operations",
                                budget_.work));
}

void Meter::check_states(std::size_t states) const {
  if (states <= budget_.states) return;
  throw Refused({}, fmt::format("the model has more than {} states", budget_.states));
}

void Meter::Loan::resize(std::size_t bytes) {
  meter_.kept_ -= std::exchange(bytes_, 0);
  meter_.borrow(bytes);
  meter_.kept_ += bytes;
  bytes_ = bytes;
}

void Meter::borrow(std::size_t bytes) {
  if (bytes > bytes_left()) {
    throw Refused({}, fmt::format("its Markov chain needs more than {:.4g} MB of memory",
                                  static_cast<double>(memory_) / (1 << 20)));
  }
  peak_ = std::max(peak_, kept_ + bytes);
}

}  // namespace ftm::markov
