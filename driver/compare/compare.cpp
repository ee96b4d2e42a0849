#include "driver/compare/compare.h"

#include <algorithm>
#include <string>

#include "driver/output/labels.h"
#include "ir/formulas.h"

namespace ftm::driver {
namespace {

/// Each point of a difference costs every run as much as a measure of its own.
constexpr std::size_t longest_curve_compared = 50;

/// Whether the measure is a number or a short curve that a policy can change.
bool has_difference(const ir::Scenario& scenario, const ir::Formula& formula) {
  using enum ir::Question::Kind;
  const auto answers = backends::questions_of(scenario.formulas, formula);
  if (answers.empty() || ir::source_of(answers.front()) == ir::findings_source) return false;
  if (formula.axis && formula.axis->points.size() > longest_curve_compared) return false;
  if (scenario.formulas[formula.expr].op != ir::Op::Answer) return true;
  const ir::Question& question = scenario.question(answers.front());
  return question.kind <= Cost && question.kind != Causes &&
         question.split == ir::Question::Split::None;
}

/// Several scenarios as one, whose measures and requirements are named by their number.
class Joint {
 public:
  explicit Joint(Differences differences) : differences_(differences) {}

  void add(ir::Scenario scenario, const std::string& label) {
    const std::size_t member = comparison_.results.size();
    comparison_.results.push_back({scenario.policy, scenario.parameters});
    comparison_.gaps.emplace_back();
    take_over(scenario, label, member == 0);
    if (member == 0) first_ = {.measures = scenario.measures, .objective = scenario.objective};

    for (std::size_t i = 0; i < scenario.measures.size(); ++i) {
      const ir::Measure& measure = scenario.measures[i];
      ask(measure, {member, Role::Measure});
      if (member > 0 && differences_ == Differences::OfAll &&
          has_difference(joint_, measure.formula)) {
        ask(less(measure, first_.measures.at(i).formula), {member, Role::Difference});
      }
    }
    for (ir::Requirement& requirement : scenario.requirements) {
      requirement.text = enter({member, Role::Measure, requirement.text});
      joint_.requirements.push_back(std::move(requirement));
    }
    if (const std::optional<ir::Objective>& objective = scenario.objective) {
      const ir::Measure measure{objective->text, objective->span, objective->formula};
      ask(measure, {member, Role::Objective});
      if (member > 0) ask(less(measure, first_.objective->formula), {member, Role::Gap});
    }
  }

  JointResults evaluated(const RunOptions& options) && {
    Evaluation evaluation = evaluate(joint_, options);
    for (Result& result : evaluation.results.measures) hand_back(std::move(result));
    for (Judgement& judgement : evaluation.results.requirements) {
      const Entry& entry = entry_named(judgement.text);
      judgement.text = entry.name;
      comparison_.results[entry.member].requirements.push_back(std::move(judgement));
    }
    for (CrossCheck& check : evaluation.results.cross_checks) {
      const Entry& entry = entry_named(check.name);
      if (entry.role != Role::Measure && entry.role != Role::Objective) continue;
      check.name = entry.name;
      comparison_.results[entry.member].cross_checks.push_back(std::move(check));
    }
    for (ScenarioResults& results : comparison_.results) {
      results.partial = evaluation.results.partial;
    }
    comparison_.plan = std::move(evaluation.plan);
    for (QuestionPlan& plan : comparison_.plan) {
      if (plan.variant.empty()) plan.variant = first_label_;
    }
    comparison_.cap_on_runs = evaluation.cap_on_runs;
    return std::move(comparison_);
  }

 private:
  enum class Role { Measure, Difference, Objective, Gap };

  struct Entry {
    std::size_t member = 0;
    Role role = Role::Measure;
    std::string name;
  };

  /// Moves its models here, and leaves its formulas in terms of the joint scenario.
  void take_over(ir::Scenario& scenario, const std::string& label, bool is_first) {
    const std::size_t first_source = is_first ? 0 : joint_.variants.size() + 1;
    const auto first_finding = static_cast<ir::QuestionId>(joint_.findings.size());
    if (is_first) {
      joint_.model = std::move(scenario.model);
      first_label_ = label;
    } else {
      joint_.variants.push_back({label, std::move(scenario.model)});
    }
    for (ir::Variant& variant : scenario.variants) {
      joint_.variants.push_back({joined({variant.label, label}, " "), std::move(variant.model)});
    }
    std::ranges::move(scenario.findings, std::back_inserter(joint_.findings));
    const auto renumber = [&](ir::AnswerId id) {
      const bool is_finding = ir::source_of(id) == ir::findings_source;
      return id + (is_finding ? first_finding : ir::answer_id(first_source, 0));
    };
    ir::for_each_formula(scenario, [&](ir::Formula& formula) {
      formula.expr = ir::copy_formula(scenario.formulas, formula.expr, joint_.formulas, renumber);
    });
  }

  ir::Measure less(ir::Measure measure, const ir::Formula& other) {
    measure.formula.expr =
        joint_.formulas.apply(ir::Op::Subtract, {measure.formula.expr, other.expr});
    measure.incidental = true;
    return measure;
  }

  void ask(ir::Measure measure, Entry entry) {
    entry.name = std::move(measure.name);
    measure.name = enter(std::move(entry));
    joint_.measures.push_back(std::move(measure));
  }

  std::string enter(Entry entry) {
    entries_.push_back(std::move(entry));
    return std::to_string(entries_.size() - 1);
  }

  const Entry& entry_named(const std::string& number) const {
    return entries_.at(std::stoul(number));
  }

  void hand_back(Result result) {
    const Entry& entry = entry_named(result.name);
    result.name = entry.name;
    ScenarioResults& results = comparison_.results[entry.member];
    switch (entry.role) {
      case Role::Measure: results.measures.push_back(std::move(result)); break;
      case Role::Difference: results.differences.push_back(std::move(result)); break;
      case Role::Objective: results.objective = std::move(result); break;
      case Role::Gap: comparison_.gaps[entry.member] = std::move(result); break;
    }
  }

  Differences differences_;
  ir::Scenario joint_;
  /// The formulas of the first scenario.
  ir::Scenario first_;
  std::string first_label_;
  std::vector<Entry> entries_;
  JointResults comparison_;
};

}  // namespace

JointResults compare(std::vector<ir::Scenario> scenarios, const RunOptions& options,
                     Differences differences) {
  StudyResults all;
  for (const ir::Scenario& scenario : scenarios) {
    all.scenarios.push_back({scenario.policy, scenario.parameters});
  }
  const Labels labels(all);
  Joint joint(differences);
  for (std::size_t i = 0; i < scenarios.size(); ++i) {
    joint.add(std::move(scenarios[i]), labels.keys.empty() ? "" : "(" + labels.of(i) + ")");
  }
  return std::move(joint).evaluated(options);
}

}  // namespace ftm::driver
