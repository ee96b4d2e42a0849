#include "frontend/source/codes/estimates.h"

namespace ftm::frontend::codes {

const Code table_without_fit{
    "E1101", "a plain table cannot be fitted",
    "`ftm fit DATA.csv` finds its columns by their usual names, such as `time`, `failed` and "
    "`count`, or by flags such as `--time COLUMN`. It refuses a row that it cannot read, and a "
    "table that could be read in two ways. It also refuses data whose likelihood has no maximum: "
    "if all failures are at one time, and no unit is known to have outlived it, no shape is the "
    "best. `--law exponential` or `--shape K` then still gives a fit."};

const Code bad_growth{
    "E1102", "a growth curve lacks what it needs",
    "`growth(LOG)` needs a log with one exposure: `distance` or `hours` for each row's own, or "
    "`total_distance` or `total_hours` for the fleet's so far. Without `failures`, each row is one "
    "failure, which takes a total. A correction for speed needs both speeds. To be read at a time "
    "or a date, a curve needs a `mileage:` and a `start:`, or a log that goes by calendar months.",
    R"(log months from "months.csv" { distance = km; failures = count }
const metro = growth(months, speed: 28 km / h)
)",
    R"(log months from "months.csv" { distance = km; failures = count }
const metro = growth(months, speed: 28 km / h, reference_speed: 35 km / h)
)"};

const Code growth_without_fit{
    "E1103", "the data gives no growth curve",
    "Every row of the log counts towards the fleet's totals, so a row that cannot be read is an "
    "error rather than left out; `drop when` leaves out a row of sums. A trend also needs failures "
    "in more than the first or the last period. Periods without a failure are fine."};

const Code bad_fleet{
    "E1104", "a fleet lacks what it needs",
    "`const NAME = fleet(TYPE, alarms: LOG, ...)` tells `ftm monitor` what to watch. The log of "
    "alarms needs `unit`, `time` and `code`, and a train with coaches needs `compositions:`, a log "
    "with the role `train`. The threshold is a reliability, between 0 and 1.",
    R"(component Pump { fault seal ~ exponential(mean: 1 year); fails when seal }
log events from "events.csv" { unit = pump; time = date }
const pumps = fleet(Pump, alarms: events)
)",
    R"(component Pump { fault seal ~ exponential(mean: 1 year); fails when seal }
log events from "events.csv" { unit = pump; time = date; code = number }
const pumps = fleet(Pump, alarms: events)
)"};

const Code cannot_condition{
    "E1105", "the monitor cannot condition this model on its alarms",
    "The monitor gives exact chances or none. An alarm with a code must follow a phase of one "
    "fault, or a gate whose faults reach the failure through that gate alone. Two alarms of one "
    "unit cannot share a code, since the log would not tell them apart. Coaches have ages of their "
    "own, so only gates without a memory may join them. What was maintained comes from the "
    "records, so tasks and repairs belong in a policy. To leave an alarm out, remove its `code`."};

const Code bad_composition{
    "E1106", "a train's composition does not fit",
    "Each train lists its coaches from front to rear, and each coach is in one train. The fleet "
    "needs exactly one type with that many coaches: give `length:` the parameter that sets their "
    "number, or list several types. If two types are equally long, a column with the role `type` "
    "names the one that a train has."};

const Code doubtful_history{
    "W1101", "the monitor knows less of a unit than it needs",
    "A forecast counts ages from a unit's last maintenance, and takes the silence of an alarm "
    "since then as evidence. Where there is no record, or the log of alarms does not cover that "
    "time, it has to assume that the unit was new and silent, which is too kind to it. Rows about "
    "units that are in no train are left out."};

CodeTable estimates_family() {
  return {&table_without_fit, &bad_growth,      &growth_without_fit, &bad_fleet,
          &cannot_condition,  &bad_composition, &doubtful_history};
}

}  // namespace ftm::frontend::codes
