#include "driver/uncertain/drawn_runs.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <map>

#include "backends/common/laws.h"
#include "backends/jit/simulator.h"
#include "backends/sim/interpreter.h"
#include "backends/sim/machine.h"
#include "driver/uncertain/rebuilt_runs.h"
#include "ir/print.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_compiled_shapes = 4;

struct NetworkParts {
  /// Those of each timer's law, and then the open constants.
  std::vector<double> numbers;
  std::vector<ir::ExprId> constants;
  /// All the rest, as text.
  std::string shape;
};

NetworkParts take_apart(ir::Network network, const std::function<bool(double)>& is_open) {
  NetworkParts parts;
  for (ir::Clock& clock : network.clocks) {
    auto* timer = std::get_if<ir::Timer>(&clock.timing);
    if (timer == nullptr) continue;
    timer->window.reset();
    ir::for_each_number(timer->law,
                        [&](double& n) { parts.numbers.push_back(std::exchange(n, 0.5)); });
  }
  ir::ExprPool blanked;
  for (std::size_t i = blanked.size(); i < network.exprs.size(); ++i) {
    ir::Node node = network.exprs[ir::expr_id(i)];
    if (node.op == ir::Op::Constant && is_open(node.value)) {
      parts.numbers.push_back(std::exchange(node.value, static_cast<double>(i) + 0.5));
      parts.constants.push_back(ir::expr_id(i));
    }
    blanked.add(std::move(node));
  }
  network.exprs = std::move(blanked);
  parts.shape = ir::to_string(network);
  return parts;
}

/// Runs a simulator with open numbers on those of a supply.
class SuppliedSimulator final : public sampling::Simulator {
 public:
  SuppliedSimulator(std::shared_ptr<const sampling::Simulator> inner, sampling::Supply supply)
      : inner_(std::move(inner)), supply_(std::move(supply)) {}

  std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                  const std::atomic<bool>& stop) const override {
    return inner_->run_with(supply_, seed, first, rows, stop);
  }

 private:
  std::shared_ptr<const sampling::Simulator> inner_;
  sampling::Supply supply_;
};

struct OpenLaw {
  ir::Law law;
  std::span<const backends::Response> responses;
};

/// FNV-1a.
std::uint64_t key_of_name(std::string_view name) {
  std::uint64_t key = 0xcbf29ce484222325;
  for (const char letter : name) key = (key ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  return key;
}

bool record_alike(const sampling::Recording& a, const sampling::Recording& b) {
  const auto same = [](const auto& x, const auto& y) {
    return x.reached == y.reached && x.horizon == y.horizon;
  };
  return std::ranges::equal(a.passages, b.passages, same) && a.gauges == b.gauges &&
         a.checkpoints == b.checkpoints && a.streams == b.streams;
}

}  // namespace

DrawnNetwork::DrawnNetwork(const ir::Model& model, Build build, ir::PipelineOptions pipeline)
    : uncertainty_(model.uncertainty),
      build_(std::move(build)),
      pipeline_(std::move(pipeline)),
      priors_(backends::priors_of(uncertainty_->parameters)),
      ordinary_(backends::ordinary_values(priors_)) {
  // These two would work numbers into the network where no run can change them.
  pipeline_.disabled.insert({"hoist-fees", "sample-lazily"});
  for (const ir::UncertainParameter& one : uncertainty_->parameters) {
    const std::uint64_t key = key_of_name(one.parameter.name);
    keys_.push_back(std::ranges::count(keys_, key) > 0 ? key + one.parameter.declared.file : key);
  }
  const auto parts_at = [&](std::span<const double> values) {
    return take_apart(network_at(values), [](double) { return true; });
  };
  const std::string shape = parts_at(ordinary_).shape;
  responses_ = backends::find_responses(priors_, [&](std::span<const double> values) {
    NetworkParts parts = parts_at(values);
    return parts.shape == shape ? std::optional(std::move(parts.numbers)) : std::nullopt;
  });
}

ir::Model DrawnNetwork::model_at(std::span<const double> values) const {
  ir::Model model = uncertainty_->model_at(values);
  // So that nothing is steered by the laws of one draw.
  model.uncertainty = uncertainty_;
  return model;
}

ir::Network DrawnNetwork::network_at(std::span<const double> values) const {
  return build_(model_at(values), pipeline_);
}

