#include "backends/exact/diagram/native_kernel.h"

#include <optional>

#include "backends/jit/codegen/operators.h"

namespace ftm::exact {
namespace {

jit::Program program_of(const Tape& tape) {
  const jit::Type vector{jit::Scalar::Real, jit::native_lanes()};
  const auto write_point = [&](jit::Function& function, jit::Value point) {
    std::vector<std::optional<jit::Value>> values(tape.rows);
    values[no] = function.constant(vector, 0);
    values[yes] = function.constant(vector, 1);
    const auto value = [&](std::uint32_t row) {
      if (!values[row]) {
        const jit::Value start = jit::cell(jit::pointer_type, function.argument(0), row).get();
        values[row] = jit::cell(vector, start, point).get();
      }
      return *values[row];
    };
    // Not fused, so that the digits are those of the loop.
    for (const Tape::Step& step : tape.steps) {
      const jit::Value high = value(step.a) * value(step.b);
      values[step.result] = step.d == no ? high : high + value(step.c) * value(step.d);
    }
    jit::cell(vector, function.argument(1), point).set(value(tape.result));
  };
  jit::Program program;
  program.define("curve", jit::Linkage::Exported, jit::void_type,
                 {jit::pointer_type, jit::pointer_type, jit::int_type},
                 [&](jit::Function& function) {
                   function.count(function.integer(0), function.argument(2), vector.lanes,
                                  [&](jit::Value point) { write_point(function, point); });
                 });
  return program;
}

}  // namespace

NativeKernel::NativeKernel(const Tape& tape)
    : code_(program_of(tape)), function_(code_.function<Signature>("curve")) {}

}  // namespace ftm::exact
