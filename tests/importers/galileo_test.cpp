#include <cmath>
#include <string>

#include <doctest/doctest.h>

#include "tests/importers/imported.h"
#include "tests/support/near.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

using tests::near;

/// With the top event `T` named on line 1.
std::string galileo(const std::string& rest) { return "toplevel T;\n" + rest; }
std::string galileo_errors(const std::string& rest) { return complaints("dft", galileo(rest)); }
double galileo_answer(const std::string& rest, const std::string& measure) {
  return answer("dft", galileo(rest), measure);
}

TEST_CASE("Galileo: gates, laws and awkward names") {
  CHECK(imported("dft", R"(/* A comment
   of two lines */ toplevel "T";
"T" OR "RK-BB 1" "vote" "failed" "dep"; // dep has no output
"RK-BB 1" 2of3 "a" b
  "h";
"vote" vot2 "order" "first" "pool";
"order" pand<= a b;
"first" por a h;
"pool" csp "or" "w";
"dep" pdep=0.25 a b h;
"s" seq a b;
"m" mutex b h;
a lambda = 1.E-003 dorm=0;
b lambda=2 phases=3 cov=1 res=0 repl=1;
h prob=0.5;
"or" shape=2 rate=100;
"w" mean=1 stddev=0.5 dorm=0.1;
"failed" lambda=0;
)") == R"(component tree {
  fault a ~ exponential(rate: 0.001 / h)
  fault b ~ erlang(stages: 3, rate: 2 / h)
  fault h ~ probability(0.5)
  fault `or` ~ weibull(shape: 2, scale: 100 h)
  fault w ~ lognormal(median: exp(1) * h, sigma: 0.5) dormant 0.1
  fault failed_2 ~ exponential(rate: 0 / h)

  gate T = `RK-BB 1` or vote or failed_2
  gate `RK-BB 1` = atleast(2, a, b, h)
  gate vote = atleast(2, order, first, pool)
  gate order = pand(a, b)
  gate first = por(a, h)
  gate pool = spare(`or`, w)

  fails when T

  trigger b, h when a chance 0.25

  sequence a, b
  exclusive b, h
}
)");
}

TEST_CASE("Galileo: a tie is in order only for an inclusive gate") {
  // x and y fail together if c is first of the three, and x before y if a is.
  const std::string rest = " x y; x or a c; y or b c; a lambda=1; b lambda=2; c lambda=5;";
  const std::string ever = "unreliability(at: forever)";
  CHECK(galileo_answer("T pand" + rest, ever) == near(6.0 / 8, 1e-7));
  CHECK(galileo_answer("T pand-excl" + rest, ever) == near(1.0 / 8, 1e-7));
  CHECK(galileo_answer("T por<" + rest, ever) == near(1.0 / 8, 1e-7));
}

TEST_CASE("Galileo: repair, inspection and repair units") {
  const std::string long_run = "unavailability(within: forever)";
  CHECK(galileo_answer("T lambda=10 res=0.9 repair=3;", long_run) == near(0.25, 1e-7));
  // Up for 1, hidden for 1/2, under repair for 1/4.
  CHECK(galileo_answer("T lambda=1 repair=4 interval=1; I 1insp2 T;", long_run) ==
        near(0.75 / 1.75, 1e-7));
  // One crew: the states of 0, 1 and 2 failures weigh 1, 2/2 and 2/4.
  CHECK(galileo_answer("T and a b; R ru a b; a lambda=1 repair=2; b lambda=1 repair=2;",
                       long_run) == near(0.2, 1e-7));
  // A dependent event is back as soon as its trigger is.
  CHECK(galileo_answer("T lambda=0; F fdep c T; c lambda=1 repair=3;", long_run) ==
        near(0.25, 1e-7));
  CHECK(galileo_answer("T lambda=1; I insp3 T;", "unavailability(at: 4 h)") ==
        near(1 - std::exp(-1), 1e-7));
  CHECK(galileo_answer("T lambda=1 prob=0.4;", "unreliability(at: 1 h)") ==
        near(0.4 * (1 - std::exp(-1)), 1e-7));
}

TEST_CASE("Galileo: an inspection that finds one event mends them all") {
  CHECK(has(imported("dft", galileo("T and a b; I 2insp4 a b; a lambda=1 phases=3 interval=2;"
                                    "b lambda=1 phases=2;")),
            R"(  task I every erlang(stages: 2, rate: 4 / h) {
    if a.phase > 2 or b {
      restore a, b
    }
  })"));
}

TEST_CASE("Galileo: spares of different gates may share an event that never sleeps") {
  const auto sharing = [](const std::string& dormancy) {
    return galileo_errors(
        "T and x y; x hsp a s; y hsp b u; s or c bus; u or d bus; a lambda=1;"
        "b lambda=1; c lambda=1; d lambda=1; bus lambda=1 dorm=" +
        dormancy + ";");
  };
  CHECK(sharing("1") == "");
  CHECK(sharing("0.5").starts_with("E0404"));
}

TEST_CASE("Galileo: parameters have no value until they are set") {
  const std::string tree = galileo("param x; T lambda=2*(1-x);");
  CHECK(complaints("dft", tree) == "E0807 2:7 `x` has no value");
  CHECK(answer("dft", tree, "mttf()", "--set x=0.75") == near(2, 1e-7));
  const Scratch folder;
  folder.write("a.dft", tree);
  CHECK(shell(folder, "ftm import a.dft").out.starts_with("param x: number\n"));
}

TEST_CASE("Galileo: errors") {
  CHECK(complaints("dft", "") == "E0802 1:1 this tree has no top event");
  CHECK(galileo_errors("T or a\na lambda=1;") == "E0801 2:7 this statement does not end with `;`");
  CHECK(galileo_errors("T lambda=1") == "E0801 2:11 this statement does not end with `;`");
  CHECK(galileo_errors("T or \"a;") == "E0801 2:6 this name is not closed on its line");
  CHECK(galileo_errors("T xor a;") == "E0801 2:3 `xor` is not a kind of gate");
  CHECK(galileo_errors("T lamda=1;") == "E0801 2:3 `lamda` is not an attribute");
  CHECK(galileo_errors("T lambda=1 cov=0.9;") ==
        "E0803 2:16 `cov` other than 1 is not supported here");
  CHECK(galileo_errors("T lambda=1 repl=2;") ==
        "E0803 2:17 `repl` other than 1 is not supported here");
  CHECK(galileo_errors("T lambda=1 phases=2 res=0.5;") ==
        "E0803 2:25 `res` other than 0 is not supported here");
  CHECK(galileo_errors("T or a b;") ==
        "E0804 2:6 `a` is not defined\nE0804 2:8 `b` is not defined");
  CHECK(galileo_errors("T lambda=1; T lambda=2;") == "E0805 2:13 `T` is defined twice");
  CHECK(galileo_errors("T lambda=0,5;") == "E0806 2:10 cannot read the value `0,5`");
  CHECK(galileo_errors("T lambda=1 shape=2 rate=1;") ==
        "E0806 2:3 `lambda` does not go with this event's other attributes");
  CHECK(galileo_errors("T lambda=1 phases=1.5;") ==
        "E0806 2:19 `phases` must be a whole number from 1 to 1000000");
  CHECK(galileo_errors("T csp a b; a lambda=1; b lambda=1;") ==
        "W0804 2:24 the spare `b` has no `dorm`, and is taken to age in full");
}

TEST_CASE("Galileo: errors of elaboration point into the original") {
  CHECK(has(galileo_errors("T prob=1.5;"), " 2:8 "));
  CHECK(has(galileo_errors("T or a; a or T;"), "E0204 2:"));
}

TEST_CASE("Galileo: a chain of 50,000 gates") {
  std::string tree = "T or g0;";
  for (int i = 0; i < 50'000; ++i) {
    tree += "g" + std::to_string(i) + " and a g" + std::to_string(i + 1) + ";\n";
  }
  CHECK(galileo_errors(tree + "g50000 prob=0.5; a prob=0.5;") == "");
}

}  // namespace
}  // namespace ftm::test
