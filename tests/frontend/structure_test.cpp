#include <bit>
#include <cmath>
#include <random>

#include <fmt/core.h>

#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

using doctest::Approx;

std::vector<int> phases_from(unsigned failed, std::size_t count) {
  std::vector<int> phases(count);
  for (std::size_t i = 0; i < count; ++i) phases[i] = 1 + static_cast<int>(failed >> i & 1);
  return phases;
}

TEST_CASE("parts are flattened in order of declaration, under their paths") {
  const ir::Model model = model_of(R"(
    component Door { fault motor[2] ~ 1 h; fails when all(motor) }
    component Car {
      /// The supply.
      fault battery ~ 1 h
      part door[count]: Door
      fault fuse ~ 1 h
      const count = 2
      gate second = any(door[*].motor[2])
      fails when door[1]
    })");
  CHECK(names_in(model.parts) == Strings{"Car", "door[1]", "door[2]"});
  CHECK(names_in(model.faults) == Strings{"battery", "door[1].motor[1]", "door[1].motor[2]",
                                          "door[2].motor[1]", "door[2].motor[2]", "fuse"});
  CHECK(model.faults[0].description == "The supply.");
  CHECK(model.faults[3].part == 2);
  const ir::Node& top = model.exprs[model.top];
  CHECK((top.op == ir::Op::PartFailure && top.index == 0));
  CHECK(model.exprs[top.operands[0]].op == ir::Op::PartFailure);
  for (unsigned failed = 0; failed < 64; ++failed) {
    CHECK(value_at(model, model.gates[0].event, phases_from(failed, 6)) ==
          ((failed & 0b10100) != 0));
  }
}

TEST_CASE("a train's rule agrees with counting by hand") {
  const ir::Model model = model_of(R"(
    component Car { fault f ~ 1 h; fails when f }
    train Unit {
      coach front: Car
      coach middle[3]: Car
      coach rear: Car
      fails when count(coaches) > min(2, 7) or adjacent(2, coaches)
    })");
  for (unsigned failed = 0; failed < 32; ++failed) {
    const bool stops = std::popcount(failed) > 2 || (failed & failed >> 1) != 0;
    CHECK(value_at(model, model.top, phases_from(failed, 5)) == stops);
  }
}

TEST_CASE("every comparison of a count becomes gates with the same truth table") {
  for (const std::string relation : {"<", "<=", "==", "!=", ">=", ">"}) {
    for (const double bound : {-1.0, 0.0, 1.0, 1.5, 3.0, 4.0, 1e12}) {
      const ir::Model model = model_with(fmt::format(
          "fault f[3] ~ 1 h; gate a = count(f) {0} {1}; gate b = {1} {0} count(f, true) - 1",
          relation, bound));
      const auto holds = [&relation](double left, double right) {
        if (relation == "!=") return left != right;
        return (left < right && relation[0] == '<') || (left > right && relation[0] == '>') ||
               (left == right && relation.ends_with('='));
      };
      for (unsigned failed = 0; failed < 8; ++failed) {
        CHECK(value_at(model, model.gates[0].event, phases_from(failed, 3)) ==
              holds(std::popcount(failed), bound));
        CHECK(value_at(model, model.gates[1].event, phases_from(failed, 3)) ==
              holds(bound, std::popcount(failed)));
      }
      for (const ir::ExprId id : model.exprs.cone(model.gates[0].event))
        CHECK(model.exprs[id].op != ir::Op::Add);
    }
  }
}

