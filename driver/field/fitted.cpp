#include "driver/field/fitted.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "runtime/tables/text.h"

namespace ftm::driver {
namespace {

std::string listed_codes(const std::vector<frontend::field::Phrase>& codes) {
  std::string text;
  for (const frontend::field::Phrase& code : codes) {
    text += (text.empty() ? " " : " or ") + runtime::tables::quoted_cell(code.text);
  }
  return text;
}

/// With their powers of time, in the order of the law's arguments.
std::vector<std::pair<std::string, int>> parameters_of(runtime::Family family) {
  switch (family) {
    case runtime::Family::Exponential: return {{"rate", -1}};
    case runtime::Family::Lognormal: return {{"median", 1}, {"sigma", 0}};
    case runtime::Family::Erlang: return {{"stages", 0}, {"mean", 1}};
    default: return {{"shape", 0}, {"scale", 1}};
  }
}

}  // namespace

std::string describe(const frontend::field::FitRequest& request) {
  using Kind = frontend::field::FitRequest::Kind;
  const std::string codes = listed_codes(request.codes);
  switch (request.kind) {
    case Kind::FirstAlarm: return "from maintenance to the first alarm" + codes;
    case Kind::Failure: return "from maintenance to corrective work" + codes;
    case Kind::Repair: return "from the start to the end of corrective work" + codes;
    default:
      return fmt::format("from the first alarm{} to {}", codes,
                         request.until_codes.empty()
                             ? "corrective work"
                             : "the alarm" + listed_codes(request.until_codes));
  }
}

Record record_of(const LawEstimate& estimate) {
  const runtime::LawFit& law = *estimate.fit();
  Record record;
  record.add("law", std::string(name_of(law.family)));
  std::vector<double> covariance;
  for (std::size_t i = 0; i < law.parameters.size(); ++i) {
    const runtime::FittedParameter& parameter = law.parameters[i];
    record.add(parameter.name, std::vector{parameter.value, parameter.low, parameter.high});
    for (std::size_t j = 0; j < law.parameters.size(); ++j) {
      covariance.push_back(law.log_covariance[i][j]);
    }
  }
  record.add("log_covariance", covariance);
  record.add("events", std::vector{estimate.data.events()});
  record.add("censored", std::vector{estimate.data.right_censored});
  record.add("exposure", std::vector{estimate.data.exposure});
  for (std::string& caution : cautions_about(estimate)) record.add("note", std::move(caution));
  return record;
}

bool take_record(const Record& record, Fitted& fitted) {
  const auto family = runtime::family_named(runtime::tables::folded(record.text("law")));
  const std::vector<double> events = record.numbers("events");
  const std::vector<double> exposure = record.numbers("exposure");
  if (!family || events.size() != 1 || exposure.size() != 1) return false;
  runtime::LawFit law{.family = *family, .is_bound = events[0] == 0};
  frontend::field::Fit fit{.log_covariance = record.numbers("log_covariance"),
                           .events = events[0],
                           .exposure = exposure[0],
                           .is_bound = law.is_bound};
  for (const auto& [name, time_power] : parameters_of(*family)) {
    const std::vector<double> three = record.numbers(name);
    if (three.size() != 3 || !(three[0] > 0) || !std::isfinite(three[0])) return false;
    if (name == "stages" && (three[0] < 1 || three[0] > 1e6)) return false;
    law.parameters.push_back({{three[0], three[1], three[2]}, name, time_power});
    fit.parameters.push_back({name, three[0], three[1], three[2]});
  }
  if (fit.log_covariance.size() != law.parameters.size() * law.parameters.size()) return false;
  fit.law = law_of(law);
  fitted.law = std::move(law);
  fitted.fit = std::make_shared<const frontend::field::Fit>(std::move(fit));
  fitted.cautions = record.all("note");
  return true;
}

}  // namespace ftm::driver
