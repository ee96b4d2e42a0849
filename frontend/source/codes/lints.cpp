#include "frontend/source/codes/lints.h"

namespace ftm::frontend::codes {

const Code unused_declaration{
    "W0901", "a declaration is never used",
    "Nothing mentions this constant, parameter, gate, crew, import, policy or component, or "
    "nothing reads the failure of this part. Often it was meant to be used, and a like name "
    "stands in its place.\n\nWhat other files may use is not reported: all of a file that a file "
    "of the same project imports, and in a file without studies its components, its policies and "
    "whatever has a `///` comment.",
    R"(param wear = 1e-4 / h
component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})",
    R"(param wear = 1e-4 / h
component Pump {
  fault motor ~ exponential(rate: wear)
  fails when motor
})"};

const Code fault_without_effect{
    "W0902", "a fault has no effect",
    "No `fails when`, gate, alarm, task, cost or measure reads this fault, and it does not "
    "trigger or accelerate one that they read. The results are those of a model without it. To "
    "restore a fault is not to read it.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when motor or seal
})"};

const Code constant_event{
    "W0903", "an event can never hold, or always holds",
    "The event, or a piece of it, has the same value in every state. It may need a fault both "
    "failed and working, two faults that are `exclusive`, or more failures than there are faults. "
    "An event that is constant only under the present values of parameters is not reported.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when seal or motor and not motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when seal or motor
})"};

const Code never_restored{
    "W0904", "a policy never restores a fault",
    "The policy restores other faults of this component, but not this one, and it has no `repair` "
    "law. After its first failure it stays failed, so later failures are not counted and "
    "long-run unavailability may be 1. Allow the warning for a fault that is meant to end the "
    "component's life.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when motor or seal
}
policy care for Pump { task mend when failed { restore motor } })",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when motor or seal
}
policy care for Pump { task mend when failed { restore all } })"};

const Code unused_alarm{
    "W0905", "nothing uses an alarm",
    "An alarm changes nothing by itself: a task, gate or measure has to read it. One with a "
    "`code` is not reported, since logs refer to it.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  alarm trip on motor detects 90%
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  alarm trip on motor detects 90%
  fails when motor
  task mend when trip { restore motor }
})"};

const Code idle_task{
    "W0906", "a task can never act",
    "Its `when` can never hold, or another task replaces it each time that it is due, or it has "
    "no action; or the condition of one of its `if`s can never hold.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task service every 2 years { restore motor }
  task overhaul every 1 year replaces service { restore all }
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task service every 1 year { restore motor }
  task overhaul every 2 years replaces service { restore all }
})"};

const Code slip_of_unit{
    "W0907", "a rate looks like a slip of unit",
    "The life of this fault is a thousand times shorter or longer than those of all faults beside "
    "it, and would lie among them in hours or years. Or it is implausible by itself: under a "
    "minute, under a kilometre, over a billion years, or a small number a second. Allow the "
    "warning if the value is right.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / year)
  fails when motor or seal
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-5 / h)
  fails when motor or seal
})"};

const Code dormant_without_spare{
    "W0908", "a fault with `dormant` is in no spare",
    "`dormant` is the speed of a fault while it waits as a unit of `spare(...)`. Under `and` or "
    "`all` it is in service from the start, and ages at full speed.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault standby ~ exponential(rate: 1e-4 / h) dormant 0
  fails when motor and standby
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault standby ~ exponential(rate: 1e-4 / h) dormant 0
  fails when spare(motor, standby)
})"};

const Code task_never_due{
    "W0909", "nothing makes a task due",
    "A task without `every` and `when` runs only by `do`, and no task that can run does this one.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task mend { restore motor }
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
  task mend when motor { restore motor }
})"};

const Code bad_allowance{
    "W0910", "a comment allows no known warning",
    "`// ftm: allow W0902` silences that warning on the statement before it on its line or, on a "
    "line of its own, on the next statement. It may list several codes, and go on with a reason. "
    "Errors cannot be allowed.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor // ftm: allow W9999
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})"};

const Code idle_allowance{
    "W0911", "an allowed warning does not occur",
    "The statement no longer draws the warning that the comment allows. Left in place, the "
    "comment would hide the next real one.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor // ftm: allow W0903
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})"};

CodeTable lints_family() {
  return {&unused_declaration, &fault_without_effect,  &constant_event,
          &never_restored,     &unused_alarm,          &idle_task,
          &slip_of_unit,       &dormant_without_spare, &task_never_due,
          &bad_allowance,      &idle_allowance};
}

}  // namespace ftm::frontend::codes
