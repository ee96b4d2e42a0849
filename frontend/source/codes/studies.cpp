#include "frontend/source/codes/studies.h"

#include "frontend/source/codes/decisions.h"

namespace ftm::frontend::codes {

const Code bad_requirement{
    "E0601", "a requirement is not a comparison",
    "Each `require` line compares two values by `<`, `<=`, `>` or `>=`. Equality cannot be "
    "decided for a result that has an error bound. Several lines must all hold.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  require mttf() == 1 year
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  require mttf() >= 1 year
})"};

const Code table_arithmetic{
    "E0602", "a table is used as a number",
    "`causes` and `importance` give tables, which cannot be scaled or compared. `failures` is "
    "the total of `causes`. In arithmetic, `cut_sets` is the number of cut sets.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure fleet = 233 * causes(within: 1 year)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure fleet = 233 * failures(within: 1 year)
})"};

const Code mismatched_curves{
    "E0603", "curves have different points",
    "Arithmetic on curves goes point by point, so all curves in a formula need the same points. "
    "A single value combines with any curve.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure gap = unreliability(at: [1 h, 2 h]) - unavailability(at: [1 h, 3 h])
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure gap = unreliability(at: [1 h, 2 h]) - unavailability(at: [1 h, 2 h])
})"};

const Code bad_vary{
    "E0604", "a `vary` line is malformed",
    "`vary` names a `param` of the file, once, and gives it a list or range of numbers, or of "
    "`true` and `false`. The values may not depend on another parameter that the study varies.",
    R"(const horizon = 1 year
component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  vary horizon in [1 year, 2 years]
  measure risk = unreliability(at: horizon)
})",
    R"(param horizon = 1 year
component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  vary horizon in [1 year, 2 years]
  measure risk = unreliability(at: horizon)
})"};

const Code empty_study{"E0605", "a study asks for nothing",
                       "A study needs at least one `measure`, `require` or objective.",
                       R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {})",
                       R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure life = mttf()
})"};

const Code ambiguous_count{
    "E0606", "a name is both a task and a label",
    "`times(NAME, ...)` counts the runs of a task, or the `count NAME` actions. If both exist, "
    "it cannot tell which is meant.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task mend when motor { restore motor; count mend }
}
study risk of Pump {
  measure work = times(mend, within: 1 year)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task mend when motor { restore motor }
}
study risk of Pump {
  measure work = times(mend, within: 1 year)
})"};

const Code idle_parameter{
    "W0601", "a parameter has no effect",
    "Nothing in the model or the measures reads a parameter that `vary` or `--set` changes. "
    "Often it is used by a policy that is not applied.",
    R"(param horizon = 1 year
component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  vary horizon in [1 year, 2 years]
  measure risk = unreliability(at: 1 year)
})",
    R"(param horizon = 1 year
component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  vary horizon in [1 year, 2 years]
  measure risk = unreliability(at: horizon)
})"};

const Code no_costs{
    "W0602", "a cost is asked of a model without costs",
    "`cost(...)` is 0, as no task or running cost is in force. Policies apply only where `under` "
    "or `--under` names them.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure bill = cost(within: 1 year)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  cost 500 EUR / h while failed
}
study risk of Pump {
  measure bill = cost(within: 1 year)
})"};

CodeTable studies_family() {
  return {&bad_requirement, &table_arithmetic, &mismatched_curves, &bad_vary,
          &empty_study,     &ambiguous_count,  &bad_with,          &bad_objective,
          &bad_split,       &idle_parameter,   &no_costs,          &idle_with};
}

}  // namespace ftm::frontend::codes
