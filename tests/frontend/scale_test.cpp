#include <fmt/core.h>

#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

/// The line for each i from 1 to `count`, with i for {0} and i + 1 for {1}.
std::string chain(std::string_view line, int count) {
  std::string text;
  for (int i = 1; i <= count; ++i) text += fmt::format(fmt::runtime(line), i, i + 1) + "\n";
  return text;
}

TEST_CASE("long chains elaborate against the order of their declaration") {
  const ir::Model gates = model_with("fails when g1; fault f[2] ~ 1 h; gate g50001 = f[2]\n" +
                                     chain("gate g{0} = f[1] xor g{1}", 50'000));
  CHECK(value_at(gates, gates.top, {2, 2}) == 1);
  CHECK(value_at(gates, gates.top, {2, 1}) == 0);

  const ir::Model constants = model_of(chain("const c{0} = c{1} + 1 h", 50'000) +
                                       "const c50001 = 0 h\ncomponent C { fault f ~ c1 }");
  CHECK(constants.faults[0].phases[0].law == ir::Law{ir::Fixed{50'000}});

  const ir::Model parts =
      model_of("component Link(next: event) { fails when next }\ncomponent Line {\n" +
               chain("part p{0}: Link(p{1})", 20'000) + "fault p20001 ~ 1 h; fails when p1 }");
  CHECK(value_at(parts, parts.top, {2}) == 1);
  CHECK(model_with("fault f ~ erlang(stages: 50_000, mean: 1 h)").faults[0].failed_phase() ==
        50'001);
}

TEST_CASE("a long circle is one error") {
  CHECK(codes_with(chain("gate g{0} = g{1} or g1", 20'000) + "gate g20001 = g1") == "E0204");
  CHECK(codes_with(chain("task t{0} {{ do t{1} }}", 20'000) + "task t20001 { do t1 }") == "E0501");
}

TEST_CASE("input past a limit is one error") {
  const std::string last = "component C1001 {}\n";
  CHECK(codes_of(chain("component C{0} {{ part p: C{1} }}", 1000) + last) == "E0409");
  CHECK(codes_of(chain("component C{1} {{ part p: C{0} }}", 1000) + "component C1 {}") == "E0409");
  CHECK(codes_of(chain("policy p{0} extends p{1} {{}}", 1000) + "policy p1001 for C1001 {}\n" +
                 last) == "E0409");
  CHECK(codes_of(chain("const l{0} = [l{1}]", 1000) + "const l1001 = 1").starts_with("E0409"));
  CHECK(codes_of(chain("const l{0} = [l{1}, l{1}, l{1}, l{1}]", 12) + "const l13 = 1") == "E0409");
  CHECK(codes_of(chain("const u{0} = u{1} * u{1}", 40) + "const u41 = 1 h") == "E0302");
  CHECK(codes_with("fault f[13] ~ exponential(1 / h); common f ~ mgl(0.1)") == "E0409");
  CHECK(codes_with("fault f[2000] ~ erlang(stages: 1000, mean: 1 h)") == "E0409");
  CHECK(codes_of(R"(param a = 1; param b = 1; component C {}
                    study s of C { vary a in 1 .. 1000; vary b in 1 .. 1000; measure m = a * b })") ==
        "E0409");
}

}  // namespace
}  // namespace ftm::tests
