#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ir/model.h"
#include "ir/network.h"

namespace ftm::ir {

struct PassInfo {
  std::string_view name;
  std::string_view summary;
};

/// Every pass, in the order in which they run.
std::vector<PassInfo> passes();

struct PipelineOptions {
  /// The names of the passes to leave out.
  std::set<std::string, std::less<>> disabled;
};

/// The model with only these questions, in this order.
Model with_questions(Model model, std::span<const QuestionId> questions);

/// Runs the passes on the Model, verifying after each.
Model optimise(Model model, const PipelineOptions& options = {});

/// What a network is for. Some passes pay only in simulation, as they add variables.
enum class Purpose { Simulation, StateSpace };

/// Optimises the model, lowers it and optimises the network. No question is CutSets or Importance.
Network compile(Model model, Purpose purpose, const PipelineOptions& options = {});

}  // namespace ftm::ir
