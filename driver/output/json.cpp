#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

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
      object[result.table->columns[i]] = per_point(result, row.cells[i], json_value);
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

Json json_entry(const StudyResults& study, const ScenarioResults& scenario, const char* key,
                const std::string& title) {
  Json object = Json::object();
  object["study"] = text_or_null(study.name);
  object[key] = title;
  object["policy"] = text_or_null(scenario.policy);
  Json& parameters = object["params"] = Json::object();
  for (const ir::Parameter& parameter : scenario.parameters) {
    parameters[parameter.name] = json_number(parameter.value);
  }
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
  bool partial = false;
  for (const StudyResults& study : studies) {
    partial = partial || study.partial;
    for (const ScenarioResults& scenario : study.scenarios) {
      for (const Result& result : scenario.measures) {
        add_result(results.emplace_back(json_entry(study, scenario, "name", result.name)), result);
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
