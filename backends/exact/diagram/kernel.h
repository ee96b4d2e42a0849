#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "backends/exact/diagram/tape.h"

namespace ftm::exact {

class NativeKernel;

/// Evaluates an exact diagram at many points at once. Safe to share between threads.
class Kernel {
 public:
  /// Compiles machine code if, over so many points in all, that saves more time than it takes.
  Kernel(const Diagram& diagram, std::size_t points);

  /// `inputs` has two rows for each variable: its chances of holding, and of not holding. One of
  /// the two may be null, and is then 1 minus the other.
  void run(std::span<const double* const> inputs, std::span<double> results) const;

  std::size_t steps() const { return tape_.steps.size(); }
  bool is_compiled() const { return native_ != nullptr; }

 private:
  Tape tape_;
  std::shared_ptr<const NativeKernel> native_;
};

}  // namespace ftm::exact
