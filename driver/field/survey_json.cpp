#include <array>
#include <cmath>

#include <nlohmann/json.hpp>

#include "driver/field/survey.h"

namespace ftm::driver {
namespace {

namespace logs = runtime::logs;
using Json = nlohmann::ordered_json;

Json ledger_json(const logs::Ledger& rows) {
  Json dropped = Json::array();
  for (const logs::Ledger::Drop& drop : rows.dropped) {
    dropped.push_back({{"reason", drop.reason}, {"rows", drop.rows}});
  }
  return {{"read", rows.read}, {"used", rows.used()}, {"dropped", std::move(dropped)}};
}

Json period_json(const logs::Period& period) {
  return Json::array(
      {runtime::tables::time_text(period.from), runtime::tables::time_text(period.to)});
}

Json log_json(const LogSummary& log) {
  const logs::History& history = *log.history;
  Json json{{"name", history.name}, {"files", log.files}, {"units", history.units.size()}};
  if (history.extent && !history.undated)
    json["period"] = period_json(history.local(*history.extent));
  json["rows"] = ledger_json(history.rows);
  return json;
}

Json frozen_law_json(const Fitted& fitted) {
  Json results = Json::array();
  for (const runtime::FittedParameter& parameter : fitted.law->parameters) {
    const Json high = std::isinf(parameter.high) ? Json("inf") : Json(parameter.high);
    results.push_back({{"name", parameter.name},
                       {"value", parameter.value},
                       {"unit", parameter.time_power == 0  ? ""
                                : parameter.time_power > 0 ? "h"
                                                           : "1/h"},
                       {"interval", Json::array({parameter.low, high})}});
  }
  return {{"frozen", fitted.frozen_in},
          {"law", name_of(fitted.law->family)},
          {"results", std::move(results)},
          {"notes", fitted.cautions}};
}

Json fitted_json(const Fitted& fitted) {
  constexpr std::array kinds{"first_alarm", "delay", "failure", "repair"};
  const frontend::field::FitRequest& request = fitted.request;
  Json json{{"name", request.name},
            {"kind", kinds.at(static_cast<std::size_t>(request.kind))},
            {"codes", Json::array()}};
  for (const frontend::field::Phrase& code : request.codes) json["codes"].push_back(code.text);
  for (const frontend::field::Phrase& code : request.until_codes)
    json["until"].push_back(code.text);
  if (fitted.sample) {
    if (request.alarms)
      json["rows"][request.alarms->name.text] = ledger_json(fitted.sample->alarm_rows);
    json["rows"][request.maintenance->name.text] = ledger_json(fitted.sample->work_rows);
    json["units"] = fitted.sample->units;
    if (fitted.watched) json["period"] = period_json(*fitted.watched);
  }
  if (fitted.failure) {
    json["error"] = fitted.failure->message;
    return json;
  }
  json["upper_bound"] = fitted.law->is_bound;
  json.update(fitted.estimate ? estimate_json(*fitted.estimate) : frozen_law_json(fitted));
  return json;
}

Json ranking_json(const AlarmRanking& found) {
  Json rows = Json::array();
  for (const logs::Precursor& code : found.ranking.codes) {
    rows.push_back({{"name", code.code},
                    {"jobs", code.preceded},
                    {"by_chance", code.by_chance},
                    {"p", code.p_value},
                    {"p_corrected", code.corrected},
                    {"beyond_chance", code.corrected < precursor_level}});
  }
  return {{"alarms", found.alarms},
          {"maintenance", found.maintenance},
          {"lead", found.lead_hours},
          {"jobs", found.ranking.jobs},
          {"rows", std::move(rows)}};
}

}  // namespace

Json field_json(const FieldData& data, const Survey& survey) {
  Json json{{"format", 1},
            {"logs", Json::array()},
            {"fits", Json::array()},
            {"precursors", Json::array()}};
  for (const LogSummary& log : survey.logs) json["logs"].push_back(log_json(log));
  for (const Fitted& fitted : data.fits()) json["fits"].push_back(fitted_json(fitted));
  for (const FittedGrowth& fitted : data.growths()) {
    json["growth"].push_back(fitted_growth_json(fitted));
  }
  for (const AlarmRanking& ranking : survey.rankings) {
    json["precursors"].push_back(ranking_json(ranking));
  }
  return json;
}

}  // namespace ftm::driver
