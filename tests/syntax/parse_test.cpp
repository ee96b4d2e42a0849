#include <string>

#include <doctest/doctest.h>

#include "frontend/syntax/words.h"
#include "tests/syntax/parsed.h"
#include "tests/syntax/shape.h"

namespace ftm::frontend::syntax {
namespace {

std::string shape_of(const std::string& text) {
  const Parsed parsed("const x = " + text);
  if (!parsed.diagnostics.all().empty()) return parsed.report();
  return shape(parsed.file.declarations.at(0).as<Constant>()->value);
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST_CASE("operators bind in the documented order") {
  CHECK(shape_of("a or b xor c and not d == e + f * -g^h.i[1]") ==
        "(or a (xor b (and c (not (== d (+ e (* f (neg (^ g (index (. h i) 1))))))))))");
  CHECK(shape_of("a * b + c < d and e xor f or g") == "(or (xor (and (< (+ (* a b) c) d) e) f) g)");
  CHECK(shape_of("a - b + c") == "(-+ a b c)");
  CHECK(shape_of("a - (b + c)") == "(- a (+ b c))");
  CHECK(shape_of("2^3^-4") == "(^ 2 (^ 3 (neg 4)))");
  CHECK(shape_of("not f is worn or f is not new") == "(or (not (is f worn)) (not (is f new)))");
  CHECK(shape_of("a[*].b") == "(. (each a) b)");
  CHECK(shape_of("a - b with (p: 1) given (not e at 2 h, f at t)") ==
        "(given (with (- a b) p:1) (not e)@2_h f@t)");
}

TEST_CASE("a unit binds to the number before it") {
  CHECK(shape_of("3e-4 / h") == "(/ 0.0003 h)");
  CHECK(shape_of("x / 6 years") == "(/ x 6_years)");
  CHECK(shape_of("min(1 min, 6h)") == "(call min 1_min 6_h)");
  CHECK(shape_of("0 h .. 6 h step 1 h") == "(.. 0_h 6_h 1_h)");
  CHECK(shape_of("1..5 step 2") == "(.. 1 5 2)");
  CHECK(shape_of("5EUR") == "5_EUR");
}

TEST_CASE("literals") {
  CHECK(shape_of("[10_000, 2.5E+3, 95%, 1.1 %, 1e1%]") == "(list 10000 2500 0.95 0.011 0.1)");
  CHECK(shape_of("[[1,2], [3,4],\n]") == "(list (list 1 2) (list 3 4))");
  CHECK(shape_of("[true, `true`, \"a\"\"b\\\"]") == "(list #t true \"a\"b\\\")");
  CHECK(shape_of("[Tür, λ₁, 车门, дверь, `RK-BB 1`, `a``b`]") ==
        "(list Tür λ₁ 车门 дверь RK-BB 1 a`b)");
}

TEST_CASE("each statement of the language parses and prints as it is written") {
  const std::string text = R"(import "doors.ftm" as doors
import std.doors

const wear = [[1, 2], [3, 4]]
param interval: time = 3 months
param open: rate
param batch ~ gamma(shape: 2, scale: 0.001 / h)

/// A door.
///
/// With two paragraphs.
component Door(supply: event, n = 2, t: time = 1 h) {
  const half = n / 2

  fault f[n] ~ exponential(rate: 3e-5 / h) dormant 0.3 repair 6 h

  gate g = atleast(2, f)

  alarm slow on f[1] is worn detects 90% after 1 h spurious 1 / year code "007"

  accelerate f, g by 2 when slow

  trigger f[1], f[2] when supply chance 0.5

  sequence a, b
  exclusive a, b

  common f ~ beta_factor(0.1)

  crew depot: 2

  cost 500 EUR / h while failed

  usage 10_000 km / month

  place p = 1

  transition t: p, q -> r ~ fixed(1 h) when g weight 2 priority 1
  transition source: -> p
  transition sink: p -> weight 2

  task inspect every 3 * x from 1 h takes 2 h offline uses depot replaces a, b {
    if slow and chance(80%) {
      restore f to 2
      restore all
      restore `all`
    } else if g {
      clear slow
    } else {
      do mend
      count visits
      cost 40 EUR
    }
  }

  fails when g or supply
}

train Unit {
  coach front[2]: doors.Car(n: 2)
  part spare: Door
}

policy b for Door extends a {
  drop inspect, mend

  task mend when failed {}
}

study s of Door(supply: false) under a, b + c {
  vary doors.interval in 1 month .. 6 months step 1 month

  measure m = cost(within: 10 years) with (interval: 1 year)

  require m < 10%

  minimize m
  maximize m
}
)";
  CHECK(Parsed(text).tidy() == text);
}

TEST_CASE("a statement goes on after an operator, in brackets, and before a block or else") {
  const Parsed loose(R"(component C
{
  gate g = a or // why
    b /* or c */ and not
    (d
     or e); gate k = f is
    worn
  task t takes 1 h every 2 h { if a { restore a,
    b }

    else
    { count x; } } fails when g
})");
  CHECK(loose.tidy() == Parsed(R"(component C {
  gate g = a or b and not (d or e)
  gate k = f is worn
  task t every 2 h takes 1 h { if a { restore a, b } else { count x } }
  fails when g
})")
                            .tidy());
  CHECK(loose.report().empty());
}

TEST_CASE("every keyword that is not reserved is a name too") {
  for (const std::string word :
       {"coach", "cost", "count", "phase",   "service", "repair", "step", "with",
        "given", "is",   "at",    "to",      "from",    "on",     "by",   "every",
        "fault", "task", "in",    "offline", "chance",  "code"}) {
    const Parsed parsed(fmt::format(R"(component {0} {{
  fault {0} ~ {0}({0}: {0}) repair {0}
  alarm {0} on {0}
  gate {0} = {0} is {0} or
    {0}.{0}
  task {0} every {0} {{ restore {0} to {0}
    count {0}
    cost {0} }}
}})",
                                    word));
    CHECK(parsed.report() == "");
    CHECK(parsed.file.declarations.at(0).as<Component>()->members.size() == 4);
  }
  for (const Home home : {Home::File, Home::Component, Home::Policy, Home::Task, Home::Study}) {
    for (const std::string_view word : statement_keywords(home)) {
      CHECK(is_keyword(word));
      if (!is_reserved(word)) CHECK(shape_of(std::string(word)) == word);
    }
  }
}

