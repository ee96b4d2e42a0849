#include "driver/plan/planner.h"

#include <algorithm>
#include <set>

#include "backends/stpn/solver.h"
#include "driver/output/numbers.h"
#include "ir/error.h"

namespace ftm::driver {
namespace {

/// Such a question is simulated by Method::Simulated, and not together with the others.
bool has_runs_of_its_own(const ir::Question& question) {
  return question.kind == ir::Question::Kind::Statistic ||
         question.kind == ir::Question::Kind::Sequences;
}

}  // namespace

Planner::Planner(const ir::Scenario& scenario, const RunOptions& options, ScenarioSolvers& solvers)
    : scenario_(scenario), options_(options), solvers_(solvers) {
  for (const ir::Measure& measure : scenario.measures) {
    for (const auto id : backends::questions_of(scenario.formulas, measure.formula)) questions_[id];
  }
  for (const ir::Requirement& requirement : scenario.requirements) {
    for (const auto id : questions_of(requirement)) questions_[id];
  }
  for (auto& [id, question] : questions_) {
    if (ir::source_of(id) != ir::findings_source) continue;
    question.found = &scenario.findings.at(ir::question_of(id));
  }
}

void Planner::answer() { run(false); }
void Planner::answer_all() { run(true); }

void Planner::answer_by(Method method) {
  try {
    solve_open(method, Effort::Full);
  } catch (const backends::Interrupted&) {
    interrupted_ = true;
  }
}

void Planner::run(bool needs_all) {
  try {
    choose_engines();
    for (const auto& [id, question] : questions_) {
      if (needs_all && !question.is_settled() && !question.simulated) {
        throw Unanswerable(plan_of(id));
      }
    }
    simulate_chosen();
  } catch (const backends::Interrupted&) {
    interrupted_ = true;
  }
}

void Planner::choose_engines() {
  switch (options_.engine) {
    case Engine::Exact: return solve_open(Method::Exact, Effort::Full);
    case Engine::Markov: return solve_open(Method::Markov, Effort::Full);
    case Engine::Stpn: return solve_open(Method::Stpn, Effort::Full);
    case Engine::Bayes: return solve_open(Method::Bayes, Effort::Full);
    case Engine::Sim:
    case Engine::Jit: offer_to_simulation(); return solve_open(Method::Simulated, Effort::Quick);
    case Engine::Auto: break;
  }
  if (!options_.runs || options_.prefers_solving) solve_open(Effort::Quick);
  offer_to_simulation();
  solve_open(Method::Simulated, Effort::Quick);
  solve_open(Effort::Full);
}

void Planner::solve_open(Effort effort, bool also_simulated) {
  solve_open(Method::Modular, effort, also_simulated);
  solve_open(Method::Markov, effort, also_simulated);
  // State classes are more accurate, but would have to be built for each value of a parameter.
  const bool is_uncertain = scenario_.model.uncertainty != nullptr;
  solve_open(is_uncertain ? Method::Bayes : Method::Stpn, effort, also_simulated);
  solve_open(is_uncertain ? Method::Stpn : Method::Bayes, effort, also_simulated);
}

void Planner::solve_open(Method method, Effort effort, bool also_simulated) {
  for (auto& [id, question] : questions_) {
    if (question.is_settled() || (question.simulated && !also_simulated)) continue;
    if (method == Method::Simulated && !has_runs_of_its_own(scenario_.question(id))) continue;
    const Attempt& attempt = solvers_.attempt(method, effort, id);
    if (attempt.solution()) {
      question.solved = &attempt;
      question.simulated = false;
      question.steps.push_back({attempt.engine, std::nullopt, attempt.details});
      continue;
    }
    const auto& refusal = std::get<backends::Refusal>(attempt.outcome);
    // No line of the model is to blame, so it is too large, and likely so for the next question.
    if (method == Method::Markov && effort == Effort::Quick &&
        refusal.span == scenario_.question(id).span) {
      effort = Effort::Slight;
    }
    if (method == Method::Stpn && effort != Effort::Slight && stpn::is_for_size(refusal)) {
      effort = effort == Effort::Full ? Effort::Quick : Effort::Slight;
    }
    const bool is_new = std::ranges::none_of(question.steps, [&](const Step& step) {
      return step.engine == attempt.engine && step.refusal->reason == refusal.reason;
    });
    if (is_new) question.steps.push_back({attempt.engine, refusal});
  }
}

void Planner::offer_to_simulation() {
  const std::string engine(options_.engine == Engine::Auto ? "jit" : name_of(options_.engine));
  for (auto& [id, question] : questions_) {
    if (question.is_settled() || has_runs_of_its_own(scenario_.question(id))) continue;
    const auto refusal = sampling::refusal(scenario_.question(id));
    question.simulated = !refusal;
    if (refusal) question.steps.push_back({engine, refusal});
  }
}

void Planner::simulate_chosen() {
  const auto any_simulated = [&] {
    return std::ranges::any_of(questions_,
                               [](const auto& entry) { return entry.second.simulated; });
  };
  if (!any_simulated()) return;
  if (options_.engine == Engine::Auto && !options_.runs && options_.least_runs == 0) {
    const std::optional<std::string> obstacle = try_simulation();
    if (simulation_ && simulation_->report.ending != sampling::Report::Ending::Capped) return;
    simulation_.reset();
    // A rare event takes a simulation longer than even a large Markov chain.
    if (obstacle) {
      for (auto& [id, question] : questions_) {
        if (question.simulated) question.steps.push_back({"jit", backends::Refusal{{}, *obstacle}});
      }
      solve_open(Effort::Full, true);
    }
  }
  if (any_simulated()) run_simulation(false);
}

std::optional<std::string> Planner::try_simulation() {
  try {
    run_simulation(true);
  } catch (const ir::ModelError& error) {
    if (!defeats_simulation(error)) throw;
    return error.what();
  }
  if (!simulation_ || !simulation_->hopeless) return std::nullopt;
  return "a trial of " + counted(simulation_->report.runs, "run") +
         " shows that the precision is out of reach";
}

void Planner::run_simulation(bool trial) {
  solvers_.release();
  estimated_measures_.clear();
  estimated_requirements_.clear();
  SimulationOrder order{.engine = options_.engine, .trial = trial};
  std::set<ir::AnswerId> simulated;
  const auto takes = [&](const std::vector<ir::AnswerId>& questions) {
    if (!are_answered(questions) || !need_simulation(questions)) return false;
    for (const ir::AnswerId id : questions) {
      if (const Attempt* solved = questions_.at(id).solved) {
        order.solved[id] = *solved->solution();
      } else if (questions_.at(id).simulated) {
        simulated.insert(id);
      }
    }
    return true;
  };
  for (std::size_t i = 0; i < scenario_.measures.size(); ++i) {
    const ir::Formula& formula = scenario_.measures[i].formula;
    if (!takes(backends::questions_of(scenario_.formulas, formula))) continue;
    estimated_measures_[i] = order.measures.size();
    if (scenario_.measures[i].incidental) order.incidental.insert(order.measures.size());
    order.measures.push_back(formula);
  }
  for (std::size_t i = 0; i < scenario_.requirements.size(); ++i) {
    if (!takes(questions_of(scenario_.requirements[i]))) continue;
    estimated_requirements_[i] = order.requirements.size();
    order.requirements.push_back(scenario_.requirements[i]);
  }
  if (simulated.empty()) return;
  order.simulated.assign(simulated.begin(), simulated.end());
  simulation_ = simulate(scenario_, std::move(order), options_);
  interrupted_ = simulation_->report.ending == sampling::Report::Ending::Interrupted;
}

std::vector<ir::AnswerId> Planner::questions_of(const ir::Requirement& requirement) const {
  std::vector<ir::AnswerId> all = backends::questions_of(scenario_.formulas, requirement.left);
  for (const auto id : backends::questions_of(scenario_.formulas, requirement.right)) {
    all.push_back(id);
  }
  return all;
}

bool Planner::are_answered(const std::vector<ir::AnswerId>& questions) const {
  return std::ranges::all_of(questions, [&](ir::AnswerId id) {
    return questions_.at(id).is_settled() || questions_.at(id).simulated;
  });
}

bool Planner::need_simulation(const std::vector<ir::AnswerId>& questions) const {
  return std::ranges::any_of(questions,
                             [&](ir::AnswerId id) { return questions_.at(id).simulated; });
}

QuestionPlan Planner::plan_of(ir::AnswerId id) const {
  const Question& question = questions_.at(id);
  if (question.found != nullptr) return {question.found->span, {{question.found->method}}};
  const std::size_t source = ir::source_of(id);
  return {scenario_.question(id).span, question.steps,
          source == 0 ? "" : scenario_.variants[source - 1].label};
}

std::vector<QuestionPlan> Planner::plan() const {
  std::vector<QuestionPlan> plans;
  for (const auto& [id, question] : questions_) {
    plans.push_back(plan_of(id));
    if (!question.simulated || !simulation_) continue;
    Step step{std::string(name_of(simulation_->engine))};
    if (options_.engine == Engine::Auto && options_.runs && !options_.prefers_solving) {
      step.details.emplace_back("--runs asks for simulation");
    }
    if (!simulation_->reason.empty()) step.details.push_back(simulation_->reason);
    step.details.push_back(counted(simulation_->report.runs, "run"));
    plans.back().steps.push_back(std::move(step));
  }
  return plans;
}

}  // namespace ftm::driver
