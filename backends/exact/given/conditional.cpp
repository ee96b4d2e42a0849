#include "backends/exact/given/conditional.h"

#include <algorithm>

#include "backends/exact/given/history.h"
#include "backends/exact/reading/explain.h"
#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

/// Below this, products of chances lose digits.
constexpr double least_likelihood = 1e-280;

Bounded likelihood_of(Trees& trees, const ir::Model& model, backends::Evidence evidence) {
  return History(trees, model, ir::always, ir::Offline::Ignored, evidence)
      .at(evidence.front().time)
      .holds;
}

Curve::Traits traits_given(const History& history, backends::Evidence evidence) {
  Curve::Traits traits{.closed_form = false};
  for (const CurvePtr& curve : history.curves()) {
    traits.scale = std::min(traits.scale, curve->traits.scale);
  }
  // Evidence can confine a slow fault to the short time before it was seen.
  for (const ir::Observation& seen : evidence) {
    if (seen.time > 0 && traits.scale < ir::forever)
      traits.scale = std::min(traits.scale, seen.time);
  }
  return traits;
}

class CurveGiven final : public PointCurve {
 public:
  CurveGiven(std::unique_ptr<History> history, backends::Evidence evidence)
      : PointCurve(traits_given(*history, evidence)),
        history_(std::move(history)),
        seen_at_(backends::times_of(evidence)) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    for (const CurvePtr& curve : history_->curves()) curve->add_kinks(until, kinks);
    for (const double time : seen_at_) {
      if (time <= until) kinks.push_back({time, 1});
    }
  }

 private:
  Chance value(double time) const override {
    const auto [holds, clear] = history_->at(time);
    const double sum = holds.value + clear.value;
    const double least = sum - holds.error - clear.error;
    if (least <= 0) throw Refused({}, "the chance of the evidence is lost in its own error");
    const double error = (holds.error * (clear.value / sum) + clear.error * (holds.value / sum));
    return {holds.value / sum, clear.value / sum, error / least};
  }

  std::unique_ptr<History> history_;
  std::vector<double> seen_at_;
};

}  // namespace

Conditional conditional_of(Trees& trees, const ir::Model& model, const ir::Question& question) {
  using Kind = ir::Question::Kind;
  const bool is_state =
      question.kind == Kind::Unavailability || question.kind == Kind::MeanUnavailability;
  const ir::Offline offline = is_state ? ir::Offline::Counted : ir::Offline::Ignored;
  if (const ir::Trend trend = ir::trends_of(model, offline)[ir::index_of(question.event)];
      trend.falls && !is_state) {
    throw Refused(why_it_ends(model, trend.cause,
                              "the event can end, and evidence bears on all of its past"));
  }
  auto history =
      std::make_unique<History>(trees, model, question.event, offline, question.evidence);

  const Bounded likelihood = likelihood_of(trees, model, question.evidence);
  if (likelihood.value == 0 && likelihood.error == 0) {
    throw backends::impossible_evidence(question.evidence, [&](backends::Evidence part) {
      const Bounded chance = likelihood_of(trees, model, part);
      return chance.value + chance.error > 0;
    });
  }
  if (likelihood.value < least_likelihood) {
    throw Refused(question.evidence.front().span,
                  "the chance of this evidence is too small to compute with");
  }
  const CurvePtr curve = std::make_shared<CurveGiven>(std::move(history), question.evidence);
  const Diagram lone_variable{.variables = {0}, .root = edge_to(1)};
  return {std::make_shared<TreeCurve>(lone_variable, std::span(&curve, 1), trees.limits()),
          likelihood};
}

}  // namespace ftm::exact