TEST_CASE("descriptions and spans") {
  const Parsed parsed("//// ruler\n/// One\n///  two\nconst a = (1 + 2) /// three\nconst b = 2");
  const Declaration& first = parsed.file.declarations.at(0);
  CHECK(first.doc == "One\n two\nthree");
  CHECK(parsed.file.declarations.at(1).doc.empty());
  CHECK(parsed.sources.text(first.span) == "const a = (1 + 2)");
  CHECK(parsed.sources.text(first.as<Constant>()->value.span) == "(1 + 2)");
}

TEST_CASE("a long chain is flat") {
  const Parsed parsed("const x = a" + repeated(" or a", 50'000));
  const Expr& value = parsed.file.declarations.at(0).as<Constant>()->value;
  CHECK(value.as<Logic>()->operands.size() == 50'001);
}

TEST_CASE("nesting is limited before the stack overflows") {
  CHECK(shape_of(repeated("(", 190) + "1" + repeated(")", 190)) == "1");
  constexpr int deep = 20'000;
  for (const std::string& text :
       {"const x = " + repeated("(", deep) + "1" + repeated(")", deep),
        "const x = " + repeated("f([", deep) + repeated("])", deep),
        "const x = " + repeated("not ", deep) + "a", "const x = " + repeated("-", deep) + "1",
        "const x = 1" + repeated("^1", deep), "const x = a" + repeated(".b", deep),
        "const x = a" + repeated(" with (p: 1)", deep),
        "component C { task t {" + repeated("if a {", deep) + repeated("}", deep + 2),
        "component C { task t { if a {}" + repeated(" else if a {}", deep) + "}}"}) {
    const Parsed parsed(text);
    REQUIRE(parsed.diagnostics.all().size() == 1);
    CHECK(parsed.diagnostics.all()[0].code->id == "E0111");
    CHECK(parsed.diagnostics.all()[0].message == "this is nested more than 200 levels deep");
  }
}

TEST_CASE("values from the command line") {
  Sources sources;
  Diagnostics diagnostics;
  const auto flag = [&](const char* text) { return sources.add("--flag", text); };
  CHECK(shape(*parse_expression(sources, flag("mttf()\n / 2"), diagnostics)) ==
        "(/ (call mttf) 2)");
  const auto setting = parse_setting(sources, flag("lib.p=6 months"), diagnostics);
  CHECK(setting->parameter.names.size() == 2);
  CHECK(shape(setting->value) == "6_months");
  CHECK(parse_type_use(sources, flag("Door(n: 2)"), diagnostics)->arguments.size() == 1);
  CHECK(parse_policies(sources, flag("a, b + c"), diagnostics)->at(1).policies.size() == 2);
  CHECK(diagnostics.all().empty());

  CHECK(!parse_expression(sources, flag(""), diagnostics));
  CHECK(!parse_expression(sources, flag("a; b"), diagnostics));
  CHECK(!parse_setting(sources, flag("p"), diagnostics));
  REQUIRE(diagnostics.all().size() == 3);
  CHECK(diagnostics.all()[0].message == "expected a value, found nothing");
  CHECK(diagnostics.all()[1].message == "expected an operator or nothing more, found `;`");
  CHECK(diagnostics.all()[2].message == "expected `=` or `.`, found nothing");
}

}  // namespace
}  // namespace ftm::frontend::syntax
