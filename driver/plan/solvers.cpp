#include "driver/plan/solvers.h"

#include <fmt/core.h>

#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

markov::Budget budget_for(Effort effort) {
  if (effort == Effort::Slight) return {.states = 5000, .work = 1e8};
  if (effort == Effort::Quick) return {.states = 100'000, .work = 2e9};
  return {};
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
  options_.on_activity({.engine = method == Method::Markov ? Engine::Markov : Engine::Exact});
  Attempt made =
      method == Method::Markov ? by_markov(effort, question) : by_exact(method, effort, question);
  return attempts_.emplace(key, std::move(made)).first->second;
}

void Solvers::release() {
  exact_.reset();
  markov_.reset();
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
  if (!markov_) markov_ = markov::make_solver(model_, options_.resources, budget_for(effort));
  Attempt attempt{"markov", markov_->solve(question)};
  if (attempt.solution()) {
    const markov::Statistics size = markov_->statistics();
    attempt.details.push_back(fmt::format("{} and {}", counted(size.states, "state"),
                                          counted(size.transitions, "transition")));
  }
  return attempt;
}

std::vector<ir::PassInfo> switchable_passes() {
  std::vector<ir::PassInfo> all = ir::passes();
  for (const ir::PassInfo& reduction : exact::reductions()) all.push_back(reduction);
  for (const ir::PassInfo& reduction : markov::reductions()) all.push_back(reduction);
  return all;
}

}  // namespace ftm::driver
