#pragma once

#include <optional>
#include <vector>

#include "backends/common/solver.h"
#include "ir/network.h"

namespace ftm::markov {

/// The rewards of a Net for a Passage or a Snapshot: the time for which its event holds, and the
/// time for which it does not. Each is computed directly, so a tiny one keeps its digits.
constexpr ir::RewardId holding = 0;
constexpr ir::RewardId not_holding = 1;

/// A network without memory outside its variables. Each timer is exponential, nothing is restarted,
/// a calendar's period may be `forever`, and each reward is a gauge.
struct Net {
  /// A settled state in which `event` holds is beyond this engine.
  struct Limit {
    ir::ExprId event = ir::never;
    backends::Refusal refusal;
  };

  ir::Network network;
  std::vector<Limit> limits;
  /// Nothing matters after this variable has become 1.
  std::optional<ir::VariableId> goal;
};

/// For the network's only probe. Throws Refused for a law that is not phase-type.
Net make_net(ir::Network network);

}  // namespace ftm::markov
