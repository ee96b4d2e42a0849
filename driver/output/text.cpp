#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "driver/output/blocks.h"
#include "driver/output/decisions.h"
#include "driver/output/formats.h"
#include "driver/output/grid.h"
#include "driver/output/labels.h"

namespace ftm::driver {
namespace {

bool is_scalar(const Result& result) { return !result.axis && !result.table; }

std::string scalar_text(const Result& result) {
  const Result* const alone[] = {&result};
  return common_unit(alone).show(result.points.front(), result.runs.has_value());
}

/// A curve by its lowest and highest points.
std::string brief_text(const Result& result) {
  if (result.points.size() == 1) return scalar_text(result);
  const Result* const alone[] = {&result};
  const Unit unit = common_unit(alone);
  const auto [least, most] = std::ranges::minmax(result.points, {}, &Bounded::value);
  const bool sampled = result.runs.has_value();
  return fmt::format("from {} to {}", unit.show(least, sampled), unit.show(most, sampled));
}

Grid::Cell verdict_cell(Verdict verdict) {
  const Style doubt = verdict == Verdict::Fails ? Style::Bad : Style::Doubtful;
  return {std::string(name_of(verdict)), verdict == Verdict::Holds ? Style::Good : doubt};
}

class StudyPrinter {
 public:
  StudyPrinter(const StudyResults& study, bool colour)
      : study_(study), labels_(study), colour_(colour) {
    for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
      for (const Result& result : study.scenarios[i].measures) add_measure(i, result);
      if (const Result* objective = own_objective(study.scenarios[i])) add_measure(i, *objective);
    }
  }

  std::string print() const {
    std::string out = styled(labels_.heading, Style::Bold, colour_);
    if (study_.partial) out += styled(" (partial: interrupted)", Style::Doubtful, colour_);
    out += '\n';
    out += paragraph(labels_.keys.empty() ? scalar_list() : scalar_table());
    for (const Measure& measure : measures_) {
      if (!measure.scalar) out += block(measure);
    }
    out += render_differences(study_, colour_);
    out += paragraph(requirements());
    out += render_optimum(study_, colour_);
    for (std::size_t i = 0; i < study_.scenarios.size(); ++i) {
      for (const CrossCheck& check : study_.scenarios[i].cross_checks) out += cross_check(i, check);
    }
    return out + paragraph(notes());
  }

 private:
  struct Measure {
    std::string name;
    bool scalar = true;
    /// By scenario. After an interrupt, the last one may lack it.
    std::map<std::size_t, const Result*> results;
  };

  void add_measure(std::size_t scenario, const Result& result) {
    auto found = std::ranges::find_if(measures_, [&](const Measure& measure) {
      return measure.name == result.name && measure.scalar == is_scalar(result) &&
             !measure.results.contains(scenario);
    });
    if (found == measures_.end()) found = measures_.insert(found, {result.name, is_scalar(result)});
    found->results[scenario] = &result;
  }

  std::string paragraph(const Grid& grid) const {
    const std::string text = grid.render(colour_);
    return text.empty() ? text : "\n" + text;
  }

  Grid scalar_list() const {
    Grid grid;
    for (const Measure& measure : measures_) {
      if (!measure.scalar) continue;
      for (const auto& [scenario, result] : measure.results) {
        grid.add({measure.name, scalar_text(*result), {provenance(*result), Style::Dim}});
      }
    }
    return grid;
  }

  Grid scalar_table() const {
    if (std::ranges::none_of(measures_, &Measure::scalar)) return {};
    Grid::Line header(labels_.keys.begin(), labels_.keys.end());
    std::vector<Grid::Line> lines;
    lines.reserve(labels_.values.size());
    for (const auto& values : labels_.values) lines.emplace_back(values.begin(), values.end());
    std::vector<std::vector<std::string>> engines(lines.size());

    for (const Measure& measure : measures_) {
      if (!measure.scalar) continue;
      header.emplace_back(measure.name);
      for (Grid::Line& line : lines) line.emplace_back("-");
      std::vector<const Result*> results;
      results.reserve(measure.results.size());
      for (const auto& [scenario, result] : measure.results) results.push_back(result);
      const Unit unit = common_unit(results);
      for (const auto& [scenario, result] : measure.results) {
        lines[scenario].back() = unit.show(result->points.front(), result->runs.has_value());
        engines[scenario].push_back(provenance(*result));
      }
    }
    header.emplace_back("engine");
    Grid grid;
    grid.add_header(header);
    for (std::size_t i = 0; i < lines.size(); ++i) {
      // One engine for the line, or else one for each measure.
      if (std::ranges::adjacent_find(engines[i], std::not_equal_to()) == engines[i].end()) {
        engines[i].resize(1);
      }
      lines[i].emplace_back(joined(engines[i], " | "), Style::Dim);
      grid.add(std::move(lines[i]));
    }
    return grid;
  }

