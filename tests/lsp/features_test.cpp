#include <random>

#include <fmt/core.h>

#include "editors/lsp/features/completion.h"
#include "editors/lsp/features/fixes.h"
#include "editors/lsp/features/formatting.h"
#include "editors/lsp/features/hover.h"
#include "editors/lsp/features/outline.h"
#include "editors/lsp/features/problems.h"
#include "editors/lsp/features/references.h"
#include "editors/lsp/names/builtins.h"
#include "frontend/elaborate/calls.h"
#include "frontend/field/calls.h"
#include "frontend/uncertain/uncertain.h"
#include "tests/lsp/editing.h"

namespace ftm::lsp {
namespace {

std::string hover_text(Editing& editing) {
  return hover_at(*editing.analysis, editing.offset).value_or(Hover()).markdown;
}

std::string hover_in(const std::string& text) {
  Editing editing;
  editing.type(text);
  return hover_text(editing);
}

/// What would be inserted, each between spaces.
std::string offered(const std::string& text) {
  Editing editing;
  Analysis& analysis = editing.type(text);
  std::string list = " ";
  for (const Suggestion& one : completion_at(analysis, editing.offset).suggestions)
    list += one.text + " ";
  return list;
}

std::string offered_in_car(const std::string& line) {
  return offered("import \"lib/doors.ftm\" as lib\ncomponent Car {\n  fault battery ~ 1 h\n  " +
                 line +
                 "\n  part door[2]: lib.Door(battery)\n  crew depot: 1\n  fails when battery\n}\n");
}

/// The text after each fix of its first diagnostic.
std::vector<std::string> mended(const std::string& text) {
  Editing editing;
  editing.project.open(editing.uri("draft.ftm"), text, 1);
  Analysis& analysis = *editing.project.analysis(editing.uri("draft.ftm"));
  std::vector<std::string> texts;
  for (const frontend::Fix& fix : fixes_for(analysis, analysis.diagnostics().at(0))) {
    std::vector<TextEdit> edits;
    edits.reserve(fix.edits.size());
    for (const auto& [span, inserted] : fix.edits)
      edits.push_back({range_of(analysis.sources(), span), inserted});
    texts.push_back(edited(text, edits));
  }
  return texts;
}

TEST_CASE("hover gives the doc comment, the law and its mean") {
  const std::string text = hover_in(
      "component A {\n /// Wears <fast>.\n fault f ~ weibull(shape: 2, scale: 2 years)\n fails "
      "when |f }");
  CHECK(has(text, "fault f ~ weibull(shape: 2, scale: 2 years)"));
  CHECK(has(text, "Wears \\<fast\\>."));
  // 2 years times Gamma(3/2), which is the root of pi.
  CHECK(has(text, "Mean time to failure: 1.772 years (15526.7 h)"));
  CHECK(
      has(hover_in("component A { fault |f[3] ~ erlang(stages: 4, rate: 1 / day) repair 30 min }"),
          "failure: 4 days (96 h)\n- Mean time to repair: 30 min (0.5 h)\n- Items: 3"));
  CHECK(
      has(hover_in("component A { usage 1000 km / month; fault |f ~ exponential(mean: 6000 km) }"),
          "6 months (4380 h)"));
  CHECK(has(hover_in("component A { fault |f ~ probability(2%) }"), "chance of 2%"));
}

TEST_CASE("hover lists instances that differ, and gives no number that it does not know") {
  Editing editing;
  editing.go_to("fleet.ftm", "battery)");
  CHECK(has(hover_text(editing), "20 years"));
  editing.type(
      "import \"lib/cars.ftm\"\ncomponent A { part c: Car; fails when c.hatch.|controller }");
  CHECK(
      has(hover_text(editing), "In A.c.door\\[1\\]:\n  - Law: `` exponential(rate: 1e-5 / h) ``"));
  CHECK(has(hover_text(editing), "In A.c.hatch:\n  - Law: `` exponential(rate: 3e-5 / h) ``"));
  CHECK_FALSE(has(hover_in("component A(r: rate) { fault |f ~ exponential(rate: r) }"), "Mean"));
  const std::string uncertain = hover_in(
      "param r ~ gamma(shape: 2, scale: 1 / h)\ncomponent A { fault |f ~ exponential(rate: r) }");
  CHECK(has(uncertain, "Uncertain"));
  CHECK_FALSE(has(uncertain, "Mean"));
}

TEST_CASE("hover gives values in readable units, and explains the language's own words") {
  CHECK(has(hover_in("const a = 730 h; param |b = 3 * a"), "Value: 3 months (2190 h)"));
  CHECK(has(hover_in("const |a = 1e-6 / h"),
            "1e-6 / h, 0.00876 / year or 1000 FIT; once in 114.2 years"));
  CHECK(has(hover_in("const |a = 24 EUR / day"), "1 EUR/h (8760 EUR/year)"));
  CHECK(has(hover_in("const a = |2 / year"), "once in 6 months"));
  CHECK(has(hover_in("const a = 2 we|eks"), "14 days (336 h)"));
  CHECK(has(hover_in("const a = wei|bull(shape: "), "weibull(shape: NUMBER, scale: TIME)"));
  CHECK(has(hover_in("const a = lognormal(median: 1 h, error_f|actor: 3)"), "95th percentile"));
  CHECK(has(hover_in("study s of A { measure m = |mttf() }"), "mean time to the first onset"));
  CHECK(has(hover_in("component A { fault f ~ 1 h |dormant 0 }"), "waiting spare"));
  CHECK(hover_in("// a |weibull").empty());
}

TEST_CASE("each function of the language is documented, with the arguments that it takes") {
  for (const auto family :
       {frontend::law_functions(), frontend::gate_functions(), frontend::measure_functions(),
        frontend::statistic_functions(), frontend::field::growth_functions()}) {
    for (const frontend::Function& function : family) {
      CHECK_MESSAGE(find_builtin(function.name) != nullptr, function.name,
                    " is not in builtins.cpp");
    }
  }
  for (const Builtin& builtin : builtins()) {
    INFO(builtin.name);
    CHECK(frontend::is_function(builtin.name));
    frontend::Program program = frontend::Program::from_text(fmt::format(
        "component A {{ fails when true }}\nstudy s of A {{ measure m = {}(qqqqq: 1) }}",
        builtin.name));
    program.check();
    for (const frontend::Diagnostic& error : program.diagnostics().all()) {
      if (!error.cure.starts_with(fmt::format("`{}` takes `", builtin.name))) continue;
      CHECK_MESSAGE(std::ranges::count(error.cure, '`') == 2 + 2 * builtin.arguments.size(),
                    error.cure);
      for (const Word& argument : builtin.arguments)
        CHECK(has(error.cure, fmt::format("`{}`", argument.name)));
    }
  }
}

TEST_CASE("each line of a log is documented") {
  frontend::Program program = frontend::Program::from_text("log l from \"a\" { qqqqqqqq = 1 }");
  program.check();
  const std::string cure = program.diagnostics().all().at(0).cure;
  CHECK_MESSAGE(std::ranges::count(cure, '`') == 2 * log_words().size(), cure);
  for (const Word& word : log_words()) CHECK(has(cure, fmt::format("`{}`", word.name)));
}

TEST_CASE("completion works in half-typed lines") {
  CHECK(offered_in_car("gate g = door[1].|") == " supply life pace controller drive slow failed ");
  CHECK(offered_in_car("gate g = any(door[*].drive.p|") == " phase age ");
  CHECK(offered_in_car("gate g = door[1].drive is |") == " good worn failed ");
  CHECK(offered_in_car("task t every 1 h { restore door[2].drive to | }") == " good worn ");
  CHECK(offered_in_car("task t every 1 h { do door[1].| }") == " mend inspect grease overhaul ");
  CHECK(offered_in_car("task t every 1 h uses |") == " depot door ");
  CHECK(offered_in_car("task t every 1 h {\n |\n }") == " restore cost count clear do if ");
  CHECK(offered_in_car("part p: |") == " Car lib ");
  CHECK(offered_in_car("part p: lib.D|") == " Door ");
  CHECK(offered_in_car("const c = lib.|") == " ageing interval ");
  CHECK(offered_in_car("part p: lib.Door(life: 1 h, |").starts_with(" supply:  pace:  battery "));
  CHECK(offered_in_car("fault f ~ weibull(shape: 2, s|)").starts_with(" scale:  "));
  CHECK(offered_in_car("fault f ~ |").starts_with(" exponential weibull "));
  CHECK(offered_in_car("fault f ~ fixed(3 |").starts_with(" h hour hours year "));
  CHECK(offered_in_car("fault f ~ exponential(rate: 3e-5 / |").starts_with(" h "));
  CHECK(offered_in_car("fault f ~ fixed(3 h) d|").starts_with(" dormant repair "));
  CHECK(offered_in_car("gate g = battery or\n |").starts_with(" battery "));
  CHECK(offered_in_car("fa|").starts_with(" fault gate part coach fails when "));
  CHECK(offered_in_car("fault |") == " ");
  CHECK(offered_in_car("// door.|") == " ");
  CHECK(has(offered("component A {\n  fault `a b` ~ 1 h\n  fails when |"), " `a b` "));
  CHECK(offered("component A(x: |").starts_with(" number probability "));
  CHECK(has(offered("import std.|"), " doors "));
  CHECK(offered("|").starts_with(" import const param "));
}

TEST_CASE("completion in a study") {
  const std::string start = "import \"fleet.ftm\"\nstudy s of Unit ";
  CHECK(offered(start + "under routine, |") == " lean routine cars ");
  CHECK(offered(start + "{ measure m = cost(by: |") == " task part group planning ");
  CHECK(offered(start + "{ vary | }") == " cars interval length t ");
  CHECK(offered(start + "{ measure m = mttf() with (|) }") == " length:  t:  interval:  ");
  CHECK(offered(start + "{ measure m = |").starts_with(" unreliability "));
  CHECK(offered(start + "{ measure m = mttf(coaches[1].|").starts_with(" doors spacing "));
  CHECK(has(offered(start + "under routine { measure m = times(|"),
            " inspect grease overhaul visit "));
}

TEST_CASE("quick fixes mend what the advice spells out") {
  using Texts = std::vector<std::string>;
  CHECK(mended("const length = 1; const b = lenght") ==
        Texts{"const length = 1; const b = length"});
  CHECK(mended("const `a bc` = 1; const b = `a bd`") ==
        Texts{"const `a bc` = 1; const b = `a bc`"});
  CHECK(mended("const a = exponential(rate: 3e-5)") ==
        Texts{"const a = exponential(rate: 3e-5 / h)", "const a = exponential(rate: 3e-5 / year)"});
  CHECK(mended("const a = fixed(3)").at(2) == "const a = fixed(3 months)");
  CHECK(mended("const a = probability(90)") == Texts{"const a = probability(90%)"});
  CHECK(mended("const a = 1,500") == Texts{"const a = 1_500", "const a = 1.500"});
  CHECK(mended("const a = true||false") == Texts{"const a = true or false"});
  CHECK(mended("cosnt a = 1") == Texts{"const a = 1"});
  CHECK(mended("const a = exp(1") == Texts{"const a = exp(1)"});
  CHECK(mended("component A {\n  fault f ~ 1 h // x\n") ==
        Texts{"component A {\n  fault f ~ 1 h // x\n}\n"});
  CHECK(mended("import \"lib/door.ftm\"") == Texts{"import \"lib/doors.ftm\""});
  // The advice shows `2 EUR / h`, which is only an example.
  CHECK(mended("component A { cost 500 EUR }").empty());
}

TEST_CASE("no place in any half-typed text upsets a feature") {
  Editing editing;
  std::mt19937 random(3);
  const std::string whole = editing.folder.read("fleet.ftm") + editing.folder.read("lib/doors.ftm");
  const std::vector<std::string> slips{"",   "{", "}", "(", "]",  "`",   "\"",
                                       "/*", ".", ";", "#", "\n", "///", "é"};
  for (int round = 0; round < 150; ++round) {
    std::string text = round % 2 == 0 ? editing.folder.read("fleet.ftm") : whole;
    std::size_t at = 0;
    for (unsigned slip = 0; slip <= random() % 3; ++slip) {
      at = std::min(text.find(' ', random() % text.size()), text.size());
      const std::size_t end = round % 5 == 0 ? text.size() : text.find('\n', at);
      text.replace(at, random() % 2 == 0 ? end - at : 0, slips[random() % slips.size()]);
      text += ' ';
    }
    INFO(text);
    Analysis& analysis = editing.type(text);
    Document& document = *editing.project.find(editing.uri("draft.ftm"));
    for (std::size_t offset = at - std::min<std::size_t>(at, 4);
         offset <= std::min(at + 4, text.size()); ++offset) {
      const auto place = static_cast<std::uint32_t>(offset);
      const ir::Span word = completion_at(analysis, place).word;
      CHECK((word.begin <= place && place <= word.end));
      hover_at(analysis, place);
      find_definitions(editing.project, analysis, place);
    }
    for (const Heading& heading : outline_of(analysis)) {
      for (const Heading& child : heading.children) {
        CHECK(
            (heading.extent.begin <= child.extent.begin && child.extent.end <= heading.extent.end));
        CHECK(child.definition->span.end <= child.extent.end);
      }
    }
    CHECK(problems_of(editing.project, document).contains(document.uri));
    if (!analysis.diagnostics().empty()) fixes_for(analysis, analysis.diagnostics().front());
    formatting_of(document);
  }
}

}  // namespace
}  // namespace ftm::lsp
