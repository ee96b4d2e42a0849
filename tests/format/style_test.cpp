#include <algorithm>
#include <filesystem>
#include <random>
#include <sstream>

#include <doctest/doctest.h>

#include "frontend/format/format.h"
#include "frontend/source/render.h"
#include "frontend/syntax/parse.h"
#include "frontend/syntax/print.h"
#include "frontend/syntax/scan.h"
#include "tests/support/process.h"
#include "tests/support/random_model.h"

namespace ftm::frontend {
namespace {

std::string tidy(const std::string& text) {
  Sources sources;
  Diagnostics diagnostics;
  const auto result = formatted(sources, sources.add("model.ftm", text), diagnostics);
  REQUIRE_MESSAGE(result.has_value(), render_text(diagnostics.all(), sources), text);
  return *result;
}

void expect_style(const std::string& text, const std::string& wanted) {
  CHECK(tidy(text) == wanted);
  CHECK(tidy(wanted) == wanted);
}

/// Nothing after a syntax error.
std::optional<std::string> tree_of(const std::string& text) {
  Sources sources;
  Diagnostics found;
  const syntax::File tree = syntax::parse_file(sources, sources.add("model.ftm", text), found);
  return found.all().empty() ? std::optional(syntax::print(tree)) : std::nullopt;
}

std::vector<std::string> sample_models() {
  std::vector<std::string> models;
  for (const char* path : {"examples/compressor.ftm", "examples/door.ftm", "stdlib/policies.ftm",
                           "tests/export/models.ftm", "tests/lsp/project/fleet.ftm"}) {
    models.push_back(test::read_file(path));
  }
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    models.push_back(tests::RandomModelWriter(seed, {}).write().text);
  }
  return models;
}

/// The text with `filler(token before, old gap)` between each two tokens.
template <class Filler>
std::string refilled(const std::string& text, Filler filler) {
  Sources sources;
  Diagnostics found;
  const std::vector<syntax::Token> tokens = syntax::scan(sources, sources.add("m", text), found);
  std::string out = text.substr(0, tokens.front().span.begin);
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const std::size_t end = tokens[i].span.end;
    const std::size_t next = i + 1 < tokens.size() ? tokens[i + 1].span.begin : text.size();
    const std::string gap = text.substr(end, next - end);
    out += tokens[i].text;
    out += tokens[i].kind == syntax::Token::Kind::Doc ? gap : filler(tokens[i], gap);
  }
  return out;
}

TEST_CASE("spaces tell calls from keywords, and signs from operators") {
  expect_style("const  x:rate=- 1e-3/h*( 2h )^ - 2+f( a , b:[ 1,2 , ] )[ * ] . c-95 %",
               "const x: rate = -1e-3 / h * (2 h)^-2 + f(a, b: [1, 2])[*].c - 95%\n");
  expect_style("component A( n=1 ){fails when(a)or not(b);cost(1+1)*EUR/h while count (a)>1}",
               "component A(n = 1) { fails when (a) or not (b); cost (1 + 1) * EUR / h while "
               "count(a) > 1 }\n");
  expect_style("policy p for A{task t offline every(1 h){if(a){cost-x}else{}}}",
               "policy p for A { task t offline every (1 h) { if (a) { cost -x } else {} } }\n");
  expect_style("study s of A{vary x in[1..3];measure m=cost (within:1h)with(x:2)}",
               "study s of A { vary x in [1 .. 3]; measure m = cost(within: 1 h) with (x: 2) }\n");
  expect_style("log l from\"a.csv\"{unit=sheet ();offset=-1h when(a==1)}",
               "log l from \"a.csv\" { unit = sheet(); offset = -1 h when (a == 1) }\n");
}

TEST_CASE("spellings that carry meaning stay") {
  expect_style(
      "component A {\nalarm a on f code 12A\nalarm b on `f` code 1  h after 1_0.0h\n}",
      "component A {\n  alarm a on f code 12A\n  alarm b on `f` code 1  h after 1_0.0 h\n}\n");
  expect_style("component A {\ntransition t:p->;sequence(a),b\n}",
               "component A {\n  transition t: p ->;\n  sequence (a), b\n}\n");
  expect_style("const a = 1; /// Of b.\nconst b = 2 /// Also of b.",
               "const a = 1\n/// Of b.\nconst b = 2 /// Also of b.\n");
}

TEST_CASE("a block stays on one line only if it was written so and fits") {
  expect_style(
      "\n\nconst a = 1\ncomponent A\n{ gate g = a\n\n\n gate k = b; gate l = c\n\n}\nconst b = "
      "2\n\n",
      "const a = 1\n\ncomponent A {\n  gate g = a\n\n  gate k = b\n  gate l = c\n}\n\nconst b = "
      "2\n");
  const std::string name(100 - std::string("policy p for A { drop  }").size(), 'x');
  expect_style("policy p for A {drop " + name + "}", "policy p for A { drop " + name + " }\n");
  expect_style("policy p for A {drop " + name + "y}",
               "policy p for A {\n  drop " + name + "y\n}\n");
  expect_style("policy p for A { task t { if a { do u }\nelse {\ndo v } } }\ncomponent B {\n}",
               "policy p for A {\n  task t {\n    if a {\n      do u\n    } else {\n      do v\n"
               "    }\n  }\n}\n\ncomponent B {}\n");
  expect_style("", "");
  expect_style(" ;\n\n// Only this.  ", "// Only this.\n");
}