  std::string block(const Measure& measure) const {
    std::vector<Labelled> results;
    results.reserve(measure.results.size());
    for (const auto& [scenario, result] : measure.results) {
      results.push_back({labels_.of(scenario), result});
    }
    return render_block(joined({measure.name, joined(labels_.keys)}, ", by "), results, colour_);
  }

  std::string described(std::size_t scenario) const {
    if (labels_.keys.empty()) return "";
    return fmt::format("{} = {}", joined(labels_.keys), labels_.of(scenario));
  }

  Grid requirements() const {
    Grid grid;
    for (std::size_t i = 0; i < study_.scenarios.size(); ++i) {
      for (const Judgement& judgement : study_.scenarios[i].requirements) {
        const bool is_loser = study_.optimum && study_.optimum->best.value_or(i) != i;
        if (is_loser && judgement.verdict == Verdict::Holds) continue;
        grid.add({is_loser && judgement.verdict == Verdict::Fails
                      ? Grid::Cell("ruled out", Style::Dim)
                      : verdict_cell(judgement.verdict),
                  "require " + judgement.text,
                  described(i),
                  brief_text(judgement.value),
                  {provenance(judgement.value), Style::Dim}});
      }
    }
    return grid;
  }

  std::string cross_check(std::size_t scenario, const CrossCheck& check) const {
    const std::string title = joined({"cross-check of " + check.name, described(scenario)});
    std::string out;
    if (check.results.size() > 1 && check.results.front().axis && !check.results.front().table) {
      std::vector<Labelled> curves;
      curves.reserve(check.results.size());
      for (const Result& result : check.results) curves.push_back({result.engine, &result});
      out = render_block(title, curves, colour_);
    } else {
      Grid grid;
      for (const Result& result : check.results) grid.add({provenance(result), brief_text(result)});
      out = fmt::format("\n  {}\n{}", styled(title, Style::Bold, colour_), grid.render(colour_));
    }
    Grid conclusion;
    if (!check.disagreement.empty()) {
      conclusion.add({{"the engines disagree: " + check.disagreement, Style::Bad}});
    } else if (check.results.size() > 1) {
      conclusion.add({{"the engines agree", Style::Good}});
    } else {
      conclusion.add({{"not checked, as no second engine applies", Style::Doubtful}});
    }
    return out + conclusion.render(colour_);
  }

  Grid notes() const {
    Grid grid;
    for (const std::string& note : notes_of(study_)) grid.add({"note: " + note});
    return grid;
  }

  const StudyResults& study_;
  Labels labels_;
  bool colour_;
  std::vector<Measure> measures_;
};

}  // namespace

std::vector<std::string> notes_of(const StudyResults& study) {
  std::vector<std::string> notes;
  const auto add = [&](const std::string& name, const Result& result) {
    for (const std::string& note : result.notes) {
      std::string text = fmt::format("{}: {}", name, note);
      if (std::ranges::find(notes, text) == notes.end()) notes.push_back(std::move(text));
    }
  };
  const Labels labels(study);
  for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
    const std::string where = labels.keys.empty() ? "" : " (" + labels.of(i) + ")";
    for (const Result& result : study.scenarios[i].measures) add(result.name + where, result);
    for (const Judgement& judgement : study.scenarios[i].requirements) {
      add(judgement.text + where, judgement.value);
    }
    if (const Result* own = own_objective(study.scenarios[i])) add(own->name + where, *own);
  }
  if (study.optimum) std::ranges::copy(study.optimum->notes, std::back_inserter(notes));
  return notes;
}

std::string to_text(const StudyResults& study, bool colour) {
  return StudyPrinter(study, colour).print();
}

}  // namespace ftm::driver
