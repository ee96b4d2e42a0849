#include "frontend/source/codes/values.h"

namespace ftm::frontend::codes {

const Code missing_unit{
    "E0301", "a value has no unit",
    "Rates, times, distances and amounts of money always carry their units, 0 included, so that "
    "a rate a year is never taken for a rate an hour. A rate is written `3e-5 / h`, `2 / year` "
    "or `40 FIT`.",
    R"(component Door {
  fault controller ~ exponential(rate: 3e-5)
  fails when controller
})",
    R"(component Door {
  fault controller ~ exponential(rate: 3e-5 / h)
  fails when controller
})"};

const Code wrong_dimension{
    "E0302", "a value has the wrong kind of unit",
    "Only values of one kind can be added or compared, and each place calls for one kind: a "
    "time, a rate, a distance, money or a plain number. A unit binds to the number before it, so "
    "`1 / 2 years` is a rate.",
    R"(component Pump {
  fault motor ~ exponential(rate: 20 years)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(mean: 20 years)
  fails when motor
})"};

const Code unknown_unit{
    "E0303", "a unit is not known",
    "The units are `ms s min h hour day week month year` with their plurals, `m km mi`, `FIT`, "
    "and currencies by their ISO codes, such as `EUR`. A year is 8760 h and a month 730 h.",
    "const life = 20 yeras", "const life = 20 years"};

const Code mixed_currencies{
    "E0304", "currencies are mixed",
    "ftm knows no rates of exchange. All costs of a model are in one currency, and so are the "
    "amounts in one formula.",
    "const visit = 40 EUR + 15 GBP", "const visit = 40 EUR + 17 EUR"};

const Code wrong_kind{
    "E0305", "a value is of the wrong kind",
    "Each place calls for one kind of value: an event, a number, a law, a fault, an alarm or a "
    "list. Faults, gates, alarms and parts are all events. An array is a list, and becomes an "
    "event through `any`, `all` or `atleast`; events become a number through `count`.",
    R"(component Pump {
  fault motor[2] ~ exponential(rate: 1e-4 / h)
  fails when motor
})",
    R"(component Pump {
  fault motor[2] ~ exponential(rate: 1e-4 / h)
  fails when all(motor)
})"};

const Code not_constant{
    "E0306", "a value must be a constant",
    "Laws, sizes, thresholds and periods are fixed before a run starts. The state may be read by "
    "events, by the factor of `accelerate`, by costs and by `chance`.",
    R"(component Pump {
  fault seal ~ exponential(rate: 2e-4 / h)
  fault motor ~ exponential(rate: seal.phase * 1e-4 / h)
  fails when motor
})",
    R"(component Pump {
  fault seal ~ exponential(rate: 2e-4 / h)
  fault motor ~ exponential(rate: 1e-4 / h)
  accelerate motor by seal.phase
  fails when motor
})"};

const Code missing_usage{
    "E0307", "a distance needs a `usage`",
    "A law, period or measure may be given in distance if the component, or one that encloses "
    "it, says how far it runs in a given time.",
    R"(component Wheel {
  fault tread ~ weibull(shape: 2, scale: 600_000 km)
  fails when tread
})",
    R"(component Wheel {
  usage 10_000 km / month
  fault tread ~ weibull(shape: 2, scale: 600_000 km)
  fails when tread
})"};

const Code undefined_arithmetic{
    "E0308", "a calculation has no finite result",
    "A division by zero, the logarithm of 0, the root of a negative number, or a result beyond "
    "1e308. `forever` is a time to ask about, not one to calculate with.",
    R"(const spares = 0
const share = 1 / spares)",
    R"(const spares = 2
const share = 1 / spares)"};

const Code bad_probability{
    "E0309", "a probability is not between 0 and 1",
    "A probability is written as a number from 0 to 1, or as a percentage from 0% to 100%. One "
    "that depends on the state must be in that range in every state.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  alarm hot on motor detects 90
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  alarm hot on motor detects 90%
  fails when motor
})"};

const Code bad_count{
    "E0310", "a count is out of range",
    "Sizes of arrays and crews, stages, phases and thresholds are whole numbers from 1. A "
    "threshold is at most the number of inputs. Nothing is rounded.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when atleast(3, motor, seal)
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when atleast(2, motor, seal)
})"};

const Code bad_index{
    "E0311", "an index is out of range",
    "Indexes are whole numbers from 1 to the length of the list. An index that reads a phase "
    "must be in range for every phase, the failed one included: a plain law has 2 phases, and "
    "`erlang(stages: 3, ...)` has 4.",
    R"(component Pump {
  fault oil ~ erlang(stages: 2, mean: 5 years)
  fault motor ~ exponential(rate: 1e-4 / h)
  accelerate motor by [1, 3][oil.phase]
  fails when motor
})",
    R"(component Pump {
  fault oil ~ erlang(stages: 2, mean: 5 years)
  fault motor ~ exponential(rate: 1e-4 / h)
  accelerate motor by [1, 3, 10][oil.phase]
  fails when motor
})"};

const Code out_of_range{
    "E0312", "a value is out of range",
    "Shapes, scales, means and periods are above 0. Rates, times, factors and costs are not "
    "negative, and one that depends on the state must be so in every state. The message names "
    "the range.",
    R"(component Pump {
  fault motor ~ weibull(shape: 0, scale: 3 years)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ weibull(shape: 2, scale: 3 years)
  fails when motor
})"};

const Code bad_range{
    "E0313", "a range is malformed",
    "A range runs upwards and includes both its ends. It needs a `step` unless both ends are "
    "whole numbers without a unit.",
    "const ages = 0 h .. 6000 h", "const ages = 0 h .. 6000 h step 4 h"};

CodeTable values_family() {
  return {&missing_unit,    &wrong_dimension, &unknown_unit,  &mixed_currencies,
          &wrong_kind,      &not_constant,    &missing_usage, &undefined_arithmetic,
          &bad_probability, &bad_count,       &bad_index,     &out_of_range,
          &bad_range};
}

}  // namespace ftm::frontend::codes
