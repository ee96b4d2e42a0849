#include "backends/common/evidence.h"

#include <algorithm>
#include <set>
#include <utility>

namespace ftm::backends {

ImpossibleEvidence::ImpossibleEvidence(Evidence conflict, const std::string& message,
                                       std::string cure)
    : ModelError(Kind::ImpossibleEvidence, conflict.back().span, message, std::move(cure)) {
  for (const ir::Observation& seen : conflict.first(conflict.size() - 1)) {
    others.push_back(seen.span);
  }
}

ImpossibleEvidence impossible_evidence(Evidence evidence,
                                       const std::function<bool(Evidence)>& is_possible) {
  std::vector<ir::Observation> conflict(evidence.begin(), evidence.end());
  for (std::size_t i = conflict.size(); i-- > 0 && conflict.size() > 1;) {
    std::vector<ir::Observation> rest = conflict;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(i));
    if (!is_possible(rest)) conflict = std::move(rest);
  }
  return {conflict,
          conflict.size() == 1
              ? "the evidence is impossible: in this model, this observation has no chance"
              : "the evidence is impossible: in this model, these observations conflict",
          "check the observations and their times; if an alarm can be missed or false, say so "
          "with `detects` or `spurious`"};
}

bool same_evidence(Evidence a, Evidence b) {
  return std::ranges::equal(a, b, [](const ir::Observation& one, const ir::Observation& other) {
    return one.event == other.event && one.time == other.time;
  });
}

std::vector<double> times_of(Evidence evidence) {
  std::set<double> times;
  for (const ir::Observation& seen : evidence) times.insert(seen.time);
  return {times.begin(), times.end()};
}

}  // namespace ftm::backends
