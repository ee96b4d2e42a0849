#pragma once

#include <exception>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "driver/plan/options.h"
#include "driver/plan/scenario_solvers.h"
#include "driver/plan/simulation.h"
#include "driver/results.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// An engine that was considered for a question.
struct Step {
  std::string engine;
  /// Nothing if it gave the answer.
  std::optional<backends::Refusal> refusal;
  std::vector<std::string> details;
};

struct QuestionPlan {
  ir::Span question;
  std::vector<Step> steps;
  /// The label of the variant that it is about, if any.
  std::string variant;
};

/// None of the engines that were allowed can answer a question.
struct Unanswerable : std::exception {
  explicit Unanswerable(QuestionPlan plan) : plan(std::move(plan)) {}

  QuestionPlan plan;
};

/// Gives each question of a scenario to the best engine that the options allow, and puts the
/// answers together into the scenario's measures and requirements.
class Planner {
 public:
  /// All three must outlive the planner.
  Planner(const ir::Scenario& scenario, const RunOptions& options, ScenarioSolvers& solvers);

  /// Answers what it can, and stops at an interrupt. Throws ir::ModelError.
  void answer();
  /// Like `answer`, but throws Unanswerable before any simulation if a question has no engine.
  void answer_all();
  /// Answers what this one method can.
  void answer_by(Method method);

  /// Nothing for a formula with a question that has no answer.
  std::optional<Result> measure(std::size_t index) const;
  std::optional<Judgement> requirement(std::size_t index) const;

  bool interrupted() const { return interrupted_; }
  /// As Simulation::cap, or 0 if nothing was simulated.
  std::uint64_t cap_on_runs() const { return simulation_ ? simulation_->cap : 0; }
  std::vector<QuestionPlan> plan() const;

 private:
  struct Question {
    std::vector<Step> steps;
    const Attempt* solved = nullptr;
    bool simulated = false;
    const ir::Finding* found = nullptr;

    bool is_settled() const { return solved != nullptr || found != nullptr; }
  };

  void run(bool needs_all);
  void choose_engines();
  void solve_open(Method method, Effort effort, bool also_simulated = false);
  void solve_open(Effort effort, bool also_simulated = false);
  void offer_to_simulation();
  void simulate_chosen();
  /// Runs a trial, and returns what stands in the way of simulation, if anything.
  std::optional<std::string> try_simulation();
  void run_simulation(bool trial);

  std::vector<ir::AnswerId> questions_of(const ir::Requirement& requirement) const;
  bool are_answered(const std::vector<ir::AnswerId>& questions) const;
  bool need_simulation(const std::vector<ir::AnswerId>& questions) const;
  std::string engines_of(const std::vector<ir::AnswerId>& questions) const;
  /// The simulated, finite `mttf` questions of a formula whose truth may lie above their interval.
  std::vector<ir::AnswerId> open_means(const ir::Formula& formula,
                                       const sampling::Estimate& estimate) const;
  QuestionPlan plan_of(ir::AnswerId id) const;
  /// With its engines and the notes of the answers that were not simulated, but no value.
  Result blank_result(const ir::Formula& formula) const;
  Result solved_result(const ir::Formula& formula) const;
  Result estimated_result(const ir::Formula& formula, const sampling::Estimate& estimate) const;

  const ir::Scenario& scenario_;
  const RunOptions& options_;
  ScenarioSolvers& solvers_;
  std::map<ir::AnswerId, Question> questions_;
  std::optional<Simulation> simulation_;
  /// For each measure and requirement that was simulated, its place in the report.
  std::map<std::size_t, std::size_t> estimated_measures_;
  std::map<std::size_t, std::size_t> estimated_requirements_;
  bool interrupted_ = false;
};

}  // namespace ftm::driver
