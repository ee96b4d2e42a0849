#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ir/error.h"
#include "ir/question.h"

namespace ftm::backends {

using Evidence = std::span<const ir::Observation>;

/// Evidence that has no chance, or none that an engine can find. Its place is one observation.
class ImpossibleEvidence : public ir::ModelError {
 public:
  ImpossibleEvidence(Evidence conflict, const std::string& message, std::string cure);

  /// The other observations in the conflict.
  std::vector<ir::Span> others;
};

/// Names a conflict in the evidence from which no observation can be left out. `is_possible` is
/// asked about parts of the evidence, and says yes when in doubt.
ImpossibleEvidence impossible_evidence(Evidence evidence,
                                       const std::function<bool(Evidence)>& is_possible);

/// Whether they observe the same, wherever they are written.
bool same_evidence(Evidence a, Evidence b);

/// Each once, in order.
std::vector<double> times_of(Evidence evidence);

}  // namespace ftm::backends
