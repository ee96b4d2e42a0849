#include "backends/stpn/solver.h"

namespace ftm::stpn {
namespace {

class Absent : public backends::Solver {
 public:
  backends::Outcome solve(ir::QuestionId) override {
    return backends::Refusal{{}, "this version of ftm does not have it"};
  }
};

}  // namespace

std::unique_ptr<backends::Solver> make_solver(ir::Model, const backends::SolverOptions&,
                                              const Budget&) {
  return std::make_unique<Absent>();
}

}  // namespace ftm::stpn
