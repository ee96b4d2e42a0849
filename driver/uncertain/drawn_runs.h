#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "backends/common/responses.h"
#include "backends/sampling/estimate.h"
#include "ir/pipeline.h"

// Simulation of a model with uncertain parameters. Each run has a draw of its own, so runs stay
// independent, and their intervals need no change.
namespace ftm::driver {

class DrawnNetwork {
 public:
  /// From a model with one value for each parameter to its network.
  using Build = std::function<ir::Network(ir::Model, const ir::PipelineOptions&)>;

  DrawnNetwork(const ir::Model& model, Build build, ir::PipelineOptions pipeline);

  /// These two make the pattern: the network at ordinary values of the parameters.
  ir::Model ordinary_model() const { return model_at(ordinary_); }
  const ir::PipelineOptions& pipeline() const { return pipeline_; }

  /// The parameters change more than the numbers of laws and expressions, or do so in a way that
  /// has no Response. Each run then builds its own network, and interprets it.
  bool is_rebuilt() const { return !responses_; }

  /// `network` is the pattern, maybe with separate streams. The simulator needs this object.
  std::unique_ptr<sampling::Simulator> simulator(const ir::Network& network,
                                                 const sampling::Recording& recording,
                                                 const sampling::SimulatorFactory& plain) const;

  /// The same for one seed and run in every model that has the parameter.
  void draw(std::uint64_t seed, std::uint64_t run, std::vector<double>& values) const;
  ir::Network network_at(std::span<const double> values) const;

 private:
  ir::Model model_at(std::span<const double> values) const;

  std::shared_ptr<const ir::Uncertainty> uncertainty_;
  Build build_;
  ir::PipelineOptions pipeline_;
  std::vector<backends::PriorLaw> priors_;
  std::vector<std::uint64_t> keys_;
  std::vector<double> ordinary_;
  /// For the numbers of each timer's law, and then for each constant.
  std::optional<std::vector<backends::Response>> responses_;
};

/// Compiles once for all the networks that differ only in their laws and fractional constants.
/// Past a few shapes it interprets. Only one thread may call it at a time.
sampling::SimulatorFactory compiling_once();

}  // namespace ftm::driver
