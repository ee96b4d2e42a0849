#include <cmath>

#include <nlohmann/json.hpp>

#include "driver/estimates/estimate.h"
#include "driver/estimates/figures.h"
#include "driver/output/units.h"

namespace ftm::driver {
namespace {

using nlohmann::ordered_json;

ordered_json candidate_json(const LawCandidate& candidate) {
  ordered_json object{{"law", name_of(candidate.family)}};
  if (!candidate.fit) {
    object["problem"] = candidate.problem;
    return object;
  }
  for (const runtime::FittedParameter& parameter : candidate.fit->parameters) {
    object["parameters"][parameter.name] = figure_json(parameter.value);
  }
  object["log_likelihood"] = candidate.fit->log_likelihood;
  object["aic"] = candidate.fit->aic;
  if (candidate.distance) {
    object["distance"] = candidate.distance->largest;
    object["within_bounds"] = candidate.distance->within_bounds;
  }
  return object;
}

ordered_json survival_json(const LawEstimate& estimate) {
  const auto law = distribution_of(*estimate.fit());
  ordered_json object{{"method", estimate.curve.is_turnbull ? "turnbull" : "kaplan-meier"}};
  for (const auto& [from, time, survival] : thinned_steps(estimate.curve, 500)) {
    object["at"].push_back(time);
    object["value"].push_back(survival.value);
    object["interval"].push_back({survival.low, survival.high});
    object["fitted"].push_back(law->survival(time));
  }
  return object;
}

}  // namespace

ordered_json figure_json(double value) {
  if (std::isnan(value)) return nullptr;
  if (std::isinf(value)) return value > 0 ? "inf" : "-inf";
  if (std::abs(value) < 0x1p53 && value == std::round(value)) {
    return static_cast<std::int64_t>(value);
  }
  return value;
}

ordered_json figures_json(const std::vector<Figure>& figures, std::string_view engine) {
  ordered_json list = ordered_json::array();
  for (const auto& [name, number, dimension] : figures) {
    list.push_back(
        {{"name", name},
         {"engine", engine},
         {"value", figure_json(number.value)},
         {"unit", base_unit(dimension)},
         {"interval", ordered_json::array({figure_json(number.low), figure_json(number.high)})}});
  }
  return list;
}

ordered_json estimate_json(const LawEstimate& estimate) {
  ordered_json object{{"law", nullptr}, {"results", ordered_json::array()}};
  const runtime::LawFit* fit = estimate.fit();
  if (fit != nullptr) {
    std::vector<Figure> figures;
    ordered_json covariance;
    for (const runtime::FittedParameter& parameter : fit->parameters) {
      const auto& row = fit->log_covariance.at(figures.size());
      covariance.push_back(std::vector(row.data(), row.data() + fit->parameters.size()));
      figures.push_back(
          {parameter.name, parameter, power_of(estimate.dimension, parameter.time_power)});
    }
    object["law"] = name_of(fit->family);
    object["results"] = figures_json(figures, fit->is_bound ? "bound" : "likelihood");
    object["is_bound"] = fit->is_bound;
    object["confidence"] = estimate.confidence;
    object["bounds"] = name_of(fit->bounds);
    object["log_covariance"] = covariance;
  }
  const runtime::LifeData& data = estimate.data;
  object["data"] = {{"exact", figure_json(data.exact)},
                    {"right_censored", figure_json(data.right_censored)},
                    {"left_censored", figure_json(data.left_censored)},
                    {"interval_censored", figure_json(data.interval_censored)},
                    {"exposure", figure_json(data.exposure)},
                    {"unit", base_unit(estimate.dimension)}};
  for (const LawCandidate& candidate : estimate.candidates) {
    object["candidates"].push_back(candidate_json(candidate));
  }
  if (fit != nullptr && !estimate.curve.steps.empty()) object["survival"] = survival_json(estimate);
  object["notes"] = cautions_about(estimate);
  return object;
}

}  // namespace ftm::driver
