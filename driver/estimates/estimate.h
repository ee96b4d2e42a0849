#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "ir/law.h"
#include "ir/scenario.h"
#include "runtime/estimators/fit.h"
#include "runtime/estimators/survival.h"

// A law fitted to durations, with all that is needed to judge it.
namespace ftm::driver {

struct LawCandidate : runtime::FitOutcome {
  /// From the data's own curve. Nothing without a fit, or without events.
  std::optional<runtime::CurveDistance> distance;
};

struct LawEstimate {
  /// Only its totals: the observations are dropped.
  runtime::LifeData data;
  /// Never empty. The first is the choice, or else says why there is no fit.
  std::vector<LawCandidate> candidates;
  runtime::SurvivalCurve curve;
  double confidence = 0.95;
  /// Of the durations, which are in hours or kilometres.
  ir::Dimension dimension{.time = 1};

  /// Null if no law could be fitted.
  const runtime::LawFit* fit() const {
    return candidates.front().fit ? &*candidates.front().fit : nullptr;
  }
};

/// Of several families, the one with the least AIC is chosen.
LawEstimate estimate_law(runtime::LifeData data, std::span<const runtime::Family> families,
                         const runtime::FitOptions& options = {});

ir::Law law_of(const runtime::LawFit& fit);

/// As it is written in a model: `weibull(shape: 1.7208, scale: 606.528 h)`.
std::string law_text(const runtime::LawFit& fit, const ir::Dimension& dimension = {.time = 1});

/// What the reader should know before trusting it.
std::vector<std::string> cautions_about(const LawEstimate& estimate);

/// Lines indented by two spaces: the data, the law and its bounds, its rivals, the data's own
/// curve beside it, and the cautions.
std::string estimate_text(const LawEstimate& estimate, bool colour);

/// An object with `law`, `results` (one for each parameter), `data`, `candidates`, `survival` and
/// `notes`.
nlohmann::ordered_json estimate_json(const LawEstimate& estimate);

/// At most `most` of the curve's steps, at even falls, with the last.
std::vector<runtime::SurvivalStep> thinned_steps(const runtime::SurvivalCurve& curve,
                                                 std::size_t most);

}  // namespace ftm::driver
