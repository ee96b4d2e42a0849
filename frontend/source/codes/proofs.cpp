#include "frontend/source/codes/proofs.h"

namespace ftm::frontend::codes {

const Code cannot_fail{
    "W1501", "a gate can never fail",
    "`ftm check --deep` has gone through all states, and the gate or part fails in none. A task "
    "may always come before a law can end, or a restriction forbid what the gate needs.",
    R"(component Brake {
  fault pad ~ uniform(min: 2 years, max: 3 years)
  task renew every 1 year { restore pad }
  fails when pad
})",
    R"(component Brake {
  fault pad ~ weibull(shape: 6, scale: 2.5 years)
  task renew every 1 year { restore pad }
  fails when pad
})"};

const Code stays_failed{
    "W1502", "a fault is never restored",
    "The model has repairs, but `ftm check --deep` has found that no run restores this fault once "
    "it has failed. The trace leads to its failure.",
    R"(component Brake {
  fault pad ~ erlang(stages: 2, mean: 2 years)
  task inspect every 1 year { if pad.phase == 2 { restore pad } }
  fails when pad
})",
    R"(component Brake {
  fault pad ~ erlang(stages: 2, mean: 2 years)
  task inspect every 1 year { if pad.phase >= 2 { restore pad } }
  fails when pad
})"};

const Code time_lock{
    "E1503", "time can stop",
    "`ftm check --deep` has found a run that comes to tasks, triggers or immediate transitions "
    "that set each other off for ever, with no time between them.",
    R"(component Desk {
  place call = 1
  place front = 0
  place back = 0
  transition ring: call -> front ~ exponential(mean: 1 h)
  transition forward: front -> back
  transition bounce: back -> front
  fails when back >= 1
})",
    R"(component Desk {
  place call = 1
  place front = 0
  place back = 0
  transition ring: call -> front ~ exponential(mean: 1 h)
  transition forward: front -> back
  transition bounce: back -> front ~ fixed(5 min)
  fails when back >= 1
})"};

const Code net_deadlock{
    "W1504", "a net can halt while tokens wait",
    "`ftm check --deep` has found a run after which every transition of a net lacks tokens, while "
    "tokens that have come into a place wait for others. A net that has simply finished has no "
    "deadlock.",
    R"(component Depot {
  place tools = 2
  place held = 0
  place done = 0
  transition take: tools -> held ~ exponential(mean: 1 h)
  transition work: held, tools -> done ~ exponential(mean: 1 h)
  fails when done >= 1
})",
    R"(component Depot {
  place tools = 2
  place held = 0
  place done = 0
  transition take: 2 * tools -> held ~ exponential(mean: 1 h)
  transition work: held -> done ~ exponential(mean: 1 h)
  fails when done >= 1
})"};

const Code unbounded_place{
    "W1505", "a place has no bound",
    "`ftm check --deep` has found steps that can be repeated for ever, and each time add tokens to "
    "the place. That may be meant, for a counter or an open queue.",
    R"(component Desk {
  place calls = 0
  transition ring: -> calls ~ exponential(mean: 1 h)
  transition answer: calls -> ~ fixed(10 min)
  fails when calls >= 3
})",
    R"(component Desk {
  place calls = 0
  transition ring: -> calls ~ exponential(mean: 1 h) when calls < 5
  transition answer: calls -> ~ fixed(10 min)
  fails when calls >= 3
})"};

const Code not_proved{
    "W1506", "a property is not proved",
    "`ftm check --deep` has neither proved nor refuted it. Mostly the model has more states than "
    "`--budget` allows. A note tells of any other reason.",
    "", ""};

CodeTable proofs_family() {
  return {&cannot_fail, &stays_failed, &time_lock, &net_deadlock, &unbounded_place, &not_proved};
}

}  // namespace ftm::frontend::codes
