#pragma once

#include <map>
#include <memory>
#include <string>

#include "backends/exact/solver.h"
#include "backends/markov/solver.h"
#include "backends/stpn/solver.h"
#include "driver/plan/options.h"

namespace ftm::driver {

/// Solves the modules that `exact` cannot: by `markov`, or by `stpn` where a law rules that out.
class Delegates {
 public:
  Delegates(const backends::SolverOptions& options, markov::Budget chains, stpn::Budget classes)
      : options_(options), chains_(chains), classes_(classes) {}

  exact::ModuleSolver solver_for(ir::Model module);
  Engine engine_of(const exact::DelegatedModule& module) const;

 private:
  struct Module;

  const backends::SolverOptions& options_;
  markov::Budget chains_;
  stpn::Budget classes_;
  std::multimap<std::string, std::shared_ptr<Module>> modules_;
};

}  // namespace ftm::driver
