#include <algorithm>

#include "backends/sampling/estimate.h"

namespace ftm::sampling {

std::optional<backends::Refusal> refusal(const ir::Question& question) {
  using enum ir::Question::Kind;
  const auto because = [&question](const char* reason) {
    return backends::Refusal{question.span, reason};
  };
  if (question.kind == CutSets) return because("simulation cannot list cut sets");
  if (question.kind == Importance) return because("simulation cannot compute importance");
  if (question.kind == Unreliability ||
      std::ranges::find(question.times, ir::forever) == question.times.end()) {
    return std::nullopt;
  }
  if (question.kind == Unavailability || question.kind == MeanUnavailability) {
    return because("simulation cannot find the long-run availability, as each run has an end");
  }
  return because("simulation cannot add up a total `within: forever`, as each run has an end");
}

}  // namespace ftm::sampling