TEST_CASE("long lines break at the loosest operator, and tables keep their rows") {
  const std::string a(30, 'a');
  expect_style(fmt::format("const x = {0} and {0} or {0} and {0} or\n b", a),
               fmt::format("const x = {0} and {0} or\n  {0} and {0} or b\n", a));
  expect_style("const t = [\n[1,2],[3,4],\n\n\n[5,\n6]]",
               "const t = [\n  [1, 2], [3, 4],\n\n  [5, 6],\n]\n");
  std::string wide = "const x = [";
  for (int i = 0; i < 16; ++i) wide += "`日本`, ";
  CHECK(tidy(wide + "1]").find(",\n  ") ==
        std::string("const x = [").size() + std::size_t{11} * 10 - 2);
}

TEST_CASE("comments stay where they stand") {
  expect_style(R"(/* a */ component /* b */ A( // c
x = 1 /* d */, y = 2 // e
) // f
{ // g
      /*
       * h
       */
/* i */ gate g = a or // j
// k
b   // l

// m
})",
               R"(/* a */ component /* b */ A( // c
  x = 1 /* d */, y = 2, // e
) // f
{ // g
  /*
   * h
   */
  /* i */ gate g = a or // j
    // k
    b // l

  // m
}
)");
}

TEST_CASE("the result is refused if it would read differently") {
  Sources sources;
  const ir::FileId file = sources.add("m.ftm", "const a = 1 // x\n/// y\nconst b = [1, -2]");
  CHECK(reads_the_same(sources, file, "const a=1; // x  \n\n/// y\nconst b = [\n1,-2,\n]"));
  CHECK_FALSE(reads_the_same(sources, file, "const a = 1\n/// y\nconst b = [1, -2]"));
  CHECK_FALSE(reads_the_same(sources, file, "const a = 1 // x\n/// y\nconst b = [1 -2]"));
  CHECK_FALSE(reads_the_same(sources, file, "const a = 1.0 // x\n/// y\nconst b = [1, -2]"));
  CHECK_FALSE(reads_the_same(sources, file, "const a = 1 // x\n/// y\nconst b = [1,, -2]"));
}

TEST_CASE("spacing and indentation have no effect on the result") {
  std::mt19937 random(1);
  const auto blanks = [&](std::size_t least) {
    return std::string(least + random() % 3, random() % 4 == 0 ? '\t' : ' ');
  };
  for (const std::string& model : sample_models()) {
    const std::string wanted = tidy(model);
    const std::string shaken = refilled(model, [&](const syntax::Token&, const std::string& gap) {
      if (gap.find('/') != std::string::npos) return gap;
      std::string out = blanks(gap.empty() ? 0 : 1);
      for (const char letter : gap) out += letter == '\n' ? "\n" + blanks(0) : "";
      return out;
    });
    CHECK(tidy(shaken) == wanted);
    std::istringstream lines(wanted);
    for (std::string line; std::getline(lines, line);) {
      if (line.find("//") == std::string::npos) CHECK_MESSAGE(line.size() <= 100, line);
    }
  }
}

TEST_CASE("random comments and line ends keep the tree and every comment, at a fixed point") {
  std::mt19937 random(2);
  for (const std::string& model : sample_models()) {
    for (const unsigned rarity : {2U, 6U, 25U}) {
      int comments = 0;
      int brackets = 0;
      const std::string shaken =
          refilled(model, [&](const syntax::Token& last, const std::string& gap) {
            brackets += last.is("(") || last.is("[") ? 1 : last.is(")") || last.is("]") ? -1 : 0;
            const bool may_break = brackets > 0 || gap.find('\n') != std::string::npos ||
                                   last.is("or") || last.is("=") || last.is("{") || last.is(";");
            const std::vector<std::string> fillers{
                " /*#{}#*/ ",      " //#{}#\n",      "\n/*#{}#*/ ", " ///#{}#\n",
                " /*#{}#\n * x*/", "\n\n//#{}#\n\n", " /*#{}#*/\n", " /*#{}#\n  y*/ "};
            std::string added;
            while (random() % rarity == 0) {
              const std::size_t kind = may_break ? random() % (fillers.size() + 2) : 0;
              added += kind < fillers.size() ? fmt::format(fmt::runtime(fillers[kind]), comments++)
                                             : "\n";
            }
            return added + gap;
          });
      REQUIRE_MESSAGE(tree_of(shaken).has_value(), shaken);
      const std::string once = tidy(shaken);
      CHECK(tree_of(once) == tree_of(shaken));
      CHECK(tidy(once) == once);
      std::size_t at = 0;
      for (int i = 0; i < comments && at != std::string::npos; ++i)
        at = once.find(fmt::format("#{}#", i), at);
      CHECK(at != std::string::npos);
    }
  }
}

}  // namespace
}  // namespace ftm::frontend