void DrawnNetwork::draw(std::uint64_t seed, std::uint64_t run, std::vector<double>& values) const {
  values.resize(priors_.size());
  for (std::size_t i = 0; i < priors_.size(); ++i) {
    runtime::RandomStream random(seed ^ keys_[i], run);
    values[i] = priors_[i].sample(random);
  }
}

std::unique_ptr<sampling::Simulator> DrawnNetwork::simulator(
    const ir::Network& network, const sampling::Recording& recording,
    const sampling::SimulatorFactory& plain) const {
  if (is_rebuilt()) return rebuilding_simulator(*this, network, recording);
  const auto varies = [](const backends::Response& response) { return !response.terms.empty(); };
  std::span<const backends::Response> rest = *responses_;
  sampling::Recording open = recording;
  std::vector<OpenLaw> laws;
  for (ir::ClockId id = 0; id < network.clocks.size(); ++id) {
    const auto* timer = std::get_if<ir::Timer>(&network.clocks[id].timing);
    if (timer == nullptr) continue;
    OpenLaw law{timer->law};
    std::size_t count = 0;
    ir::for_each_number(law.law, [&](double&) { ++count; });
    law.responses = rest.first(count);
    rest = rest.subspan(count);
    if (std::ranges::none_of(law.responses, varies)) continue;
    open.open_clocks.push_back(id);
    laws.push_back(std::move(law));
  }
  // Separate streams renumber the expressions, but a constant is still told by its value.
  std::map<double, const backends::Response*> by_value;
  for (const backends::Response& response : rest) {
    if (varies(response)) by_value[response.base] = &response;
  }
  std::vector<const backends::Response*> constants;
  for (std::size_t i = 0; i < network.exprs.size(); ++i) {
    const std::optional<double> value = network.exprs.constant_value(ir::expr_id(i));
    if (!value || !by_value.contains(*value)) continue;
    open.open_constants.push_back(ir::expr_id(i));
    constants.push_back(by_value[*value]);
  }
  const auto supply = [this, laws, constants](std::uint64_t seed, std::uint64_t run,
                                              sampling::Inputs& inputs) {
    draw(seed, run, inputs.parameters);
    inputs.samplers.clear();
    for (const OpenLaw& open_law : laws) {
      ir::Law law = open_law.law;
      auto response = open_law.responses.begin();
      ir::for_each_number(law,
                          [&](double& number) { number = (response++)->at(inputs.parameters); });
      inputs.samplers.push_back(backends::make_sampler(law));
    }
    inputs.constants.clear();
    for (const auto* response : constants)
      inputs.constants.push_back(response->at(inputs.parameters));
  };
  return std::make_unique<SuppliedSimulator>(plain(network, open), supply);
}

sampling::SimulatorFactory compiling_once() {
  struct Compiled {
    std::string shape;
    ir::Network network;
    sampling::Recording recording;
    std::unique_ptr<sampling::Simulator> simulator;
  };
  return [known = std::make_shared<std::list<Compiled>>()](
             const ir::Network& network,
             const sampling::Recording& recording) -> std::unique_ptr<sampling::Simulator> {
    const NetworkParts parts =
        take_apart(network, [](double value) { return value != std::floor(value); });
    auto found = std::ranges::find_if(*known, [&](const Compiled& one) {
      return one.shape == parts.shape && record_alike(one.recording, recording);
    });
    if (found == known->end()) {
      if (known->size() == most_compiled_shapes) return sim::make_interpreter(network, recording);
      found = known->insert(found, {parts.shape, network, recording});
      found->recording.open_constants = parts.constants;
      for (ir::ClockId id = 0; id < network.clocks.size(); ++id) {
        if (network.clocks[id].timing.index() == 0) found->recording.open_clocks.push_back(id);
      }
      found->simulator = jit::compile_simulator(found->network, found->recording);
    }
    sampling::Inputs fixed;
    for (auto& sampler : sim::make_samplers(network)) {
      if (sampler) fixed.samplers.push_back(std::move(sampler));
    }
    fixed.constants.assign(parts.numbers.end() - std::ssize(parts.constants), parts.numbers.end());
    return std::make_unique<SuppliedSimulator>(
        std::shared_ptr<const sampling::Simulator>(known, found->simulator.get()),
        [fixed](std::uint64_t, std::uint64_t, sampling::Inputs& inputs) {
          if (inputs.samplers.empty() && inputs.constants.empty()) inputs = fixed;
        });
  };
}

}  // namespace ftm::driver
