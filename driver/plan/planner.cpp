#include "driver/plan/planner.h"

#include <algorithm>
#include <set>

#include "driver/output/numbers.h"
#include "ir/error.h"

namespace ftm::driver {

Planner::Planner(const ir::Scenario& scenario, const RunOptions& options, Solvers& solvers)
    : scenario_(scenario), options_(options), solvers_(solvers) {
  for (const ir::Measure& measure : scenario.measures) {
    for (const auto id : backends::questions_of(scenario.formulas, measure.formula)) questions_[id];
  }
  for (const ir::Requirement& requirement : scenario.requirements) {
    for (const auto id : questions_of(requirement)) questions_[id];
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
      if (needs_all && !question.solved && !question.simulated) {
        throw Unanswerable({scenario_.model.questions[id].span, question.steps});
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
    case Engine::Jit: return offer_to_simulation();
    case Engine::Auto: break;
  }
  if (!options_.runs) solve_open(Effort::Quick);
  offer_to_simulation();
  solve_open(Effort::Full);
}

void Planner::solve_open(Effort effort, bool also_simulated) {
  solve_open(Method::Modular, effort, also_simulated);
  solve_open(Method::Markov, effort, also_simulated);
}

void Planner::solve_open(Method method, Effort effort, bool also_simulated) {
  for (auto& [id, question] : questions_) {
    if (question.solved || (question.simulated && !also_simulated)) continue;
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
        refusal.span == scenario_.model.questions[id].span) {
      effort = Effort::Slight;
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
    if (question.solved) continue;
    const auto refusal = sampling::refusal(scenario_.model.questions[id]);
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
  if (options_.engine == Engine::Auto && !options_.runs) {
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
    if (error.kind != ir::ModelError::Kind::EndlessRun) throw;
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
  std::set<ir::QuestionId> simulated;
  const auto takes = [&](const std::vector<ir::QuestionId>& questions) {
    if (!are_answered(questions) || !need_simulation(questions)) return false;
    for (const ir::QuestionId id : questions) {
      if (const Attempt* solved = questions_.at(id).solved) {
        order.solved[id] = *solved->solution();
      } else {
        simulated.insert(id);
      }
    }
    return true;
  };
  for (std::size_t i = 0; i < scenario_.measures.size(); ++i) {
    const ir::Formula& formula = scenario_.measures[i].formula;
    if (!takes(backends::questions_of(scenario_.formulas, formula))) continue;
    estimated_measures_[i] = order.measures.size();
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

std::vector<ir::QuestionId> Planner::questions_of(const ir::Requirement& requirement) const {
  std::vector<ir::QuestionId> all = backends::questions_of(scenario_.formulas, requirement.left);
  for (const auto id : backends::questions_of(scenario_.formulas, requirement.right)) {
    all.push_back(id);
  }
  return all;
}

bool Planner::are_answered(const std::vector<ir::QuestionId>& questions) const {
  return std::ranges::all_of(questions, [&](ir::QuestionId id) {
    return questions_.at(id).solved || questions_.at(id).simulated;
  });
}

bool Planner::need_simulation(const std::vector<ir::QuestionId>& questions) const {
  return std::ranges::any_of(questions,
                             [&](ir::QuestionId id) { return questions_.at(id).simulated; });
}

std::vector<QuestionPlan> Planner::plan() const {
  std::vector<QuestionPlan> plans;
  for (const auto& [id, question] : questions_) {
    plans.push_back({scenario_.model.questions[id].span, question.steps});
    if (!question.simulated || !simulation_) continue;
    Step step{std::string(name_of(simulation_->engine))};
    if (options_.engine == Engine::Auto && options_.runs) {
      step.details.emplace_back("--runs asks for simulation");
    }
    if (!simulation_->reason.empty()) step.details.push_back(simulation_->reason);
    step.details.push_back(counted(simulation_->report.runs, "run"));
    plans.back().steps.push_back(std::move(step));
  }
  return plans;
}

}  // namespace ftm::driver
