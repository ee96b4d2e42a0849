#pragma once

#include <cstdint>

#include "backends/exact/diagram/tape.h"
#include "backends/jit/codegen/native.h"

namespace ftm::exact {

/// A tape as machine code, which keeps in registers what a loop over its steps has to store.
class NativeKernel {
 public:
  explicit NativeKernel(const Tape& tape);

  /// `rows` are those of the tape, up to its scratch. `count` is a multiple of 8.
  void run(const double* const* rows, double* results, std::int64_t count) const {
    function_(rows, results, count);
  }

 private:
  using Signature = void(const double* const*, double*, std::int64_t);

  jit::NativeCode code_;
  Signature* function_;
};

}  // namespace ftm::exact
