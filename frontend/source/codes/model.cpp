#include "frontend/source/codes/model.h"

namespace ftm::frontend::codes {

const Code missing_failure{
    "E0401", "a component does not say when it fails",
    "A part that is used as an event, the word `failed`, and a measure without an event all mean "
    "the component's `fails when`.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
}
study risk of Pump {
  measure life = mttf()
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
study risk of Pump {
  measure life = mttf()
})"};

const Code misplaced{
    "E0402", "a construct is out of its place",
    "Coaches belong in a train, gates with a memory in a component, `chance` in the condition of "
    "a task's `if`, and measures in a study.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor and chance(10%)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when lead_to(motor, 10%)
})"};

const Code bad_density{
    "E0403", "an expolynomial is not a density",
    "Each piece is a sum of terms c t^k exp(-a t), where `t` counts from 0. The pieces are in "
    "order and do not overlap, none is negative, and their area is within 0.000001 of 1. With "
    "`normalize: true` they are divided by their area.",
    "const lag = expolynomial(piece(0 h .. 2 h, t / (1 h)^2))",
    "const lag = expolynomial(piece(0 h .. 2 h, t / (1 h)^2), normalize: true)"};

const Code overlapping_spares{
    "E0404", "the units of spare gates overlap",
    "A unit of a spare gate is dormant as a whole until it is claimed, so no fault can be in two "
    "different units, unless it has `dormant 1` and they belong to different gates. Several gates "
    "may share one whole spare. For a cause that fails several units, use `trigger`.",
    R"(component Pump {
  fault supply ~ exponential(rate: 1e-5 / h)
  fault motor[2] ~ exponential(rate: 1e-4 / h) dormant 0
  fails when spare(motor[1] or supply, motor[2] or supply)
})",
    R"(component Pump {
  fault supply ~ exponential(rate: 1e-5 / h)
  fault motor[2] ~ exponential(rate: 1e-4 / h) dormant 0
  trigger motor when supply
  fails when spare(motor)
})"};

const Code shared_primary{
    "E0405", "the primary of a spare gate is shared",
    "The first input of `spare` is in use by that gate from the start, so no other gate may "
    "claim it. Two calls of `spare` are two gates, even with the same inputs.",
    R"(component Pump {
  fault motor[3] ~ exponential(rate: 1e-4 / h)
  fails when spare(motor[1], motor[3]) or spare(motor[2], motor[1])
})",
    R"(component Pump {
  fault motor[3] ~ exponential(rate: 1e-4 / h)
  fails when spare(motor[1], motor[3]) or spare(motor[2], motor[3])
})"};

const Code bad_restriction{
    "E0406", "a restriction cannot be enforced",
    "`sequence` and `exclusive` take two events or more, and work by pausing a fault whose "
    "failure would break the rule. An alarm, a `delay`, a `lead_to` or an age begins without a "
    "fault moving, so it cannot be held back.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  sequence seal, delay(motor, 1 h)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  sequence seal, motor
  fails when motor
})"};

const Code bad_common_cause{
    "E0407", "a common-cause group is ill-formed",
    "A group has two faults or more, each in no other group, with one and the same law: "
    "exponential, `probability`, or Weibull if no member is ever restored, accelerated or "
    "dormant. In any other case, model the cause as a fault that triggers the others.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  common motor, seal ~ beta_factor(0.1)
  fails when motor and seal
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 1e-4 / h)
  common motor, seal ~ beta_factor(0.1)
  fails when motor and seal
})"};

const Code listed_twice{
    "E0408", "something is listed twice",
    "An event named twice is one event, so it cannot be its own spare, follow or exclude itself, "
    "or share a cause with itself. Likewise a study compares each policy once.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when spare(motor, motor)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when spare(motor, seal)
})"};

const Code past_limit{
    "E0409", "a model is past a limit",
    "A flattened model has at most 1,000,000 parts, members, phases and actions. Parts, imports "
    "and `extends` nest at most 100 deep. A list has at most 1,000,000 values in 16 levels, a "
    "study 100,000 scenarios, and a group under `mgl` or `alpha_factor` 12 members.",
    "const ages = 0 h .. 30 years step 1 s", "const ages = 0 h .. 30 years step 1 day"};

const Code order_matters{
    "W0401", "the order of declaration decides a tie",
    "Two triggers can fire in the same instant and fail different inputs of `pand`, `por` or "
    "`exclusive`; or two spare gates can need one spare in the same instant. The one that is "
    "declared first goes first, so moving a line would change the results. The faults of one "
    "`trigger` fail together.",
    R"(component Pump {
  fault surge ~ exponential(rate: 1e-5 / h)
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  trigger seal when surge
  trigger motor when surge
  fails when pand(motor, seal)
})",
    R"(component Pump {
  fault surge ~ exponential(rate: 1e-5 / h)
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  trigger seal, motor when surge
  fails when pand(motor, seal)
})"};

const Code no_such_phase{
    "W0402", "a phase is compared with a number that it never has",
    "Phases count from 1, and the last is the failed one: a plain law has 2 phases, and "
    "`erlang(stages: 3, ...)` has 4.",
    R"(component Pump {
  fault oil ~ erlang(stages: 2, mean: 5 years)
  fails when oil.phase == 4
})",
    R"(component Pump {
  fault oil ~ erlang(stages: 2, mean: 5 years)
  fails when oil.phase == 3
})"};

const Code nothing_to_accelerate{
    "W0403", "an acceleration has no effect",
    "`accelerate` changes the speed of a fault's clock. A fault with the law `probability` has "
    "failed from the start or never fails, so it has no clock.",
    R"(component Pump {
  fault seal ~ probability(1%)
  accelerate seal by 3
})",
    R"(component Pump {
  fault seal ~ probability(3%)
})"};

const Code never_dormant{
    "W0404", "a spare is in service from the start",
    "A spare that the top event also reads outside its spare gate counts as being in use there. It "
    "wears at full speed from the start, whatever its `dormant` says.",
    R"(component Supply {
  fault mains ~ exponential(rate: 1e-4 / h)
  fault diesel ~ exponential(rate: 1e-3 / h) dormant 0
  fault battery ~ exponential(rate: 1e-5 / h)
  fails when spare(mains, diesel) or (diesel and battery)
})",
    R"(component Supply {
  fault mains ~ exponential(rate: 1e-4 / h)
  fault diesel ~ exponential(rate: 1e-3 / h)
  fault battery ~ exponential(rate: 1e-5 / h)
  fails when spare(mains, diesel) or (diesel and battery)
})"};

CodeTable model_family() {
  return {&missing_failure, &misplaced,       &bad_density,      &overlapping_spares,
          &shared_primary,  &bad_restriction, &bad_common_cause, &listed_twice,
          &past_limit,      &order_matters,   &no_such_phase,    &nothing_to_accelerate,
          &never_dormant};
}

}  // namespace ftm::frontend::codes
