#include "frontend/source/codes/evidence.h"

namespace ftm::frontend::codes {

const Code bad_given{
    "E1401", "`given` does not apply here",
    "`given` follows a measure of chance, time, count or cost, or a `posterior`. It binds more "
    "loosely than arithmetic, and applies to every measure on its left. Cut sets and importance "
    "describe the tree itself, and evidence does not change them.",
    R"(component Pair {
  fault a ~ exponential(rate: 1e-4 / h)
  fault b ~ exponential(rate: 1e-4 / h)
  fails when a or b
}
study suspects of Pair {
  measure who = importance(at: 1 year) given (failed at 1 year)
})",
    R"(component Pair {
  fault a ~ exponential(rate: 1e-4 / h)
  fault b ~ exponential(rate: 1e-4 / h)
  fails when a or b
}
study suspects of Pair {
  measure who = posterior(at: 1 year) given (failed at 1 year)
})"};

const Code impossible_evidence{
    "E1402", "the evidence is impossible",
    "The model gives the observations no chance, so nothing follows from them. The message marks "
    "a conflict from which none of them can be left out. Either an observation is wrong, or the "
    "model is too sure of itself: an alarm without `spurious` is never false, one without "
    "`detects` never misses, and a fault without `repair` or a task never clears.\n\n"
    "A simulation cannot tell impossible evidence from very rare evidence. It says how many of "
    "its runs fitted, and marks the observations up to the first that no run got past.",
    "", ""};

CodeTable evidence_family() { return {&bad_given, &impossible_evidence}; }

}  // namespace ftm::frontend::codes
