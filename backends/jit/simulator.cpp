#include "backends/jit/simulator.h"

#include <algorithm>
#include <bit>

#include "backends/jit/codegen/native.h"
#include "backends/jit/run_loop.h"
#include "backends/sim/machine.h"

namespace ftm::jit {
namespace {

std::uint64_t as_word(const void* pointer) { return std::bit_cast<std::uint64_t>(pointer); }

class NativeSimulator final : public sampling::Simulator {
 public:
  explicit NativeSimulator(const Plan& plan)
      : network_(plan.network),
        recording_(plan.recording),
        samplers_(sim::make_samplers(network_)),
        initial_state_(plan.initial_state),
        first_input_(plan.inputs),
        code_(write_run_loop(plan)),
        run_(code_.function<RunFunction>("run")) {
    for (const auto& sampler : samplers_) sampler_addresses_.push_back(sampler.get());
    initial_state_[ZigguratWord] = as_word(&runtime::Ziggurat::get());
    initial_state_[SamplersWord] = as_word(static_cast<const void*>(sampler_addresses_.data()));
  }

  std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                  const std::atomic<bool>& stop) const override {
    return run_with({}, seed, first, rows, stop);
  }

  std::size_t run_with(const sampling::Supply& supply, std::uint64_t seed, std::uint64_t first,
                       std::span<double> rows, const std::atomic<bool>& stop) const override {
    sampling::Inputs inputs;
    const std::size_t width = recording_.row_size();
    const std::size_t count = width == 0 ? 0 : rows.size() / width;
    std::vector<std::uint64_t> state(initial_state_.size());
    for (std::size_t done = 0; done < count; ++done) {
      if (stop.load(std::memory_order_relaxed)) return done;
      const runtime::RandomStream random(seed, first + done);
      const std::span<double> row = rows.subspan(done * width, width);
      std::ranges::copy(initial_state_, state.begin());
      std::ranges::copy(random.state, state.begin() + RandomWords);
      state[RowWord] = as_word(row.data());
      if (supply) {
        supply(seed, first + done, inputs);
        std::size_t word = first_input_;
        for (const auto& sampler : inputs.samplers) state[word++] = as_word(sampler.get());
        for (const double value : inputs.constants)
          state[word++] = std::bit_cast<std::uint64_t>(value);
      }

      const RunEnd end = run_(state.data(), &stop);
      if (end == RunEnd::Stopped) return done;
      if (end == RunEnd::OpenEnded || end == RunEnd::TooLong) {
        throw sim::endless_run(network_, end == RunEnd::OpenEnded,
                               std::bit_cast<double>(state[TimeWord]));
      }
      // The interpreter makes the same run, and knows which line to blame.
      if (end != RunEnd::ZeroTimeLoop) continue;
      sim::Machine machine(network_, recording_, samplers_);
      machine.inputs = &inputs;
      if (!machine.run(random, row, stop)) return done;
    }
    return count;
  }

 private:
  const ir::Network& network_;
  sampling::Recording recording_;
  sim::Samplers samplers_;
  std::vector<const runtime::Sampler*> sampler_addresses_;
  std::vector<std::uint64_t> initial_state_;
  std::size_t first_input_;
  NativeCode code_;
  RunFunction* run_;
};

}  // namespace

std::unique_ptr<sampling::Simulator> compile_simulator(const ir::Network& network,
                                                       const sampling::Recording& recording) {
  return std::make_unique<NativeSimulator>(Plan(network, recording));
}

std::string simulator_ir(const ir::Network& network, const sampling::Recording& recording) {
  return to_llvm_ir(write_run_loop(Plan(network, recording)));
}

}  // namespace ftm::jit
