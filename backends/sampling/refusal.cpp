#include <algorithm>

#include "backends/sampling/earnings.h"
#include "backends/sampling/estimate.h"

namespace ftm::sampling {

std::optional<backends::Refusal> refusal(const ir::Question& question) {
  using enum ir::Question::Kind;
  const auto because = [&question](const char* reason) {
    return backends::Refusal{question.span, reason};
  };
  if (question.kind == CutSets) return because("simulation cannot list cut sets");
  if (question.kind == Density) return because("simulation gives no densities");
  if (question.kind == Statistic) return because("one set of runs does not give a statistic");
  if (question.kind == Sequences) return because("sequences need runs of their own");
  if (question.kind == Importance) return because("simulation cannot compute importance");
  if (question.kind == Unreliability || question.times.empty()) return std::nullopt;
  if (const double last = std::ranges::max(question.times); last < ir::forever) {
    if (question.discount == 0 || last <= 10'000 * hours_in_year) return std::nullopt;
    return because("simulation discounts year by year, and over at most 10,000 years");
  }
  if (question.kind == Unavailability || question.kind == MeanUnavailability) {
    return because("simulation cannot find the long-run availability, as each run has an end");
  }
  return because("simulation cannot add up a total `within: forever`, as each run has an end");
}

}  // namespace ftm::sampling