TEST_CASE("random trees mean the same in any order of declaration") {
  std::mt19937 random(1);
  for (int round = 0; round < 30; ++round) {
    // Each event's truth table over five faults.
    std::vector<std::uint32_t> tables{0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000};
    Strings gates;
    while (tables.size() < 25) {
      const std::size_t a = random() % tables.size();
      const std::size_t b = random() % tables.size();
      const std::size_t c = random() % tables.size();
      const std::uint32_t x = tables[a], y = tables[b], z = tables[c];
      const std::vector<std::pair<std::string, std::uint32_t>> forms{
          {"e{0} or e{1} and not e{2}", x | (y & ~z)},
          {"e{0} xor e{1} xor e{2}", x ^ y ^ z},
          {"atleast(2, e{0}, [e{1}, e{2}])", (x & y) | (x & z) | (y & z)},
          {"[e{0}, e{1}][1 + count(e{2})]", (x & ~z) | (y & z)}};
      const auto& [text, table] = forms[random() % forms.size()];
      gates.push_back(fmt::format("gate e{} = ", tables.size()) +
                      fmt::format(fmt::runtime(text), a, b, c));
      tables.push_back(table);
    }
    std::ranges::shuffle(gates, random);
    std::string members = "fails when e24\n";
    for (const std::string& gate : gates) members += gate + "\n";
    for (int i = 0; i < 5; ++i) members += fmt::format("fault e{} ~ 1 h\n", i);
    const ir::Model model = model_with(members);
    for (unsigned failed = 0; failed < 32; ++failed) {
      CHECK(value_at(model, model.top, phases_from(failed, 5)) == (tables.back() >> failed & 1));
    }
  }
}

TEST_CASE("an event named twice is one, but two calls or two instances are two") {
  const ir::Model model = model_of(R"(
    component Link(source: event) { gate late = delay(source, 1 h); fails when late and late }
    component Net {
      gate both = delay(f, 1 h) and delay(f, 1 h)
      part link[2]: Link(source: lead_to(f, 50%))
      alarm bell on f detects 90% after 2 h spurious 1 / day code B12
      fault f ~ 1 h
    })");
  CHECK(names_in(model.signals) ==
        Strings{"delay#1", "delay#2", "lead_to#3", "link[1].late", "link[2].late", "bell"});
  CHECK(model.exprs[named(model.gates, "both").event].operands.size() == 2);
  const ir::Signal& bell = model.signals.back();
  CHECK((bell.chance == 0.9 && bell.delay == ir::Law{ir::Fixed{2}} && bell.code == "B12"));
  CHECK(bell.spurious_rate == 1.0 / 24);
}

TEST_CASE("spare gates are numbered as declared, not as needed") {
  const ir::Model model = model_of(R"(
    component Pump { fault motor ~ exponential(1 / h) dormant 0.3; fails when motor }
    component Station {
      fails when second and first
      gate first = spare(a, reserve)
      gate second = spare(b, reserve)
      part reserve: Pump
      fault a ~ exponential(1 / h)
      fault b ~ exponential(1 / h)
    })");
  CHECK(names_in(model.spares) == Strings{"first", "second"});
  CHECK(model.exprs[named(model.gates, "second").event].index == 1);
  CHECK(model.spares[0].parts == std::vector<std::optional<ir::PartId>>{std::nullopt, 1});
  CHECK(model.faults[0].dormancy == 0.3);
}

TEST_CASE("arguments may read later siblings, each other and the whole's failure") {
  const ir::Model model = model_of(R"(
    component Pump(partner: event, stop: event = false) {
      fault motor ~ exponential(1 / h)
      accelerate motor by 2 when partner
      trigger motor when stop chance 25%
      fails when motor
    }
    component Pair {
      part left: Pump(partner: right, stop: failed)
      part right: Pump(left)
      fails when left and right
    })");
  CHECK(value_at(model, model.accelerations[0].when, {1, 2}) == 1);
  CHECK(value_at(model, model.accelerations[1].when, {1, 2}) == 0);
  CHECK(model.triggers[0].when == model.top);
  CHECK(model.triggers[0].chance == 0.25);
  CHECK(model.triggers[1].when == ir::never);
}

