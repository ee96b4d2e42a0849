#include "frontend/names/library.h"

#include <numbers>
#include <regex>
#include <sstream>

#include <fmt/core.h>

#include "tests/support/answers.h"
#include "tests/support/process.h"

namespace ftm::tests {
namespace {

using std::exp;

/// One measure of a type, or of a component with these members, from one module.
void check_library(const std::string& module, const std::string& subject, const std::string& policy,
                   const std::string& measure, double truth) {
  const bool is_type = std::isupper(subject[0]) != 0;
  frontend::Request request{.measures = {measure}, .of = is_type ? subject : "Subject"};
  if (!policy.empty()) request.under = policy;
  const std::string text =
      "import std." + module + (is_type ? "" : "\ntrain Subject {\n" + subject + "\n}");
  INFO(subject, " ", policy);
  check_result(results_of(text, request, {.precision = 0.02}).at(0), truth);
}

TEST_CASE("each default says where it comes from, and each declaration what it is") {
  const std::regex with_default(R"(^  \w+(: \w+)? = .*)");
  const std::regex declaration("^(component|train|policy|const|param) .*");
  for (const frontend::LibraryModule& module : frontend::library()) {
    std::istringstream text{std::string(module.text)};
    std::string before;
    for (std::string line; std::getline(text, line); before = line) {
      INFO(module.name, ": ", line);
      if (std::regex_match(line, with_default)) CHECK(test::has(line, " // "));
      if (std::regex_match(line, declaration)) CHECK(before.starts_with("///"));
    }
  }
}

TEST_CASE("all modules can be imported side by side, and are in the manual") {
  const std::string manual = test::read_file("docs/library.md");
  std::string text;
  for (const frontend::LibraryModule& module : frontend::library()) {
    text += fmt::format("import std.{0}\nimport std.{0} as {0}_module\n", module.name);
    CHECK(test::has(manual, fmt::format("`std.{}`", module.name)));
  }
  frontend::Program program = frontend::Program::from_text(text);
  CHECK(program.check());
  CHECK(program.diagnostics().all().empty());
}

TEST_CASE("parts of trains") {
  check_library("doors", "Door(switch_rate: 0 / h, control_rate: 0 / h)", "", "mttf()", 1 / 4.5e-5);
  check_library("doors", "Door(drive_life: 1e30 h, repair_time: exponential(mean: 4 h))",
                "door_repairs", "unavailability(within: forever)", 4 / (4 + 1 / 3.1e-4));
  check_library("doors", "Door(drive_life: 1e15 h, repair_cost: 0 EUR)", "door_inspections",
                "cost(within: 1 year)", 160);
  const double drive = (0.8 * exp(-0.045 / 0.8) - 0.2 * exp(-0.045 / 0.2)) / 0.6;
  const double door = exp(-0.31) * drive;
  check_library("doors", "DoorSet", "", "reliability(at: 1000 h)",
                std::pow(door, 4) + 4 * std::pow(door, 3) * (1 - door));
  check_library("traction", "Drive", "", "reliability(at: 500 h)",
                exp(-0.31) * (1 - std::pow(1 - exp(-0.5), 2)));
  check_library("traction", "Drive(motors_needed: 2)", "drive_repairs",
                "unavailability(within: forever)", 12 / (12 + 1 / 2.62e-3));
  check_library("traction", "ControlUnit", "", "unreliability(at: 1200 h)", 0.662186935858);
  check_library("brakes",
                "AxleBrake(pad_life: 10 months, pad_reserve: 2 months, cylinder_rate: "
                "0 / h, valve_rate: 0 / h)",
                "brake_inspections", "cost(within: 2 years)", 540);
  check_library("brakes", "CoachBrake(isolated: 4)", "", "mttf()", 1 / 4e-6);
  check_library("air_supply",
                "AirCompressor(motor_life: 1e15 h, radiator_life: 1e15 h, "
                "thermostat_life: 1e15 h, repair_cost: 0 EUR)",
                "compressor_services", "cost(within: 6 years)", 23 * 200 + 6000);
  check_library("air_supply", "AirSupply", "", "reliability(dryer or leak, at: 1e5 h)", exp(-0.3));
}

TEST_CASE("redundancy") {
  const auto mean_life = [](const std::string& type, const std::string& rest, double truth) {
    check_library("redundancy", type + "(exponential(mean: 1 h), " + rest + ")", "", "mttf()",
                  truth);
  };
  mean_life("Voting", "units: 3, needed: 2", 1.0 / 3 + 0.5);
  mean_life("Standby", "spares: 2, dormancy: 50%", 0.5 + 1 / 1.5 + 1);
  mean_life("SwitchedStandby", "switch_fails: 10%", 1.9);
  mean_life("LoadSharing", "overload: 4", 0.75);
  check_library("redundancy", "CommonCause(1 / h, beta: 20%, units: 2, needed: 1)", "",
                "reliability(at: 1 h)", 2 * exp(-1) - exp(-1.8));
  const double r = 0.9;
  check_library("redundancy",
                "fault f[5] ~ probability(0.1)\npart b: Bridge(f[1], f[2], f[3], f[4], f[5])\n"
                "fails when b",
                "", "reliability(at: 1 h)", r * r * (2 + r * (2 + r * (2 * r - 5))));
}

TEST_CASE("train rules") {
  const auto runs_on = [](int length, const std::string& rule, double truth) {
    check_library(
        "trains",
        fmt::format("fault f[{}] ~ probability(0.5)\npart rule: {}\nfails when rule", length, rule),
        "", "reliability(at: 1 h)", truth / std::pow(2, length));
  };
  runs_on(4, "AtMostOut(f, allowed: 1)", 5);
  runs_on(5, "NeighboursOut(f, run: 2)", 13);
  runs_on(10, "ShareNeeded(f, needed: 90%)", 11);
  runs_on(10, "ShareNeeded(f, needed: 70%)", 176);
  runs_on(4, "BothEnds(f)", 4);
  runs_on(3, "RegionalRule(f)", 4);
  runs_on(5, "RegionalRule(f)", 12);
}

TEST_CASE("policies") {
  const std::string sure = "Wearing(life: 3 h, period: 2 h)";
  check_library("policies", sure, "run_to_failure", "cost(within: 10 h)", 30'000);
  check_library("policies", sure, "age_replacement", "cost(within: 9 h)", 4000);
  check_library("policies", "Wearing(life: 3 h, period: 4 h)", "age_replacement",
                "cost(within: 10 h)", 30'000);
  check_library("policies", "Wearing(life: 3 h, period: 4 h)", "block_replacement",
                "cost(within: 10 h)", 22'000);
  const std::string degrading = "Degrading(0.5 h, 1 h, period: 1 h, detection: 60%)";
  check_library("policies", degrading, "no_inspection", "failures(within: 4 h)", 2);
  check_library("policies", degrading, "periodic_inspection", "failures(within: 1.75 h)", 0.4);
  check_library("policies", "Hidden(exponential(mean: 1 h), period: 1 h)", "proof_test",
                "unavailability(within: forever)", exp(-1));
}

TEST_CASE("a misspelt module is named, and `ftm explain` shows the modules") {
  const test::Scratch folder;
  folder.write("model.ftm", "import std.door\n");
  CHECK(test::has(shell(folder, "ftm check model.ftm").error, "did you mean `std.doors`?"));
  CHECK(test::has(shell(folder, "ftm explain std").out, "std.doors         Passenger doors\n"));
  CHECK(shell(folder, "ftm explain std.trains").out == test::read_file("stdlib/trains.ftm"));
  CHECK(shell(folder, "ftm explain std.train").status == 2);
}

}  // namespace
}  // namespace ftm::tests
