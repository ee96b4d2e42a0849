#include "backends/jit/draws.h"

#include <cstddef>

#include "backends/sim/conventions.h"
#include "backends/sim/machine.h"

namespace ftm::jit {
namespace {

using runtime::RandomStream;
using runtime::Ziggurat;

double finish_exponential(RandomStream* random, std::uint64_t bits) noexcept {
  return random->exponential_from(bits);
}

double sample_ticks(const runtime::Sampler* law, RandomStream* random) noexcept {
  return sim::draw_ticks(*law, *random);
}

double named_uniform(std::uint64_t run, std::uint64_t* cursor) noexcept {
  return runtime::next_uniform(run, *cursor);
}

double named_exponential(std::uint64_t run, std::uint64_t* cursor) noexcept {
  return runtime::next_exponential(run, *cursor);
}

double named_ticks(std::uint64_t run, std::uint64_t* cursor, const runtime::Sampler* law) noexcept {
  RandomStream numbers = runtime::next_numbers(run, *cursor);
  return sim::draw_ticks(*law, numbers);
}

bool has_named_streams(const Frame& frame) { return !frame.plan.recording.streams.empty(); }

/// Calls one of the three above.
Value draw_named(const Frame& frame, const char* name, void* address, std::size_t stream,
                 std::optional<Value> sampler = {}) {
  std::vector<Type> parameters{int_type, pointer_type};
  std::vector<Value> arguments{cell(int_type, frame.state, RandomWords).get(),
                               offset(frame.state, frame.plan.cursors + stream)};
  if (sampler) {
    parameters.push_back(pointer_type);
    arguments.push_back(*sampler);
  }
  return frame.code.call(frame.program.declare({name, address, real_type, parameters}), arguments);
}

/// RandomStream::next.
Value next_bits(Value random) {
  const auto word = [&random](std::size_t i) { return cell(int_type, random, i); };
  const Value s0 = word(0).get();
  const Value s1 = word(1).get();
  const Value s2 = word(2).get() ^ s0;
  const Value s3 = word(3).get();
  word(0).set(s0 ^ s3 ^ s1);
  word(1).set(s1 ^ s2);
  word(2).set(s2 ^ (s1 << 17));
  word(3).set(binary(Opcode::RotateLeft, s3 ^ s1, 45));
  return binary(Opcode::RotateLeft, s0 + s3, 23) + s0;
}

}  // namespace

Value draw_uniform(const Frame& frame, const ir::Node& node) {
  if (has_named_streams(frame)) {
    return draw_named(frame, "named_uniform", reinterpret_cast<void*>(&named_uniform), node.index);
  }
  return convert(next_bits(offset(frame.state, RandomWords)) >> 11, Scalar::Real) * 0x1p-53;
}

ExponentialDraw define_exponential_draw(Program& program) {
  const Callee finish = program.declare({"finish_exponential",
                                         reinterpret_cast<void*>(&finish_exponential),
                                         real_type,
                                         {pointer_type, int_type}});
  const auto write = [&finish](Function& code) {
    const Value random = offset(code.argument(0), RandomWords);
    const Value bits = next_bits(random);
    const Value position = bits >> 11;
    const Value layer = offset(cell(pointer_type, code.argument(0), ZigguratWord).get(),
                               bits & (Ziggurat::layers - 1));
    const Value inner = cell(int_type, layer, offsetof(Ziggurat, inner) / 8).get();
    code.when_rarely(inner <= position, [&] { code.finish(code.call(finish, {random, bits})); });
    const Value width = cell(real_type, layer, offsetof(Ziggurat, width) / 8).get();
    code.finish(convert(position, Scalar::Real) * width);
  };
  return {program.define("exponential.inlined", Linkage::Inlined, real_type, {pointer_type}, write),
          program.define("exponential", Linkage::Separate, real_type, {pointer_type}, write)};
}

Value draw_time(const Frame& frame, const ExponentialDraw& exponential, ir::ClockId clock) {
  const auto& timer = std::get<ir::Timer>(frame.plan.network.clocks[clock].timing);
  const ir::Law& law = timer.law;
  const auto open = sim::place_among(frame.plan.recording.open_clocks, clock);
  if (const auto* fixed = law.as<ir::Fixed>(); fixed != nullptr && !open)
    return frame.code.real(sim::to_ticks(fixed->time));
  if (const auto* form = law.as<ir::Exponential>(); form != nullptr && !timer.window && !open) {
    const Callee& draw = frame.plan.leaves[clock] ? exponential.separate : exponential.inlined;
    const Value time = has_named_streams(frame)
                           ? draw_named(frame, "named_exponential",
                                        reinterpret_cast<void*>(&named_exponential), clock)
                           : frame.code.call(draw, {frame.state});
    return time * (sim::ticks_per_hour / form->rate);
  }
  const Value sampler = open ? cell(pointer_type, frame.state, frame.plan.inputs + *open).get()
                             : cell(pointer_type, frame.header(SamplersWord), clock).get();
  if (has_named_streams(frame)) {
    return draw_named(frame, "named_ticks", reinterpret_cast<void*>(&named_ticks), clock, sampler);
  }
  const Callee sample = frame.program.declare({"sample_ticks",
                                               reinterpret_cast<void*>(&sample_ticks),
                                               real_type,
                                               {pointer_type, pointer_type}});
  return frame.code.call(sample, {sampler, offset(frame.state, RandomWords)});
}

}  // namespace ftm::jit
