#include <random>
#include <string>

#include <doctest/doctest.h>

#include "frontend/source/codes/text.h"
#include "tests/syntax/parsed.h"

namespace ftm::frontend::syntax {
namespace {

std::string errors(const std::string& text) { return Parsed(text).summary(); }

/// The members start on line 2.
std::string member_errors(const std::string& members) {
  return errors("component C {\n" + members + "\n}");
}

TEST_CASE("the examples of the registry draw their code, and their mended forms nothing") {
  for (const Code* code : codes::text_family()) {
    if (code->bad.empty()) continue;
    const Parsed bad{std::string(code->bad)};
    INFO(bad.report());
    REQUIRE(bad.diagnostics.all().size() == 1);
    CHECK(bad.diagnostics.all()[0].code == code);
    CHECK(errors(std::string(code->mended)) == "");
  }
}

TEST_CASE("pasted and foreign characters get their cure") {
  CHECK(errors("const x = a &&\n b") ==
        "E0103 1:13 `&&` is not a sign of this language | write `and`");
  CHECK(errors("const x = !a") == "E0103 1:11 `!` is not a sign of this language | write `not`");
  CHECK(errors("const x = 3e−4") == "E0103 1:13 `−` is not a sign of this language | write `-`");
  CHECK(errors("const x = 40 €") ==
        "E0103 1:14 `€` has no meaning here | write money as in `40 EUR`");
  CHECK(errors("# it's {\nconst x = 1") ==
        "E0103 1:1 `#` has no meaning here | start a comment with `//`");
  CHECK(
      errors("const\u00A0x = 10\u00A0000") ==
      "E0103 1:6 there is a non-breaking space here (U+00A0) | use plain spaces on this line, and "
      "`_` to group digits");
  CHECK(errors("import “a.ftm”") ==
        "E0103 1:8 `“` is not a quote of this language | put a file's name in straight double "
        "quotes, and any other name in backquotes");
}

TEST_CASE("malformed numbers") {
  CHECK(errors("const x = f(a: 1,5e-3)") ==
        "E0105 1:16 a number cannot hold a comma | write `1.5e-3`");
  CHECK(errors("const x = probability(0,5)") ==
        "E0105 1:23 a number cannot hold a comma | write `0.5`");
  CHECK(errors("const x = [10,000]") ==
        "E0105 1:12 a number cannot hold a comma | write `10_000` for thousands, or `10.000` for a "
        "fraction");
  CHECK(errors("const x = 1.000.000") ==
        "E0105 1:11 this number has more than one point | group digits with `_`, as in `10_000`");
  CHECK(errors("const x = .5") ==
        "E0105 1:11 a decimal point needs a digit on each side | write as in `0.5` or `5.0`");
  CHECK(errors("const x = 1e-999") ==
        "E0105 1:11 this number is out of range | keep its size between 1e-307 and 1e308");
  CHECK(errors("const x = [1,5 h, 2 h]") ==
        "W0102 1:13 this comma parts two numbers | for a fraction write a point; else put a space "
        "after the comma");
  CHECK(errors("const x = [0,1,2]") == "");
}

TEST_CASE("what is not closed is shown where it opens") {
  CHECK(member_errors("/* gate g = a") ==
        "E0104 2:1 this comment is never closed | end it with `*/`");
  CHECK(errors("component `A b {\n}") ==
        "E0104 1:11 this name is not closed on its line | end it with a backquote");
  CHECK(member_errors("  fault a ~ f(x: (1)\n  fault b ~ g") ==
        "E0106 2:14 this `(` is never closed");
  CHECK(errors("const x = [1, 2)") == "E0106 1:11 this `[` is closed by `)`");
  CHECK(member_errors("  task t {\n    restore a\n  fails when a") ==
        "E0106 2:10 this `{` is never closed | add a `}`");
  CHECK(member_errors("  task t { if a { restore a }\n  fails when a") ==
        "E0106 2:10 this `{` is never closed | add a `}`");
  CHECK(errors("component A {\n  fails when a\n\ncomponent B {\n}") ==
        "E0106 1:13 this `{` is never closed | add a `}`");
  CHECK(errors("component A\n  fails when a\n}") == "E0106 1:12 a `{` is missing");
  CHECK(member_errors("  task t { restore a }\n  }\n  fails when a") ==
        "E0106 3:3 this `}` closes nothing | remove it, or add the `{` that it belongs to");
}

TEST_CASE("a statement of the wrong form says what was expected") {
  CHECK(member_errors("fault f = x") ==
        "E0107 2:9 expected `~` or `[`, found `=` | write as in `fault motor ~ exponential(rate: "
        "3e-5 / h)`");
  CHECK(member_errors("fault f ~ x repiar y") ==
        "E0107 2:13 expected an operator, `dormant`, `repair` or the end of the statement, found "
        "`repiar` | did you mean `repair`?");
  CHECK(member_errors("fault f ~ g(rate = 1)") ==
        "E0107 2:18 expected an operator, `,` or `)`, found `=` | write `rate: ...`");
  CHECK(member_errors("fails when a OR b") ==
        "E0107 2:14 expected an operator or the end of the statement, found `OR` | write `or` in "
        "lower case");
  CHECK(member_errors("fails when f.phase = 2").ends_with("| compare with `==`"));
  CHECK(member_errors("fault RK-BB ~ x")
            .ends_with("| put a name that is not a plain word in backquotes"));
  CHECK(member_errors("gate g = a or\nfault b ~ x") ==
        "E0107 2:14 expected a value, found the end of the statement | write as in `gate stuck = "
        "motor or drive`");
  CHECK(member_errors("gate g = a\n  or b") ==
        "E0107 3:3 a line cannot start with `or` | move `or` to the end of the line before");
  CHECK(member_errors("task t every 1 h\n  takes 2 h { }") ==
        "E0107 3:3 a line cannot start with `takes` | join the two lines");
}

TEST_CASE("reserved words, misplaced statements, repeated options and ambiguities") {
  CHECK(member_errors("fault or ~ x") ==
        "E0108 2:7 `or` is a reserved word | choose another name, or put this one in backquotes: "
        "`or`");
  CHECK(member_errors("falut f ~ x") ==
        "E0109 2:1 a statement cannot start with `falut` | did you mean `fault`?");
  CHECK(member_errors("f ~ x") ==
        "E0109 2:1 a statement cannot start with `f` | write `fault f ~ ...`");
  CHECK(member_errors("restore f") ==
        "E0109 2:1 `restore` cannot stand in a component | it belongs in a task");
  CHECK(member_errors("task t takes 1 h takes 2 h {}") ==
        "E0110 2:18 `takes` is given twice | keep one of them");
  CHECK(member_errors("task t every 1 h when a {}") ==
        "E0110 2:18 a task cannot have both `every` and `when` | let a second task start this one "
        "with `do`");
  CHECK(errors("const x = 1 < a < 3") ==
        "E0112 1:17 comparisons cannot be chained | write as in `a < b and b < c`");
  CHECK(errors("const x = 3 h^2") ==
        "E0112 1:11 this power could apply to the unit alone, or to the number too | write `3 * "
        "h^...` or `(3 h)^...`");
}

TEST_CASE("parsing goes on after errors, and keeps the names of broken statements") {
  const Parsed parsed(R"(component A(x rate) {
  fault ~ y
}
component B {
  falut f ~ x
  gate g = f f
  fails when g
})");
  CHECK(parsed.diagnostics.all().size() == 4);
  CHECK(parsed.file.declarations.at(0).as<Broken>()->name->text == "A");
  const auto& members = parsed.file.declarations.at(1).as<Component>()->members;
  CHECK(members.at(0).as<Broken>()->keyword == "fault");
  CHECK(members.at(1).as<Broken>()->name->text == "g");
  CHECK(members.at(2).as<FailsWhen>() != nullptr);
}

TEST_CASE("a file of data is given up on") {
  for (const std::string row : {"2020-01-01,17,door\n", "\\a @b\n"}) {
    std::string table;
    for (int i = 0; i < 20'000; ++i) table += row;
    const Parsed parsed(table);
    CHECK(parsed.diagnostics.all().size() < 1100);
    CHECK(parsed.file.declarations.back().as<Broken>() != nullptr);
  }
}

TEST_CASE("a damaged model gets an error, or a tree that prints and reads back") {
  const std::string model = R"(param p = 3 months
/// A door.
component Door(supply: event) {
  fault drive[2] ~ phases(good: weibull(shape: 2, scale: 3.5 years), worn: 4 months)
  alarm `slow one` on drive[1] is worn detects 90% /* mostly */
  task t every p { if slow { restore all } else { cost 3 EUR; count x } }
}
study s of Door under a + b { vary p in [1, 2]; measure m = f() with (p: 1) })";
  const std::string pieces = "(){}[]`\",;.:\n /*-1e%#!";
  std::mt19937 random(7);
  for (int round = 0; round < 3000; ++round) {
    std::string text = model;
    for (int edit = 0; edit <= round % 3; ++edit) {
      text.replace(random() % text.size(), random() % 4, random() % 2,
                   pieces[random() % pieces.size()]);
    }
    INFO(text);
    const Parsed parsed(text);
    const std::string tidy = parsed.tidy();
    if (!parsed.diagnostics.has_errors()) REQUIRE(Parsed(tidy).tidy() == tidy);
  }
}

}  // namespace
}  // namespace ftm::frontend::syntax
