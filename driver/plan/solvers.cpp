#include "driver/plan/solvers.h"

#include <fmt/core.h>

#include "backends/bayes/solver.h"
#include "backends/evidence/solver.h"
#include "backends/stpn/solver.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

markov::Budget budget_for(Effort effort) {
  if (effort == Effort::Slight) return {.states = 5000, .work = 1e8};
  if (effort == Effort::Quick) return {.states = 100'000, .work = 2e9};
  return {};
}

Engine engine_of(Method method) {
  switch (method) {
    case Method::Markov: return Engine::Markov;
    case Method::Stpn: return Engine::Stpn;
    case Method::Bayes: return Engine::Bayes;
    default: return Engine::Exact;
  }
}

std::string describe(const exact::DelegatedModule& module) {
  const std::string copies =
      module.copies > 1 ? fmt::format(", solved once for {} alike", module.copies) : "";
  return fmt::format("markov solves {} ({}{}), as {}", module.name, counted(module.faults, "fault"),
                     copies, module.cause.reason);
}

}  // namespace

const Attempt& Solvers::attempt(Method method, Effort effort, ir::QuestionId question) {
  const std::tuple key(method, effort, question);
  if (const auto found = attempts_.find(key); found != attempts_.end()) return found->second;
  switch_to(method, effort);
  options_.on_activity({.engine = engine_of(method)});
  return attempts_.emplace(key, make_attempt(method, effort, question)).first->second;
}

Attempt Solvers::make_attempt(Method method, Effort effort, ir::QuestionId question) {
  if (std::optional<Attempt> sum = by_summands(method, effort, question)) return std::move(*sum);
  switch (method) {
    case Method::Markov: return by_markov(effort, question);
    case Method::Stpn: return by_stpn(effort, question);
    case Method::Bayes: return by_bayes(effort, question);
    default: return by_exact(method, effort, question);
  }
}

void Solvers::release() {
  exact_.reset();
  markov_.reset();
  stpn_.reset();
  bayes_.reset();
}

void Solvers::switch_to(Method method, Effort effort) {
  if (current_ != std::pair(method, effort)) release();
  current_ = {method, effort};
}

Attempt Solvers::by_exact(Method method, Effort effort, ir::QuestionId question) {
  if (!exact_) {
    exact::Delegate delegate;
    if (method == Method::Modular) {
      delegate = [this, effort](ir::Model module) {
        const std::shared_ptr<markov::Solver> solver =
            markov::make_solver(std::move(module), options_.resources, budget_for(effort));
        return [solver](ir::QuestionId id, std::span<const double> times) {
          return solver->solve_at(id, times);
        };
      };
    }
    exact_ = exact::make_solver(model_, options_.resources, std::move(delegate));
  }
  Attempt attempt{"exact", exact_->solve(question)};
  if (!attempt.solution()) return attempt;
  for (const exact::DelegatedModule& module : exact_->delegated(question)) {
    attempt.engine = "exact+markov";
    attempt.details.push_back(describe(module));
  }
  return attempt;
}

Attempt Solvers::by_markov(Effort effort, ir::QuestionId question) {
  if (!model_.questions[question].evidence.empty()) {
    return {"markov", evidence::solve_given(model_, question, [&](ir::Model model) {
              return markov::make_solver(std::move(model), options_.resources, budget_for(effort));
            })};
  }
  if (!markov_) markov_ = markov::make_solver(model_, options_.resources, budget_for(effort));
  Attempt attempt{"markov", markov_->solve(question)};
  if (attempt.solution()) {
    const markov::Statistics size = markov_->statistics();
    attempt.details.push_back(fmt::format("{} and {}", counted(size.states, "state"),
                                          counted(size.transitions, "transition")));
  }
  return attempt;
}

Attempt Solvers::by_stpn(Effort effort, ir::QuestionId question) {
  const stpn::Budget budget = effort == Effort::Full ? stpn::Budget{} : stpn::Budget{.work = 1e8};
  if (!model_.questions[question].evidence.empty()) {
    return {"stpn", evidence::solve_given(model_, question, [&](ir::Model model) {
              return stpn::make_solver(std::move(model), options_.resources, budget);
            })};
  }
  if (!stpn_) stpn_ = stpn::make_solver(model_, options_.resources, budget);
  return {"stpn", stpn_->solve(question)};
}

Attempt Solvers::by_bayes(Effort effort, ir::QuestionId question) {
  const bayes::Budget budget =
      effort == Effort::Full ? bayes::Budget{} : bayes::Budget{.work = 1e8};
  if (!bayes_) bayes_ = bayes::make_solver(model_, options_.resources, budget);
  return {"bayes", bayes_->solve(question)};
}

std::vector<ir::PassInfo> switchable_passes() {
  std::vector<ir::PassInfo> all = ir::passes();
  all.push_back(split_sums);
  for (const ir::PassInfo& reduction : exact::reductions()) all.push_back(reduction);
  for (const ir::PassInfo& reduction : markov::reductions()) all.push_back(reduction);
  return all;
}

}  // namespace ftm::driver
