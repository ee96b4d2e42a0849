#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "ir/network.h"
#include "ir/pipeline.h"

namespace ftm::paths {

/// Something that a sequence shows: a failure, a restoration, an alarm or a firing.
using Mark = ir::RewardId;
/// The marks of one instant, in order.
using Step = std::vector<Mark>;
/// Its first step is that of time 0, and is the only one that may be empty.
using Path = std::vector<Step>;

/// A network whose only rewards are marks. Each bears the name that a sequence shows.
struct MarkedNetwork {
  ir::Network network;
  /// Becomes 1 at the first onset of the event.
  ir::VariableId reached = 0;
  double horizon = 0;

  std::string name_of(const Path& path) const;
};

/// All that can change the chance of the event is in the network. What acts on it only through
/// tasks has no mark.
MarkedNetwork mark(const ir::Model& model, ir::QuestionId question,
                   const ir::PipelineOptions& options);

/// Puts what `replace` gives in the place of each statement that is not a branch.
void rewrite_statements(ir::Network& network,
                        const std::function<ir::Block(const ir::Statement&)>& replace);

}  // namespace ftm::paths
