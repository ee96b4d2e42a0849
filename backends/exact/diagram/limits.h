#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>

#include "backends/common/solver.h"

namespace ftm::exact {

/// A diagram would pass the memory or the work that it was allowed.
class TooLarge : public std::exception {};

struct Limits {
  std::size_t bytes = std::size_t{2} << 30;
  const std::atomic<bool>* interrupt = nullptr;

  void check_interrupt() const {
    if (interrupt != nullptr && interrupt->load(std::memory_order_relaxed)) {
      throw backends::Interrupted();
    }
  }
};

/// Runs `work` on a stack that has room for recursion through so many levels of a diagram.
void with_stack_for(std::size_t levels, const std::function<void()>& work);

}  // namespace ftm::exact
