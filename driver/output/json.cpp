#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "driver/output/decisions.h"
#include "driver/output/formats.h"
#include "driver/output/timeline.h"
#include "driver/output/units.h"

namespace ftm::driver {
namespace {

using Json = nlohmann::ordered_json;

Json json_number(double value) {
  if (std::isnan(value)) return nullptr;
  if (std::isinf(value)) return value > 0 ? "inf" : "-inf";
  if (std::abs(value) < 0x1p53 && value == std::round(value)) {
    return static_cast<std::int64_t>(value);
  }
  return value;
}

Json json_value(const Bounded& number) { return json_number(number.value); }
Json json_error(const Bounded& number) { return json_number(number.error()); }
Json json_interval(const Bounded& number) {
  return Json::array({json_number(number.low), json_number(number.high)});
}

/// A list on a curve, and else the one item.
Json per_point(const Result& result, const std::vector<Bounded>& points,
               Json (*convert)(const Bounded&)) {
  if (!result.axis) return convert(points.front());
  Json list = Json::array();
  for (const Bounded& point : points) list.push_back(convert(point));
  return list;
}

Json json_rows(const Result& result) {
  Json rows = Json::array();
  for (const TableRow& row : result.table->rows) {
    Json& object = rows.emplace_back(Json::object());
    object["name"] = row.name;
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      const std::string& column = result.table->columns[i];
      object[column] = per_point(result, row.cells[i], json_value);
      if (result.runs && row.cells.size() > 1) {
        object[column + "_interval"] = per_point(result, row.cells[i], json_interval);
      }
    }
    if (result.runs) object["interval"] = per_point(result, row.cells.front(), json_interval);
  }
  return rows;
}

void add_result(Json& object, const Result& result) {
  object["engine"] = result.engine;
  if (result.axis) {
    Json& at = object["at"] = Json::array();
    for (const double point : result.axis->points) at.push_back(json_number(point));
    object["at_unit"] = base_unit(result.axis->dimension);
  }
  object["value"] = per_point(result, result.points, json_value);
  object["unit"] = base_unit(result.dimension);
  if (result.runs || result.from_data) {
    object["interval"] = per_point(result, result.points, json_interval);
    if (result.runs) object["runs"] = *result.runs;
  } else {
    object["error"] = per_point(result, result.points, json_error);
  }
  if (result.table) object["rows"] = json_rows(result);
  if (result.imprecise) object["imprecise"] = true;
  if (result.partial) object["partial"] = true;
  if (!result.notes.empty()) object["notes"] = result.notes;
}

Json text_or_null(const std::string& text) { return text.empty() ? Json(nullptr) : Json(text); }

void add_candidate(Json& object, const std::string& policy,
                   const std::vector<ir::Parameter>& parameters) {
  object["policy"] = text_or_null(policy);
  Json& values = object["params"] = Json::object();
  for (const ir::Parameter& parameter : parameters) {
    values[parameter.name] = json_number(parameter.value);
  }
}

Json json_entry(const StudyResults& study, const ScenarioResults& scenario, const char* key,
                const std::string& title) {
  Json object = Json::object();
  object["study"] = text_or_null(study.name);
  object[key] = title;
  add_candidate(object, scenario.policy, scenario.parameters);
  if (study.optimum) {
    const std::optional<std::size_t> best = study.optimum->best;
    object["best"] = best && &scenario == &study.scenarios[*best];
  }
  return object;
}

Json json_front(const Front& front) {
  Json points = Json::array();
  for (const FrontPoint& point : front.points) {
    Json& object = points.emplace_back(Json::object());
    add_candidate(object, point.policy, point.parameters);
    object["value"] = json_value(point.objective);
    object["bounds"] = json_interval(point.objective);
    object["other"] = json_value(point.other);
    object["other_bounds"] = json_interval(point.other);
    object["verdict"] = name_of(point.feasible);
    object["efficient"] = point.efficient;
  }
  return {{"other", front.other}, {"other_unit", base_unit(front.dimension)}, {"points", points}};
}

void add_best(Json& object, const StudyResults& study) {
  const Optimum& optimum = *study.optimum;
  const ScenarioResults& best = study.scenarios[*optimum.best];
  add_candidate(object, best.policy, best.parameters);
  add_result(object, *best.objective);
  object["bounds"] = json_interval(optimum.value);
  Json& places = object["places"] = Json::array();
  for (const Place& place : optimum.places) {
    const char* const edge = place.edge == Place::Edge::Low ? "low" : "high";
    places.push_back({{"name", place.name},
                      {"value", json_value(place.value)},
                      {"unit", base_unit(place.dimension)},
                      {"bounds", json_interval(place.value)},
                      {"edge", place.edge == Place::Edge::None ? Json(nullptr) : Json(edge)}});
  }
  Json& rivals = object["rivals"] = Json::array();
  for (const Rival& rival : optimum.rivals) {
    Json& entry = rivals.emplace_back(Json::object());
    const ScenarioResults& scenario = study.scenarios[rival.scenario];
    add_candidate(entry, scenario.policy, scenario.parameters);
    entry["told_apart"] = rival.told_apart;
    add_result(entry["difference"], rival.difference);
  }
}

Json json_optimum(const StudyResults& study) {
  const Optimum& optimum = *study.optimum;
  Json object{{"study", text_or_null(study.name)},
              {"goal", optimum.maximize ? "maximize" : "minimize"},
              {"objective", optimum.objective},
              {"status", name_of(optimum.status)}};
  if (optimum.best) add_best(object, study);
  object["candidates"] = optimum.candidates;
  object["total_runs"] = optimum.runs;
  for (const std::string& note : optimum.notes) object["notes"].push_back(note);
  if (optimum.front) object["front"] = json_front(*optimum.front);
  return object;
}

void add_cross_check(Json& object, const CrossCheck& check) {
  object["agree"] = check.results.size() > 1 ? Json(check.disagreement.empty()) : Json(nullptr);
  if (!check.disagreement.empty()) object["disagreement"] = check.disagreement;
  Json& results = object["results"] = Json::array();
  for (const Result& result : check.results) {
    add_result(results.emplace_back(Json::object()), result);
  }
}

/// One entry a line, which reads well in a diff.
std::string json_lines(const std::vector<Json>& entries) {
  std::string out = "[";
  for (const Json& entry : entries) {
    out += &entry == entries.data() ? "\n  " : ",\n  ";
    out += entry.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  return out + "]";
}

}  // namespace

std::string to_json(std::span<const StudyResults> studies) {
  std::vector<Json> results;
  std::vector<Json> requirements;
  std::vector<Json> cross_checks;
  std::vector<Json> differences;
  std::vector<Json> optima;
  bool partial = false;
  for (const StudyResults& study : studies) {
    partial = partial || study.partial;
    if (study.optimum) optima.push_back(json_optimum(study));
    for (const ScenarioResults& scenario : study.scenarios) {
      for (const Result& result : scenario.measures) {
        add_result(results.emplace_back(json_entry(study, scenario, "name", result.name)), result);
      }
      if (const Result* own = own_objective(scenario)) {
        add_result(results.emplace_back(json_entry(study, scenario, "name", own->name)), *own);
      }
      for (const Result& result : scenario.differences) {
        Json& entry = differences.emplace_back(json_entry(study, scenario, "name", result.name));
        entry["baseline"] = scenario.baseline.value_or("");
        add_result(entry, result);
      }
      for (const Judgement& judgement : scenario.requirements) {
        Json& entry =
            requirements.emplace_back(json_entry(study, scenario, "text", judgement.text));
        entry["verdict"] = name_of(judgement.verdict);
        add_result(entry, judgement.value);
      }
      for (const CrossCheck& check : scenario.cross_checks) {
        add_cross_check(cross_checks.emplace_back(json_entry(study, scenario, "name", check.name)),
                        check);
      }
    }
  }
  std::string out = "{\"format\": 1,\n";
  if (partial) out += " \"partial\": true,\n";
  out += " \"results\": " + json_lines(results);
  out += ",\n \"requirements\": " + json_lines(requirements);
  if (!differences.empty()) out += ",\n \"differences\": " + json_lines(differences);
  if (!optima.empty()) out += ",\n \"optima\": " + json_lines(optima);
  if (!cross_checks.empty()) out += ",\n \"cross_checks\": " + json_lines(cross_checks);
  return out + "}\n";
}

std::string to_json(const Timeline& timeline) {
  std::vector<Json> entries;
  entries.reserve(timeline.entries.size());
  for (const sim::TraceEntry& entry : timeline.entries) {
    entries.push_back(
        {{"at", json_number(entry.time)}, {"subject", entry.subject}, {"event", entry.caption}});
  }
  return fmt::format("{{\"format\": 1, \"end\": {}, \"partial\": {},\n \"trace\": {}}}\n",
                     json_number(timeline.end).dump(), timeline.cut_short, json_lines(entries));
}

std::string merge_json_arrays(std::span<const std::string> arrays) {
  std::vector<Json> items;
  for (const std::string& array : arrays) {
    for (const Json& item : Json::parse(array)) items.push_back(item);
  }
  return json_lines(items) + "\n";
}

}  // namespace ftm::driver
