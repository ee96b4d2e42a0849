#include "frontend/source/codes/nets.h"

namespace ftm::frontend::codes {

const Code not_a_place{
    "E1201", "an arc does not lead to a place",
    "A transition takes tokens from the places before `->`, and puts tokens into those after it. "
    "A place that is named twice, or as `2 * p`, gives or gets two. Faults and gates hold no "
    "tokens, but a transition can wait for them with `when`.",
    R"(component Door {
  fault drive ~ exponential(rate: 1e-4 / h)
  place reported = 0
  transition report: drive -> reported ~ fixed(1 h)
  fails when reported >= 1
})",
    R"(component Door {
  fault drive ~ exponential(rate: 1e-4 / h)
  place reported = 0
  transition report: -> reported ~ fixed(1 h) when drive and reported == 0
  fails when reported >= 1
})"};

const Code timed_with_odds{
    "E1202", "a timed transition has a weight or a priority",
    "`weight` and `priority` choose among immediate transitions, which have no law. Among timed "
    "transitions, the one whose time is up first fires.",
    R"(component Desk {
  place call = 1
  place lost = 0
  transition drop: call -> lost ~ exponential(mean: 1 h) weight 2
  fails when lost >= 1
})",
    R"(component Desk {
  place call = 1
  place lost = 0
  transition drop: call -> lost ~ exponential(mean: 1 h)
  fails when lost >= 1
})"};

const Code restless_transition{
    "E1203", "an immediate transition is always enabled",
    "A transition without a law fires as long as it is enabled, and no time passes meanwhile. "
    "Without an input or a condition, that never ends.",
    R"(component Desk {
  place calls = 0
  transition ring: -> calls
  fails when calls >= 3
})",
    R"(component Desk {
  place calls = 0
  transition ring: -> calls ~ exponential(mean: 1 h)
  fails when calls >= 3
})"};

const Code dead_heat{
    "W1201", "two transitions with the same fixed time compete for tokens",
    "Timed transitions that are due in the same instant fire in order of declaration. If there "
    "are tokens for only one, the later one never fires.",
    R"(component Desk {
  place call = 1
  place lost = 0
  transition answer: call -> ~ fixed(1 h)
  transition drop: call -> lost ~ fixed(1 h)
  fails when lost >= 1
})",
    R"(component Desk {
  place call = 1
  place rung = 0
  place lost = 0
  transition ring: call -> rung ~ fixed(1 h)
  transition answer: rung -> weight 9
  transition drop: rung -> lost weight 1
  fails when lost >= 1
})"};

CodeTable nets_family() {
  return {&not_a_place, &timed_with_odds, &restless_transition, &dead_heat};
}

}  // namespace ftm::frontend::codes
