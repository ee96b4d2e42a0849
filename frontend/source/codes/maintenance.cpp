#include "frontend/source/codes/maintenance.h"

namespace ftm::frontend::codes {

const Code zero_time_loop{
    "E0501", "a loop takes no time",
    "Tasks that start each other with `do`, a period of 0, or a fault that is restored and fails "
    "again at once would go round for ever within one instant. Let a step take time, or put it "
    "under a condition.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task inspect when motor { do mend }
  task mend { restore motor; do inspect }
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task inspect when motor { do mend }
  task mend { restore motor }
})"};

const Code policy_mismatch{
    "E0502", "a policy is for another component",
    "A policy applies to every instance of the component after its `for`. A study's model must "
    "hold at least one, and a policy can only extend one for the same component.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
component Fan {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
policy care for Fan { task renew every 1 year { restore all } }
study risk of Pump under care { measure life = mttf() })",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
component Fan {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
policy care for Pump { task renew every 1 year { restore all } }
study risk of Pump under care { measure life = mttf() })"};

const Code dropped_task{
    "E0503", "a task does one that is dropped",
    "`drop` removes a task from a policy and from its `replaces` lists. A `do` of that task "
    "would silently do nothing, so the task that holds the `do` must be overridden or dropped "
    "too.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
policy care for Pump {
  task inspect every 1 month { if motor { do mend } }
  task mend { restore motor }
}
policy neglect extends care { drop mend })",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
policy care for Pump {
  task inspect every 1 month { if motor { do mend } }
  task mend { restore motor }
}
policy neglect extends care { drop mend, inspect })"};

const Code circular_replacement{
    "E0504", "tasks replace each other",
    "A task that is skipped still replaces others. So of two tasks that replace each other, "
    "neither would run when both are due.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task service every 1 year replaces overhaul { restore motor }
  task overhaul every 6 years replaces service { restore all }
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task service every 1 year { restore motor }
  task overhaul every 6 years replaces service { restore all }
})"};

const Code offline_for_no_time{
    "W0501", "a task is offline for no time",
    "`offline` makes a part unavailable while the task runs. A task without `takes` ends in the "
    "instant in which it starts, so it adds nothing to unavailability.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task service every 1 year offline { restore motor }
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task service every 1 year takes 4 h offline { restore motor }
})"};

CodeTable maintenance_family() {
  return {&zero_time_loop, &policy_mismatch, &dropped_task, &circular_replacement,
          &offline_for_no_time};
}

}  // namespace ftm::frontend::codes
