#include "backends/export/names.h"
#include "tests/export/exported.h"

namespace ftm::tests {
namespace {

struct RefusalCase {
  std::string format;
  /// The third line of the model, to which the refusal must point.
  std::string line;
  std::string reason;
  std::string top = "a and b and c";
};

TEST_CASE("what a format cannot express is refused by name, at its line") {
  const std::string plain = "fault c ~ exponential(rate: 1 / h); ";
  const std::string repaired = "fault c ~ exponential(mean: 1 h) repair exponential(mean: 1 h); ";
  const std::vector<RefusalCase> cases{
      {"openpsa", "fault c ~ lognormal(median: 1 h, sigma: 1)", "no law `lognormal`"},
      {"openpsa", "fault c ~ erlang(stages: 2, mean: 1 h)", "stages"},
      {"openpsa", "fault c ~ exponential(mean: 1 h) repair 1 h", "`repair`"},
      {"openpsa", "gate c = pand(a, b)", "`pand`"},
      {"openpsa", "gate c = spare(a, b)", "spare"},
      {"openpsa", "gate c = delay(a, 1 h)", "`delay`"},
      {"openpsa", plain + "trigger c when a", "`trigger`"},
      {"openpsa", plain + "task t every 1 h takes 1 min { restore c }", "task"},
      {"openpsa", plain + "task t every 1 h { if a { restore c } }", "task"},
      {"openpsa", plain + "task t every 1 h { restore c }; task u every 90 min { restore c }",
       "task"},
      {"openpsa", plain + "task t every 1 h { if c { do u } }; task u takes 1 h { restore c }",
       "task"},
      {"openpsa", "fault c ~ weibull(shape: 2, scale: 1 h); task t every 1 h { restore c }",
       "task"},
      {"openpsa", repaired + "task t every 1 h { restore c }", "task"},
      {"openpsa", repaired + "fault s ~ probability(0.1); trigger c when s", "`trigger`",
       "c xor s"},
      {"galileo", "gate c = pand(a, b) and not por(a, b)", "`not`"},
      {"galileo", "gate c = a xor b", "`xor`"},
      {"galileo", "gate c = a.age > 1 h", "age"},
      {"galileo", "fault f ~ erlang(stages: 3, mean: 1 h); gate c = f.phase == 2", "phases"},
      {"galileo", plain + "accelerate c by 2 when a", "`accelerate`"},
      {"galileo", plain + "task t when c takes 1 h { restore c }", "task"},
      {"galileo", plain + "task t every 1 h { if chance(50%) { restore c } }", "task"},
      {"galileo", "fault c ~ weibull(shape: 2, scale: 1 h) dormant 0", "dormancy",
       "spare(a, b, c)"},
      {"galileo",
       "fault c ~ exponential(mean: 1 h) repair exponential(mean: 1 h); trigger c when a",
       "`trigger`"},
      {"prism", "fault c ~ weibull(shape: 2, scale: 1 h)",
       "`c` waits for a time with the law `weibull`"},
      {"prism", plain + "task t every 1 h { restore c }", "`t` has a fixed period"},
      {"jani", plain + "task t when c { if chance(50%) { restore c } else { do t } }",
       "without end"},
      {"uppaal", "fault c ~ expolynomial(piece(0 h .. 1 h, 1 / h))", "no law `expolynomial`"},
  };
  for (const RefusalCase& one : cases) {
    INFO(one.line);
    const std::string head =
        "component C {\nfault a ~ exponential(mean: 1 h); fault b ~ exponential(mean: 2 h)\n";
    const std::string text = head + one.line + "\nfails when " + one.top + "\n}";
    const auto outcome =
        exports::export_model(one.format, scenario_of(text, {"unreliability(at: 1 h)"}).model);
    const auto* refusal = std::get_if<backends::Refusal>(&outcome);
    REQUIRE(refusal != nullptr);
    INFO(refusal->reason);
    CHECK(refusal->reason.find(one.reason) != std::string::npos);
    CHECK(refusal->span.begin >= head.size());
    CHECK(refusal->span.end <= head.size() + one.line.size());
  }
}

TEST_CASE("a measure without a query is refused") {
  CHECK_THROWS_WITH(exported("prism", sample_model("Static", {"time_to(reliability: 0.9)"})),
                    doctest::Contains("`time_to`"));
  CHECK_THROWS_WITH(
      exported("jani", sample_model("Crewed", {"cost(within: 2 years, discount: 4%)"})),
      doctest::Contains("`discount`"));
  CHECK_THROWS_WITH(exported("uppaal", sample_model("Static", {"mttf()"})),
                    doctest::Contains("`mttf`"));
}

TEST_CASE("identifiers are valid and distinct, whatever the names") {
  exports::Identifiers identifiers("init");
  CHECK(identifiers.make("door[2].drive") == "door_2_drive");
  CHECK(identifiers.make("Door 2 drive") == "Door_2_drive_2");
  CHECK(identifiers.make("init") == "init_2");
  CHECK(identifiers.make("init_2") == "init_2_2");
  CHECK(identifiers.make("7\";") == "n7");
  CHECK(identifiers.make("насос") == "n");
  CHECK(identifiers.make("клапан") == "n_2");
  CHECK(exports::plain_line("a\nb */ c\\") == "a b * / c\\.");
}

}  // namespace
}  // namespace ftm::tests
