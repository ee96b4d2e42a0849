#include "frontend/source/codes/analysis.h"

namespace ftm::frontend::codes {

const Code instant_loop_in_run{
    "E0701", "a run is caught in a loop that takes no time",
    "Tasks and triggers set each other off again and again within one instant, so time cannot go "
    "on. For example, `trigger f when g` fails `f`, and `task mend when f { restore f }` restores "
    "it while `g` holds again. Give a task in the loop a duration with `takes`, or a condition "
    "that ends the loop. `ftm run --trace` shows what leads up to it."};

const Code endless_run{
    "E0702", "a simulated run does not end",
    "A run for `mttf()`, `time_to(...)` or `at: forever` goes on until its event holds, or until "
    "nothing more can happen. Where repairs or inspections go on for ever and the event is very "
    "rare or impossible, neither comes. Ask about a finite time, as in "
    "`unreliability(at: 30 years)`, or use `--engine markov`, which does not sample."};

const Code past_analysis_limit{
    "E0703", "an analysis is past one of its limits",
    "The model is sound, but answering would take more memory, variables or events than the "
    "engine allows. The message names the limit. Ask for fewer points or a shorter time, or "
    "study one part at a time with `--of`."};

const Code engine_does_not_apply{
    "E0704", "no engine that is allowed can answer a measure",
    "Each engine solves a class of models. `exact` needs faults that are independent of each "
    "other; `markov` needs laws that are made of exponential stages, and states that fit into "
    "memory; `sim` and `jit` take any model, but give no cut sets, no importance and no long run. "
    "The message points at the line that rules each engine out. For example, `--engine markov` "
    "refuses `fault pad ~ weibull(shape: 3, scale: 10 h)`. Leave out `--engine` to let ftm "
    "choose, and add `--explain-plan` to see why it chooses as it does."};

const Code cannot_export{
    "E0705", "a format cannot express the model",
    "`ftm emit` writes a model in another tool's format only if it means the same there. The "
    "message points at what the format lacks, such as a periodic task in an Open-PSA fault tree. "
    "Choose another format, or export the model without the policy."};

CodeTable analysis_family() {
  return {&instant_loop_in_run, &endless_run, &past_analysis_limit, &engine_does_not_apply,
          &cannot_export};
}

}  // namespace ftm::frontend::codes
