#include "frontend/source/codes/names.h"

namespace ftm::frontend::codes {

const Code unknown_name{
    "E0201", "a name is not declared",
    "A name is a member or parameter of the component that it stands in, a constant of the file "
    "or of one that it imports, or a unit. Letter case matters. A part does not see the "
    "component around it; pass what it needs as a parameter.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when moter
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})"};

const Code duplicate_name{
    "E0202", "a name is declared twice",
    "The faults, gates, parts, alarms, constants and parameters of a component all have "
    "different names, as do its tasks and its crews. So do the constants, components, policies "
    "and studies of a file, with those that it imports; `import \"FILE\" as NAME` keeps a file's "
    "names apart. A component has one `fails when` and one `usage`.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault motor ~ exponential(rate: 2e-4 / h)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when motor
})"};

const Code unknown_member{
    "E0203", "a part or fault has no such member",
    "`part.name` reaches a member of a part, `fault.phase` and `fault.age` read a fault, and "
    "`fault is name` tests a phase that `phases(...)` has named.",
    R"(component Pump {
  fault pad ~ phases(good: fixed(1 year), worn: fixed(2 months))
  fails when pad is warn
})",
    R"(component Pump {
  fault pad ~ phases(good: fixed(1 year), worn: fixed(2 months))
  fails when pad is worn
})"};

const Code circular_definition{
    "E0204", "a gate or constant depends on itself",
    "Order of declaration is free, but no gate, constant, argument or measure may be needed to "
    "compute itself. A failure that feeds back into its own causes is a dependency: state it "
    "with `trigger` or `accelerate`.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  gate dry = seal or stopped
  gate stopped = motor or dry
  fails when stopped
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  gate dry = seal
  gate stopped = motor or dry
  fails when stopped
})"};

const Code circular_import{
    "E0205", "a file imports itself",
    "Imports may not lead back to the file that they start from, as when `a.ftm` holds `import "
    "\"b.ftm\"` and `b.ftm` holds `import \"a.ftm\"`. Move what both need into a third file, and "
    "import that in each."};

const Code circular_part{
    "E0206", "a component contains itself",
    "A component that has itself as a part, directly or through others, would have no end. To "
    "let a part depend on something outside it, give it an `event` parameter.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  part backup: Pump
  fails when motor and backup
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
component Station {
  part pump[2]: Pump
  fails when all(pump)
})"};

const Code circular_policy{
    "E0207", "a policy extends itself",
    "Following `extends` must end at a policy that stands alone, with `for TYPE`.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
policy light extends heavy { task look every 1 month { restore motor } }
policy heavy extends light { task renew every 1 year { restore all } })",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
}
policy light for Pump { task look every 1 month { restore motor } }
policy heavy extends light { task renew every 1 year { restore all } })"};

const Code no_library{
    "E0208", "there is no such library",
    "`import std.NAME` is for the modules that come with ftm, which `ftm explain std` lists. "
    "Import a file of your own by its path, as in `import \"doors.ftm\"`.",
    R"(import std.pumps
component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})"};

const Code wrong_arguments{
    "E0209", "the arguments do not fit",
    "A law, gate, measure or part is given an argument that it does not have, is given one "
    "twice, or lacks one. Arguments are named, as in `shape: 2`; the first ones may go without "
    "their names where their order is plain.",
    R"(component Pump {
  fault motor ~ weibull(shape: 2, mean: 3 years)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ weibull(shape: 2, scale: 3 years)
  fails when motor
})"};

CodeTable names_family() {
  return {&unknown_name,  &duplicate_name,  &unknown_member, &circular_definition, &circular_import,
          &circular_part, &circular_policy, &no_library,     &wrong_arguments};
}

}  // namespace ftm::frontend::codes