TEST_CASE("factors read tables by phase, and need to be sound only while they apply") {
  const ir::Model model = model_with(R"(
    const wear = [[1, 2], [3, 4], [5, 6]]
    fault oil ~ phases(fresh: 1 h, old: 1 h)
    fault pump[2] ~ exponential(1 / h)
    accelerate pump by wear[oil.phase][pump[1].phase] when oil is old
    accelerate pump by 2 / (2 - count(pump)) when not all(pump))");
  for (int oil = 1; oil <= 3; ++oil) {
    for (int pump = 1; pump <= 2; ++pump) {
      CHECK(value_at(model, model.accelerations[0].factor, {oil, pump, 1}) == 2 * (oil - 1) + pump);
    }
    CHECK(value_at(model, model.accelerations[0].when, {oil, 1, 1}) == (oil == 2));
  }
  CHECK(value_at(model, model.accelerations[1].factor, {1, 2, 1}) == 2);
  CHECK(std::isfinite(value_at(model, model.accelerations[1].factor, {1, 2, 2})));
}

double shock_chance(const ir::Model& model, std::size_t size) {
  const auto has_size = [size](const ir::Shock& shock) { return shock.members.size() == size; };
  return std::ranges::find_if(model.shocks, has_size)->law.as<ir::Probability>()->chance;
}

TEST_CASE("common causes follow Open-PSA's formulas") {
  const std::string group = "fault f[3] ~ probability(0.1); common f ~ ";
  const ir::Model greek = model_with(group + "mgl(0.2, 0.25)");
  CHECK(greek.faults[0].phases[0].law.as<ir::Probability>()->chance == Approx(0.08));
  CHECK(shock_chance(greek, 2) == Approx(0.0075));
  CHECK(shock_chance(greek, 3) == Approx(0.005));
  CHECK(greek.shocks[1].name == "common(f[1], f[3])");

  const ir::Model alpha = model_with(group + "alpha_factor([0.7, 0.2, 0.1])");
  CHECK(alpha.faults[0].phases[0].law.as<ir::Probability>()->chance == Approx(0.05));
  CHECK(shock_chance(alpha, 2) == Approx(0.02 / 1.4));
  CHECK(shock_chance(alpha, 3) == Approx(0.03 / 1.4));
}

TEST_CASE("the shares of a common cause add back up to each member's hazard") {
  const auto hazard = [](const ir::Law& law) {
    if (const auto* wear = law.as<ir::Weibull>()) return std::pow(3 / wear->scale, wear->shape);
    return 3 * law.as<ir::Exponential>()->rate;
  };
  for (const std::string law : {"exponential(0.75 / h)", "weibull(shape: 2, scale: 2 h)"}) {
    for (const std::string split :
         {"beta_factor(0.1)", "beta_factor(1)", "mgl(0.1, 0.3)", "mgl(0.1, 0.3, 0.5, 0.9)",
          "alpha_factor(0.9, 0.05, 0, 0.03, 0.021)"}) {
      const ir::Model model = model_with(fmt::format("fault f[5] ~ {}; common f ~ {}", law, split));
      for (ir::FaultId member = 0; member < 5; ++member) {
        double total = hazard(model.faults[member].phases[0].law);
        for (const ir::Shock& shock : model.shocks) {
          if (std::ranges::count(shock.members, member) > 0) total += hazard(shock.law);
        }
        CHECK_MESSAGE(total == Approx(2.25).epsilon(1e-13), split);
      }
    }
  }
}

TEST_CASE("imports bring in declarations, once, plainly or under a name") {
  const std::string path = "tests/frontend/bad/model.ftm";
  const std::string text = R"(
    import "imported/pumps.ftm"
    import "./imported/../imported/pumps.ftm"
    import "imported/fans.ftm" as air
    component Unit {
      part pump: Pump
      part fan: air.Fan
      fault belt ~ exponential(mean: life + air.life)
      fails when pump or fan or belt
    })";
  const ir::Scenario scenario =
      first_scenario(frontend::Program::from_text(text, path),
                     {.measures = {"mttf()"}, .settings = {"air.life=4 h"}});
  CHECK(scenario.model.faults[0].phases[0].law == ir::Law{ir::Exponential{1.0 / 17520}});
  CHECK(scenario.model.faults[1].phases[0].law == ir::Law{ir::Exponential{0.25}});
  CHECK(scenario.model.faults[2].phases[0].law == ir::Law{ir::Exponential{1.0 / 17524}});
  CHECK(names_in(scenario.parameters) == Strings{"air.life"});
}

}  // namespace
}  // namespace ftm::tests
