#include "driver/plan/delegates.h"

#include <algorithm>

#include "backends/exact/reading/explain.h"

namespace ftm::driver {

struct Delegates::Module {
  backends::Outcome solve_at(ir::QuestionId question, std::span<const double> times) {
    if (!chain) return classes->solve_at(question, times);
    backends::Outcome outcome = chain->solve_at(question, times);
    // A refusal without a line is for the size, and state classes are no smaller.
    const auto* refusal = std::get_if<backends::Refusal>(&outcome);
    if (refusal == nullptr || !refusal->span.known()) return outcome;
    backends::Outcome second = classes->solve_at(question, times);
    if (std::holds_alternative<backends::Refusal>(second)) return outcome;
    chain.reset();
    return second;
  }

  /// Null once it has given way to the classes.
  std::unique_ptr<markov::Solver> chain;
  std::unique_ptr<stpn::Solver> classes;
};

exact::ModuleSolver Delegates::solver_for(ir::Model module) {
  const auto solver = std::make_shared<Module>();
  modules_.emplace(exact::name_of(module, module.questions[0].event), solver);
  solver->classes = stpn::make_solver(module, options_, classes_);
  solver->chain = markov::make_solver(std::move(module), options_, chains_);
  return [solver](ir::QuestionId question, std::span<const double> times) {
    return solver->solve_at(question, times);
  };
}

Engine Delegates::engine_of(const exact::DelegatedModule& module) const {
  auto [first, last] = modules_.equal_range(module.name);
  // It is like a module that an earlier question knew by another name.
  if (first == last) std::tie(first, last) = std::pair(modules_.begin(), modules_.end());
  const bool has_classes =
      std::any_of(first, last, [](const auto& entry) { return !entry.second->chain; });
  return has_classes ? Engine::Stpn : Engine::Markov;
}

}  // namespace ftm::driver
