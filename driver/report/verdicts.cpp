#include <algorithm>

#include <fmt/core.h>

#include "driver/output/formats.h"
#include "driver/output/numbers.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

struct Ruling {
  const Judgement* judgement = nullptr;
  std::string where;
};

/// Those that count, the worst first. With an objective, they are those of the best candidate.
std::vector<Ruling> rulings_of(std::span<const StudyResults> studies) {
  std::vector<Ruling> rulings;
  for (const StudyResults& study : studies) {
    const Labels labels(study);
    for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
      if (study.optimum && study.optimum->best.value_or(i) != i) continue;
      for (const Judgement& judgement : study.scenarios[i].requirements) {
        rulings.push_back({&judgement, joined({study.name.empty() ? "" : "study " + study.name,
                                               scenario_name(labels, i)})});
      }
    }
  }
  std::ranges::stable_sort(rulings, {}, [](const Ruling& ruling) {
    const Verdict verdict = ruling.judgement->verdict;
    return std::pair(verdict == Verdict::Holds, verdict == Verdict::Undecided);
  });
  return rulings;
}

Html banner(Verdict verdict, const Html& content) {
  return tag(fmt::format("p.banner {}", name_of(verdict)), content);
}

Html tally_banner(const std::vector<Ruling>& rulings) {
  if (rulings.empty()) return tag("p", "No requirement is stated.");
  const auto count = [&](Verdict verdict) {
    return static_cast<std::size_t>(std::ranges::count(
        rulings, verdict, [](const Ruling& ruling) { return ruling.judgement->verdict; }));
  };
  const auto part = [&](Verdict verdict, std::string_view one, std::string_view many) {
    const std::size_t number = count(verdict);
    return number == 0 ? "" : fmt::format("{} {}", number, number == 1 ? one : many);
  };
  const Verdict worst = rulings.front().judgement->verdict;
  std::string text = fmt::format("Of {}, {}.", counted(rulings.size(), "requirement"),
                                 joined({part(Verdict::Fails, "fails", "fail"),
                                         part(Verdict::Undecided, "is undecided", "are undecided"),
                                         part(Verdict::Holds, "holds", "hold")}));
  if (worst == Verdict::Holds) text = fmt::format("All {} requirements hold.", rulings.size());
  if (rulings.size() == 1) {
    text = fmt::format("The requirement {}{}.", worst == Verdict::Undecided ? "is " : "",
                       name_of(worst));
  }
  return banner(worst, tag("strong", text));
}

Html rulings_table(const std::vector<Ruling>& rulings) {
  HtmlTable table({"Verdict", "Requirement", "Value", "Engine"});
  bool undecided = false;
  for (const auto& [judgement, where] : rulings) {
    undecided = undecided || judgement->verdict == Verdict::Undecided;
    table.add({verdict_badge(judgement->verdict),
               tag("code", judgement->text) + tag("div.faint", where), summary_of(judgement->value),
               faint(provenance(judgement->value))});
  }
  return table.html() +
         remark(undecided ? "Undecided: the bound lies within the value's interval or error." : "");
}

/// What a reader must know before trusting a number.
std::vector<std::string> cautions_of(const StudyResults& study) {
  std::vector<std::string> cautions;
  const auto add = [&](const std::string& text) {
    const std::string line = joined({study.name, text}, ": ");
    if (std::ranges::count(cautions, line) == 0) cautions.push_back(line);
  };
  for (const ScenarioResults& scenario : study.scenarios) {
    for (const Result& result : scenario.measures) {
      if (!result.imprecise) continue;
      add(fmt::format("`{}` did not reach the precision asked for; its interval is sound, but wide",
                      result.name));
    }
  }
  return cautions;
}

Html disagreements_of(const StudyResults& study) {
  const Labels labels(study);
  Html html;
  for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
    for (const CrossCheck& check : study.scenarios[i].cross_checks) {
      if (check.disagreement.empty()) continue;
      const std::string where = joined({study.name, scenario_name(labels, i), check.name});
      html += banner(Verdict::Fails, tag("strong", "The engines disagree") +
                                         fmt::format(" ({}): {}", where, check.disagreement));
    }
  }
  return html;
}

}  // namespace

Html verdicts_section(std::span<const StudyResults> studies, const Setting& setting) {
  const std::vector<Ruling> rulings = rulings_of(studies);
  Html alarms;
  Html choices;
  Html cautions;
  for (const StudyResults& study : studies) {
    alarms += disagreements_of(study);
    if (study.optimum) choices += choice_sentence(study);
    for (const std::string& caution : cautions_of(study)) cautions += tag("li", prose(caution));
  }
  for (const std::string& warning : setting.warnings) cautions += tag("li", prose(warning));
  return alarms + tally_banner(rulings) + choices + rulings_table(rulings) +
         (cautions.empty() ? Html() : tag("h3", "Warnings") + tag("ul", cautions));
}

}  // namespace ftm::driver::report
