#include "driver/plan/solvers.h"

#include <set>

#include <fmt/core.h>

#include "backends/evidence/solver.h"
#include "backends/stpn/solver.h"
#include "driver/output/numbers.h"
#include "driver/plan/delegates.h"
#include "driver/plan/sequences.h"
#include "driver/uncertain/drawn.h"
#include "ir/uncertainty.h"

namespace ftm::driver {
namespace {

markov::Budget budget_for(Effort effort) {
  if (effort == Effort::Slight) return {.states = 5000, .work = 1e8};
  if (effort == Effort::Quick) return {.states = 100'000, .work = 2e9};
  return {};
}

/// Unlike a chain, classes give no sign of their number beforehand, so a try must cost little. A
/// cross-check has other engines, and does not wait long for this one.
stpn::Budget class_budget_for(Effort effort, const RunOptions& options) {
  if (effort == Effort::Slight) return {.work = 1e7};
  if (effort == Effort::Quick) return {.work = 1e8};
  return options.cross_check && options.engine != Engine::Stpn ? stpn::Budget{.work = 1e9}
                                                               : stpn::Budget{};
}

std::string describe(const exact::DelegatedModule& module, Engine engine) {
  const std::string copies =
      module.copies > 1 ? fmt::format(", solved once for {} alike", module.copies) : "";
  return fmt::format("{} solves {} ({}{}), as {}", name_of(engine), module.name,
                     counted(module.faults, "fault"), copies, module.cause.reason);
}

}  // namespace

Engine engine_of(Method method) {
  switch (method) {
    case Method::Markov: return Engine::Markov;
    case Method::Stpn: return Engine::Stpn;
    case Method::Bayes: return Engine::Bayes;
    case Method::Simulated: return Engine::Jit;
    default: return Engine::Exact;
  }
}

const Attempt& Solvers::attempt(Method method, Effort effort, ir::QuestionId question) {
  const std::tuple key(method, effort, question);
  if (const auto found = attempts_.find(key); found != attempts_.end()) return found->second;
  switch_to(method, effort);
  options_.on_activity({.engine = engine_of(method)});
  return attempts_.emplace(key, make_attempt(method, effort, question)).first->second;
}

Attempt Solvers::make_attempt(Method method, Effort effort, ir::QuestionId question) {
  const ir::Question& asked = model_.questions[question];
  if (asked.kind == ir::Question::Kind::Statistic) {
    return attempt_statistic(model_, options_, method, effort, question);
  }
  if (asked.kind == ir::Question::Kind::Sequences) {
    return attempt_sequences(model_, options_, method, effort, question);
  }
  if (asked.kind == ir::Question::Kind::Density && method != Method::Bayes) {
    return {std::string(name_of(engine_of(method))),
            backends::Refusal{asked.span, "only `bayes` gives the density of a failure time"}};
  }
  if (ir::is_uncertain(model_)) return by_average(method, effort, question);
  if (std::optional<Attempt> sum = by_summands(method, effort, question)) return std::move(*sum);
  switch (method) {
    case Method::Markov: return by_markov(effort, question);
    case Method::Stpn: return by_stpn(effort, question);
    case Method::Bayes: return by_bayes(effort, question);
    default: return by_exact(method, effort, question);
  }
}

/// `bayes` first tries one network with the parameters in it.
Attempt Solvers::by_average(Method method, Effort effort, ir::QuestionId question) {
  if (method == Method::Bayes) {
    Attempt whole = by_bayes(effort, question);
    if (whole.solution()) return whole;
  }
  std::map<ir::QuestionId, Attempt> made =
      attempt_averages(model_, options_, method, effort, question);
  Attempt own = std::move(made.extract(question).mapped());
  for (auto& [id, attempt] : made) attempts_.try_emplace({method, effort, id}, std::move(attempt));
  return own;
}

void Solvers::release() {
  exact_.reset();
  delegates_.reset();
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
      delegates_ = std::make_shared<Delegates>(options_.resources, budget_for(effort),
                                               class_budget_for(effort, options_));
      delegate = [this](ir::Model module) { return delegates_->solver_for(std::move(module)); };
    }
    exact_ = exact::make_solver(model_, options_.resources, std::move(delegate));
  }
  Attempt attempt{"exact", exact_->solve(question)};
  if (!attempt.solution()) return attempt;
  std::set<Engine> helpers;
  for (const exact::DelegatedModule& module : exact_->delegated(question)) {
    attempt.details.push_back(
        describe(module, *helpers.insert(delegates_->engine_of(module)).first));
  }
  for (const Engine helper : helpers) attempt.engine += fmt::format("+{}", name_of(helper));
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
  const stpn::Budget budget = class_budget_for(effort, options_);
  if (!model_.questions[question].evidence.empty()) {
    return {"stpn", evidence::solve_given(model_, question, [&](ir::Model model) {
              return stpn::make_solver(std::move(model), options_.resources, budget);
            })};
  }
  if (!stpn_) stpn_ = stpn::make_solver(model_, options_.resources, budget);
  Attempt attempt{"stpn", stpn_->solve(question)};
  if (attempt.solution()) {
    const stpn::Statistics size = dynamic_cast<const stpn::Solver&>(*stpn_).statistics();
    attempt.details.push_back(fmt::format(
        "{}, and {} state classes in {}{}", counted(size.markings, "marking"), size.classes,
        counted(size.windows, "window"), size.repeats ? ", which then repeat" : ""));
  }
  return attempt;
}

Attempt Solvers::by_bayes(Effort effort, ir::QuestionId question) {
  bayes::Budget budget;
  if (effort != Effort::Full) budget.work = effort == Effort::Quick ? 2e8 : 2e7;
  if (ir::is_uncertain(model_)) budget.work = std::min(budget.work, 2e9);
  if (!bayes_) bayes_ = bayes::make_solver(model_, options_.resources, budget);
  Attempt attempt{"bayes", bayes_->solve(question)};
  if (attempt.solution()) {
    const bayes::Statistics size = bayes_->statistics(question);
    attempt.details.push_back(fmt::format("{} of up to {}, in cliques of up to {}",
                                          counted(size.nodes, "node"),
                                          counted(size.states, "state"), size.clique));
  }
  return attempt;
}

std::vector<ir::PassInfo> switchable_passes() {
  std::vector<ir::PassInfo> all = ir::passes();
  all.push_back(split_sums);
  for (const ir::PassInfo& reduction : exact::reductions()) all.push_back(reduction);
  for (const ir::PassInfo& reduction : markov::reductions()) all.push_back(reduction);
  return all;
}

}  // namespace ftm::driver
