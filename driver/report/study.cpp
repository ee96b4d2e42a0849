#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "driver/output/decisions.h"
#include "driver/output/formats.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

bool is_one_number(const Result& result) { return !result.axis && !result.table; }

Html definition_of(const Description& description) {
  return description.definition.empty() ? Html() : tag("code.faint", description.definition);
}

/// One engine for all, or else one for each.
std::string engines_in(std::vector<std::string> engines) {
  if (std::ranges::adjacent_find(engines, std::not_equal_to()) == engines.end()) engines.resize(1);
  return joined(engines, " | ");
}

class StudyWriter {
 public:
  StudyWriter(const StudyResults& study, const StudyText& text)
      : study_(study), text_(text), labels_(study) {
    for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
      const ScenarioResults& scenario = study.scenarios[i];
      if (const Result* objective = own_objective(scenario)) add(measures_, i, *objective);
      for (const Result& result : scenario.measures) add(measures_, i, result);
      for (const Result& result : scenario.differences) add(differences_, i, result);
      if (scenario.baseline) baseline_ = scenario.baseline->empty() ? "none" : *scenario.baseline;
    }
  }

  Html write() const {
    Html html = text_.doc.empty() ? Html() : tag("p", prose(text_.doc));
    if (study_.optimum) html += optimum_part(study_);
    html += labels_.keys.empty() ? number_list() : comparison();
    for (const Family& family : measures_) {
      if (is_one_number(family.first())) continue;
      html += heading_of(family);
      html += family.first().table ? tables_part(family) : curves_part(family);
    }
    html += differences() + cross_checks();
    Html notes;
    for (const std::string& note : notes_of(study_)) notes += tag("li", prose(note));
    return notes.empty() ? html : html + tag("h3", "Notes") + tag("ul", notes);
  }

 private:
  void add(std::vector<Family>& families, std::size_t scenario, const Result& result) const {
    auto family = std::ranges::find_if(families, [&](const Family& known) {
      return known.name == result.name && known.scenarios.back() != scenario &&
             known.first().axis.has_value() == result.axis.has_value() &&
             known.first().table.has_value() == result.table.has_value();
    });
    if (family == families.end()) {
      const auto text = text_.measures.find(result.name);
      family = families.insert(
          family, {result.name, text == text_.measures.end() ? Description() : text->second});
    }
    family->results.push_back({scenario_name(labels_, scenario), &result});
    family->scenarios.push_back(scenario);
  }

  static Html heading_of(const Family& family) {
    const std::string& doc = family.description.doc;
    return tag("h3", family.name + " " + definition_of(family.description)) +
           (doc.empty() ? Html() : tag("p", prose(doc)));
  }

  Html number_list() const {
    HtmlTable table({"Measure", "Value", "Engine"});
    for (const Family& family : measures_) {
      if (!is_one_number(family.first())) continue;
      const Html name = family.name + " " + definition_of(family.description);
      const std::string& doc = family.description.doc;
      table.add({doc.empty() ? name : name + tag("div.faint", prose(doc)),
                 number_cell(summary_of(family.first())), faint(provenance(family.first()))});
    }
    return table.html();
  }

  /// A row for each scenario, and a column for each family of single numbers.
  Html scenario_table(const std::vector<Family>& families, bool with_verdicts) const {
    std::vector<Html> header(labels_.keys.begin(), labels_.keys.end());
    std::vector<std::vector<Html>> rows(study_.scenarios.size());
    std::vector<std::vector<std::string>> engines(rows.size());
    for (const Family& family : families) {
      if (!is_one_number(family.first())) continue;
      header.emplace_back(family.name);
      for (std::vector<Html>& row : rows) row.emplace_back("-");
      const Unit unit = family.unit();
      for (std::size_t i = 0; i < family.results.size(); ++i) {
        const Result& result = *family.results[i].result;
        rows[family.scenarios[i]].back() =
            number_cell(unit.show(result.points.front(), has_interval(result)));
        engines[family.scenarios[i]].push_back(provenance(result));
      }
    }
    with_verdicts = with_verdicts && !study_.scenarios.front().requirements.empty();
    if (with_verdicts) header.emplace_back("Requirements");
    header.emplace_back("Engine");
    HtmlTable table(header);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (engines[i].empty()) continue;
      rows[i].insert(rows[i].begin(), labels_.values[i].begin(), labels_.values[i].end());
      if (with_verdicts) rows[i].push_back(verdict_badge(verdict_on(study_.scenarios[i])));
      rows[i].push_back(faint(engines_in(engines[i])));
      table.add(rows[i], study_.optimum && study_.optimum->best == i);
    }
    return table.html();
  }

  Html comparison() const {
    const Html table = scenario_table(measures_, true);
    if (table.empty()) return {};
    Html figures;
    for (Family family : measures_) {
      if (!is_one_number(family.first())) continue;
      for (std::size_t i = 0; i < family.results.size(); ++i) {
        family.results[i].label = labels_.of(family.scenarios[i]);
      }
      figures += tag("div", heading_of(family) + comparison_figure(study_, labels_, family));
    }
    return tag("h3", "By " + joined(labels_.keys, " and ")) + table + tag("div.pairs", figures);
  }

  Html differences() const {
    if (differences_.empty()) return {};
    Html html = tag("h3", "Differences from policy " + baseline_) +
                remark(
                    "Each difference has its own interval or error. Where that includes 0, the "
                    "policies are not told apart.") +
                scenario_table(differences_, false);
    for (Family family : differences_) {
      if (!family.first().axis) continue;
      html += tag("h4", family.name);
      family = {"difference in " + family.quantity(), {}, family.results, family.scenarios};
      html += curves_part(family);
    }
    return html;
  }

  Html cross_checks() const {
    HtmlTable table({"Measure", "Values", "Finding"});
    for (std::size_t i = 0; i < study_.scenarios.size(); ++i) {
      for (const CrossCheck& check : study_.scenarios[i].cross_checks) {
        Html values;
        for (const Result& result : check.results) {
          values += tag("div", summary_of(result) + " " + faint(provenance(result)));
        }
        const char* const agreement =
            check.results.size() > 1 ? "the engines agree" : "no second engine applies";
        const bool agree = check.disagreement.empty();
        table.add({joined({check.name, scenario_name(labels_, i)}), values,
                   agree ? agreement : "the engines disagree: " + check.disagreement},
                  !agree);
      }
    }
    const Html shown = table.html();
    return shown.empty() ? shown : tag("h3", "Cross-checks") + shown;
  }

  const StudyResults& study_;
  const StudyText& text_;
  Labels labels_;
  std::vector<Family> measures_;
  std::vector<Family> differences_;
  std::string baseline_;
};

}  // namespace

Html study_section(const StudyResults& study, const StudyText& text) {
  return StudyWriter(study, text).write();
}

}  // namespace ftm::driver::report
