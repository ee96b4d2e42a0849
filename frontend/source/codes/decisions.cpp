#include "frontend/source/codes/decisions.h"

namespace ftm::frontend::codes {

const Code bad_with{
    "E0610", "a `with` is malformed",
    "`EXPR with (p: value)` evaluates a measure under other parameters. Each name is a `param` of "
    "the file and is given once. Its value is a constant, which may be written in terms of the "
    "present one, as in `with (p: 2 * p)`.",
    R"(const life = 1 year
component Pump {
  fault motor ~ exponential(mean: life)
  fails when motor
}
study risk of Pump {
  measure better = mttf() with (life: 2 years)
})",
    R"(param life = 1 year
component Pump {
  fault motor ~ exponential(mean: life)
  fails when motor
}
study risk of Pump {
  measure better = mttf() with (life: 2 years)
})"};

const Code bad_objective{
    "E0611", "an objective is not one number",
    "A study has at most one `minimize` or `maximize` line, whose value is a single number. To "
    "pursue two aims, bound one with `require`; the results then show the front between them.",
    R"(param life = 1 year
component Pump {
  fault motor ~ exponential(mean: life)
  fails when motor
}
study choice of Pump {
  vary life in [1 year, 2 years]
  minimize unreliability(at: [1 year, 2 years])
})",
    R"(param life = 1 year
component Pump {
  fault motor ~ exponential(mean: life)
  fails when motor
}
study choice of Pump {
  vary life in [1 year, 2 years]
  minimize unreliability(at: 2 years)
})"};

const Code bad_split{
    "E0612", "a cost cannot be split in this way",
    "`cost(..., by: HOW)` gives a table whose rows add up to the cost. `task` has a row for each "
    "name of a task, `part` for each part, `group` for each part or whole array of parts, and "
    "`planning` tells planned work from unplanned.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task mend when motor { restore motor; cost 300 EUR }
}
study bill of Pump {
  measure shares = cost(within: 1 year, by: motor)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task mend when motor { restore motor; cost 300 EUR }
}
study bill of Pump {
  measure shares = cost(within: 1 year, by: task)
})"};

const Code idle_with{
    "W0610", "a `with` has no effect",
    "Neither the model nor the measure reads a parameter that `with` changes. Often it is used by "
    "a policy that is not applied.",
    R"(param life = 1 year
component Pump {
  fault motor ~ exponential(mean: 1 year)
  fails when motor
}
study risk of Pump {
  measure better = mttf() with (life: 2 years)
})",
    R"(param life = 1 year
component Pump {
  fault motor ~ exponential(mean: life)
  fails when motor
}
study risk of Pump {
  measure better = mttf() with (life: 2 years)
})"};

}  // namespace ftm::frontend::codes
