#include "backends/sim/interpreter.h"

#include "backends/sim/machine.h"

namespace ftm::sim {
namespace {

class Interpreter final : public sampling::Simulator {
 public:
  Interpreter(const ir::Network& network, sampling::Recording recording)
      : network_(network), recording_(std::move(recording)), samplers_(make_samplers(network)) {}

  std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                  const std::atomic<bool>& stop) const override {
    return run_with({}, seed, first, rows, stop);
  }

  std::size_t run_with(const sampling::Supply& supply, std::uint64_t seed, std::uint64_t first,
                       std::span<double> rows, const std::atomic<bool>& stop) const override {
    sampling::Inputs inputs;
    Machine machine(network_, recording_, samplers_);
    machine.inputs = &inputs;
    const std::size_t width = recording_.row_size();
    std::size_t done = 0;
    for (; width > 0 && done < rows.size() / width && !stop.load(std::memory_order_relaxed);
         ++done) {
      if (supply) supply(seed, first + done, inputs);
      if (!machine.run({seed, first + done}, rows.subspan(done * width, width), stop)) break;
    }
    return done;
  }

 private:
  const ir::Network& network_;
  sampling::Recording recording_;
  Samplers samplers_;
};

}  // namespace

std::unique_ptr<sampling::Simulator> make_interpreter(const ir::Network& network,
                                                      const sampling::Recording& recording) {
  return std::make_unique<Interpreter>(network, recording);
}

}  // namespace ftm::sim
