// The half of Planner that turns answers into results.
#include <algorithm>
#include <set>

#include "driver/output/labels.h"
#include "driver/plan/engine_label.h"
#include "driver/plan/open_means.h"
#include "driver/plan/planner.h"

namespace ftm::driver {
namespace {

using Kind = ir::Question::Kind;

/// The question, if the formula is nothing but its answer.
std::optional<ir::AnswerId> bare_question(const ir::Scenario& scenario,
                                          const ir::Formula& formula) {
  const ir::Node& node = scenario.formulas[formula.expr];
  const bool is_bare =
      node.op == ir::Op::Answer && ir::source_of(node.index) != ir::findings_source;
  return is_bare ? std::optional(node.index) : std::nullopt;
}

/// An empty table, if the rows of the question add up to its value.
std::optional<Table> breakdown_of(const ir::Question& question) {
  using Split = ir::Question::Split;
  const auto headed = [](const char* heading) { return Table{heading, {"value"}}; };
  if (question.kind == Kind::Causes) return headed("cause");
  if (question.split == Split::None) return std::nullopt;
  if (question.split == Split::Planning) return headed("work");
  return headed(question.split == Split::Task ? "task" : "part");
}

std::optional<Table> table_of(const ir::Question& question, const backends::Solution& solution) {
  const Kind kind = question.kind;
  const std::optional<Table> breakdown = breakdown_of(question);
  if (!breakdown && kind != Kind::CutSets && kind != Kind::Importance) return {};
  Table table =
      breakdown.value_or(Table{kind == Kind::CutSets ? "cut set" : "fault", solution.columns});
  for (const backends::Row& row : solution.rows) {
    TableRow& shown = table.rows.emplace_back(TableRow{row.name});
    for (const std::vector<double>& cell : row.cells) {
      std::vector<Bounded>& points = shown.cells.emplace_back(cell.size());
      for (std::size_t i = 0; i < cell.size(); ++i) {
        // A row is part of the total, whose error bounds its own.
        const double error = breakdown ? solution.errors[i] : 0;
        points[i] = {cell[i], error == 0 ? cell[i] : std::max(0.0, cell[i] - error),
                     cell[i] + error};
      }
    }
  }
  if (breakdown) {
    std::ranges::sort(table.rows, {}, [](const TableRow& row) {
      return std::pair(-row.cells[0].back().value, std::string_view(row.name));
    });
  }
  return table;
}

bool is_probability(Kind kind) {
  return kind == Kind::Unreliability || kind == Kind::Unavailability ||
         kind == Kind::MeanUnavailability || kind == Kind::Sequences;
}

}  // namespace

std::string Planner::engines_of(const std::vector<ir::AnswerId>& questions) const {
  std::set<std::string> engines;
  std::set<std::string> methods;
  for (const ir::AnswerId id : questions) {
    const Question& question = questions_.at(id);
    if (question.found != nullptr) methods.insert(question.found->method);
    if (question.simulated) engines.emplace(name_of(simulation_->engine));
    if (question.solved != nullptr) engines.insert(question.solved->engine);
  }
  std::vector<std::string> names{merged_engines(engines)};
  names.insert(names.end(), methods.begin(), methods.end());
  const std::string label = joined(names, "+");
  return label.empty() ? "exact" : label;
}

std::vector<ir::AnswerId> Planner::open_means(const ir::Formula& formula,
                                              const sampling::Estimate& estimate) const {
  std::vector<ir::AnswerId> open = backends::questions_of(scenario_.formulas, formula);
  std::erase_if(open, [&](ir::AnswerId id) {
    return !questions_.at(id).simulated || scenario_.question(id).kind != Kind::Mttf ||
           std::ranges::binary_search(estimate.infinite, id) ||
           !may_be_ruled_out(scenario_.model_in(ir::source_of(id)), ir::question_of(id));
  });
  return open;
}

Result Planner::blank_result(const ir::Formula& formula) const {
  const std::vector<ir::AnswerId> questions = backends::questions_of(scenario_.formulas, formula);
  Result result{
      .engine = engines_of(questions), .dimension = formula.dimension, .axis = formula.axis};
  for (const ir::AnswerId id : questions) {
    const Question& question = questions_.at(id);
    if (!question.is_settled()) continue;
    result.from_data = result.from_data || question.found != nullptr;
    if (question.solved != nullptr && question.solved->draws) {
      result.runs = std::max(result.runs, question.solved->draws);
      result.imprecise = result.imprecise || question.solved->imprecise;
    }
    for (const std::string& note :
         question.found != nullptr ? question.found->notes : question.solved->solution()->notes) {
      if (std::ranges::count(result.notes, note) == 0) result.notes.push_back(note);
    }
  }
  return result;
}

Result Planner::solved_result(const ir::Formula& formula) const {
  Result result = blank_result(formula);
  result.points = backends::evaluate_formula(
      scenario_.formulas, formula, [&](ir::AnswerId id, std::size_t point) {
        const Question& question = questions_.at(id);
        return question.found != nullptr ? point_of(*question.found, point)
                                         : backends::point_of(*question.solved->solution(), point);
      });
  if (const auto id = bare_question(scenario_, formula)) {
    const Kind kind = scenario_.question(*id).kind;
    const Attempt& solved = *questions_.at(*id).solved;
    result.table =
        solved.table ? solved.table : table_of(scenario_.question(*id), *solved.solution());
    for (Bounded& point : result.points) {
      if (!is_probability(kind)) break;
      point = {std::clamp(point.value, 0.0, 1.0), std::clamp(point.low, 0.0, 1.0),
               std::clamp(point.high, 0.0, 1.0)};
    }
  }
  return result;
}

Result Planner::estimated_result(const ir::Formula& formula,
                                 const sampling::Estimate& estimate) const {
  using Ending = sampling::Report::Ending;
  const std::vector<ir::AnswerId> questions = backends::questions_of(scenario_.formulas, formula);
  if (!need_simulation(questions)) return solved_result(formula);
  const sampling::Report& report = simulation_->report;
  Result result = blank_result(formula);
  result.points = estimate.points;
  result.runs = report.runs;
  result.imprecise = report.ending == Ending::Capped && !estimate.precise;
  result.partial = report.ending == Ending::Interrupted;
  result.notes.insert(result.notes.end(), estimate.notes.begin(), estimate.notes.end());
  if (!open_means(formula, estimate).empty()) {
    result.notes.emplace_back(
        "only the lower end of the simulated `mttf` is assured, as a run too rare to be seen may "
        "never fail; `unreliability(at: TIME)` has no such doubt");
  }
  const auto id = bare_question(scenario_, formula);
  if (id) result.table = breakdown_of(scenario_.question(*id));
  if (result.table) {
    for (const sampling::EstimatedRow& row : estimate.rows) {
      result.table->rows.push_back({row.name, {row.points}});
    }
  }
  return result;
}

std::optional<Result> Planner::measure(std::size_t index) const {
  const ir::Measure& measure = scenario_.measures[index];
  const auto questions = backends::questions_of(scenario_.formulas, measure.formula);
  if (!are_answered(questions) || (need_simulation(questions) && !simulation_)) return {};
  Result result =
      need_simulation(questions)
          ? estimated_result(measure.formula,
                             simulation_->report.measures[estimated_measures_.at(index)])
          : solved_result(measure.formula);
  result.name = measure.name;
  return result;
}

std::optional<Judgement> Planner::requirement(std::size_t index) const {
  const ir::Requirement& requirement = scenario_.requirements[index];
  const std::vector<ir::AnswerId> questions = questions_of(requirement);
  if (!are_answered(questions) || (need_simulation(questions) && !simulation_)) return {};

  Verdict verdict = Verdict::Undecided;
  Result left;
  Result right;
  if (need_simulation(questions)) {
    const auto& judged = simulation_->report.requirements[estimated_requirements_.at(index)];
    left = estimated_result(requirement.left, judged.left);
    right = estimated_result(requirement.right, judged.right);
    std::vector<ir::AnswerId> open = open_means(requirement.left, judged.left);
    std::ranges::copy(open_means(requirement.right, judged.right), std::back_inserter(open));
    if (!rests_on_upper_end(scenario_.formulas, requirement, judged.verdict, open)) {
      verdict = judged.verdict;
    }
  } else {
    left = solved_result(requirement.left);
    right = solved_result(requirement.right);
    verdict = backends::decide(left.points, requirement.relation, right.points);
  }
  const bool left_is_bound =
      !questions.empty() && backends::questions_of(scenario_.formulas, requirement.left).empty();
  Judgement judgement{requirement.text, verdict, left_is_bound ? right : left};
  judgement.value.table.reset();
  if (!left_is_bound) std::ranges::copy(right.notes, std::back_inserter(judgement.value.notes));
  // Its verdict is all the precision that a requirement needs.
  judgement.value.imprecise = false;
  return judgement;
}

}  // namespace ftm::driver
