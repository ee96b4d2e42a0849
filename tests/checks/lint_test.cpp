#include <algorithm>
#include <array>
#include <random>
#include <set>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "frontend/lint/constancy.h"
#include "frontend/program.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

std::string codes_in(frontend::Program program) {
  program.lint();
  std::string codes;
  for (const frontend::Diagnostic& diagnostic : program.diagnostics().all()) {
    codes += (codes.empty() ? "" : " ") + std::string(diagnostic.code->id);
  }
  return codes;
}

std::string lints_of(const std::string& text) {
  return codes_in(frontend::Program::from_text(text));
}

/// A component with the faults `a` and `b`, these members, and `rest` after it.
std::string pump(const std::string& members, const std::string& rest = "") {
  return "component Pump {\n  fault a ~ exponential(rate: 1e-4 / h)\n"
         "  fault b ~ phases(good: 2 years, worn: 1 year)\n  " +
         members + "\n}\n" + rest;
}

std::string lints_with(const std::string& members, const std::string& rest = "") {
  return lints_of(pump(members, rest));
}

constexpr const char* study = "study risk of Pump { measure life = mttf() }\n";

/// The text after the first fix of its first diagnostic.
std::string fixed(std::string text) {
  frontend::Program program = frontend::Program::from_text(text);
  program.lint();
  const frontend::Edit edit = program.diagnostics().all().at(0).fixes.at(0).edits.at(0);
  return text.replace(edit.span.begin, edit.span.end - edit.span.begin, edit.text);
}

TEST_CASE("each lint's example draws it alone, and the mended form nothing") {
  std::size_t count = 0;
  for (const frontend::Code* code : frontend::all_codes()) {
    if (!code->id.starts_with("W09") || code->bad.empty()) continue;
    INFO(std::string(code->id));
    CHECK(lints_of(std::string(code->bad)) == std::string(code->id));
    CHECK(lints_of(std::string(code->mended)).empty());
    ++count;
  }
  CHECK(count >= 11);
}

TEST_CASE("unused declarations") {
  const std::string top = "fails when a or b\n";
  CHECK(lints_with(top + "gate g = a and b") == "W0901");
  CHECK(lints_with(top + "const k = 2") == "W0901");
  CHECK(lints_with(top + "crew depot: 1") == "W0901");
  CHECK(lints_with(top, "param rate = 1 / h") == "W0901");
  CHECK(lints_of("component C(k = 1) { fault f ~ 1 h; fails when f }") == "W0901");
  CHECK(lints_with(top, "component Car { part p: Pump; part q: Pump; fails when p }") == "W0901");
  CHECK(lints_with(top + "gate g = a and b", "component Car { part p: Pump; fails when p.g }")
            .empty());
  CHECK(lints_with(top + "gate g = a and b", "study s of Pump { measure m = mttf(g) }").empty());
  CHECK(lints_with(top + "const k = 2; task t every 1 year { restore a; restore b to k }").empty());

  const std::string others =
      "component Fan { fault f ~ 1 h; fails when f }\n"
      "policy care for Pump { task t every 1 year { restore all } }\n";
  CHECK(lints_with(top, others).empty());
  CHECK(lints_with(top, others + study) == "W0901 W0901");
}

TEST_CASE("what importers may use is not reported") {
  CHECK(lints_of("const typical = 1e-4 / h\nparam share = 5%").empty());
  const std::string offered = "fails when a or b\n/// For policies.\nalarm trip on a";
  CHECK(lints_with(offered).empty());
  CHECK(lints_with(offered, study) == "W0905");

  const Scratch folder;
  for (const char* name : {".git", "lib", "fleet"})
    std::filesystem::create_directory(folder.path() / name);
  folder.write("lib/pump.ftm",
               pump("fails when a; alarm trip on a; task mend { restore a }", "const k = 2"));
  const auto library = [&] {
    return codes_in(frontend::Program::from_files({folder.path() / "lib/pump.ftm"}));
  };
  CHECK(library() == "W0902 W0905 W0909 W0901");
  folder.write("fleet/car.ftm",
               "import \"../lib/pump.ftm\"\ncomponent Fan { fault f ~ 1 h; fails when f }\n"
               "study s of Fan { measure life = mttf() }");
  CHECK(library().empty());
  folder.write("lib/pump.ftm",
               pump("fails when a or b; task t every 1 year uses depot { restore a }"));
  CHECK(library().empty());
  folder.write("lib/pump.ftm", pump("fails when a or b"));
  CHECK(codes_in(frontend::Program::from_files({folder.path() / "fleet/car.ftm"})) == "W0901");
}

TEST_CASE("a fault matters if something reads it, or it acts on one that matters") {
  CHECK(lints_with("fails when a; task t every 1 year { restore a, b }") == "W0902");
  CHECK(lints_with("fails when a; task t every 1 year { if b is worn { restore all } }").empty());
  CHECK(lints_with("fails when a; accelerate a by b.phase").empty());
  CHECK(lints_with("fails when a; trigger a when b").empty());
  CHECK(lints_with("fails when a; trigger b when a") == "W0902");
  CHECK(lints_with("fails when a; cost 1 EUR / h while b").empty());
  CHECK(lints_with("fault f[3] ~ 1 year; fails when a or b or f[1] or f[2]") == "W0902");
  CHECK(lints_with("fails when a or sealed and b", "param sealed = false").empty());
  CHECK(lints_with("fails when a", "policy p for Pump { task t when b { restore all } }").empty());
}

TEST_CASE("events that can never or will always hold") {
  CHECK(lints_with("fails when a or b is worn and b") == "W0903");
  CHECK(lints_with("fails when b and (a or not a)") == "W0903");
  CHECK(lints_with("fails when count(a, b) > 2") == "W0903");
  CHECK(lints_with("fails when a and b; exclusive a, b") == "W0903");
  CHECK(lints_with("fails when a or b and false") == "W0903");
  CHECK(lints_with("alarm t on a; fails when b or t and not a") == "W0903");
  CHECK(lints_with("alarm t on a spurious 1 / year; fails when b or t and not a").empty());
  // Only the cause is reported, not the gates above it.
  CHECK(lints_with("gate g = a and not a; gate h = g and b; fails when h") == "W0903");
  CHECK(lints_with("fails when count(a, b) > limit", "param limit = 2").empty());
  CHECK(lints_with("gate off = false; fails when a or b and off").empty());
}

/// A formula over `a`, `b` and `c`.
std::string random_event(std::mt19937& random, int depth) {
  const auto inner = [&] { return random_event(random, depth - 1); };
  if (depth == 0) {
    constexpr std::array leaves{"a",     "b",     "c",    "b is worn", "b.phase >= 2",
                                "not a", "not b", "not c"};
    return leaves.at(random() % leaves.size());
  }
  constexpr std::array forms{"({} and {})",
                             "({} or {})",
                             "({} xor {})",
                             "(not {} and {})",
                             "atleast(2, a, {}, {})",
                             "(count({}, {}, c) == 2)",
                             "(count({}, b) < count(c, {}))"};
  const std::string form = forms.at(random() % forms.size());
  const std::string first = inner();
  return fmt::format(fmt::runtime(form), first, inner());
}

/// For each node, its value in each state of the faults `a`, `b` and `c`.
std::vector<std::set<double>> values_in_all_states(const ir::Model& model) {
  std::vector<std::set<double>> seen(model.exprs.size());
  for (int state = 0; state < 12; ++state) {
    const std::array phases{1 + state % 2, 1 + state / 2 % 3, 1 + state / 6};
    std::vector<double> values(seen.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const ir::Node& node = model.exprs[ir::expr_id(i)];
      std::vector<double> operands(node.operands.size());
      std::ranges::transform(node.operands, operands.begin(),
                             [&](ir::ExprId id) { return values[index_of(id)]; });
      if (node.op == ir::Op::Phase) {
        values[i] = phases.at(node.index);
      } else if (node.op == ir::Op::Failed) {
        values[i] = phases.at(node.index) == model.faults[node.index].failed_phase() ? 1 : 0;
      } else {
        values[i] = node.op == ir::Op::PartFailure ? operands[0] : ir::evaluate(node, operands);
      }
      seen[i].insert(values[i]);
    }
  }
  return seen;
}

TEST_CASE("an event is called constant only if it is so in every state") {
  std::mt19937 random(5);
  std::size_t constant = 0;
  std::size_t found = 0;
  for (int round = 0; round < 400; ++round) {
    const std::string text =
        pump("fault c ~ 1 year; fails when " + random_event(random, 1 + round % 4));
    INFO(text);
    const ir::Model model = frontend::Program::from_text(text).model({}).value();
    const frontend::lint::Constancy constancy(model);
    const std::vector<std::set<double>> seen = values_in_all_states(model);
    for (std::size_t i = 2; i < seen.size(); ++i) {
      if (!ir::is_event(model.exprs[ir::expr_id(i)].op)) continue;
      const std::optional<bool> claim = constancy.value(ir::expr_id(i));
      if (claim) CHECK(seen[i] == std::set{*claim ? 1.0 : 0.0});
      constant += seen[i].size() == 1 ? 1 : 0;
      found += claim ? 1 : 0;
    }
  }
  CHECK(constant > 200);
  CHECK(found >= constant * 98 / 100);
}

TEST_CASE("a fault that a policy never restores") {
  const std::string top = "fails when a or b";
  const std::string policies =
      "policy first for Pump { task t when a { restore a } }\n"
      "policy second for Pump { task u when b { restore b } }\n";
  const auto under = [](const std::string& names) {
    return "study s of Pump under " + names + " { measure m = mttf() }";
  };
  CHECK(lints_with(top, policies + under("first, second")) == "W0904 W0904");
  CHECK(lints_with(top, policies + under("first + second")).empty());
  CHECK(lints_with(top, policies).empty());
  CHECK(lints_with(top, "policy idle for Pump { cost 1 EUR / h }\n" + under("idle")).empty());
  CHECK(lints_with(top + "; task own when b { restore b }",
                   "policy p for Pump { task t when a { restore a } }\n" + under("p"))
            .empty());
}

TEST_CASE("tasks that can never act") {
  const std::string top = "fails when a or b\n";
  CHECK(lints_with(top + "task t when b and b is good { restore b }") == "W0906");
  CHECK(lints_with(top + "task t every 1 year { if a and not a { restore a } }") == "W0906");
  CHECK(lints_with(top + "task t every 1 year { }") == "W0906");
  CHECK(lints_with(top + "task t every 1 year takes 2 h offline { }").empty());
  const std::string small = top + "task t every 6 months { restore a }\ntask u every ";
  CHECK(lints_with(small + "3 months replaces t { restore all }") == "W0906");
  CHECK(lints_with(small + "4 months replaces t { restore all }").empty());
  CHECK(lints_with(small + "3 months from 9 months replaces t { restore all }").empty());
  CHECK(lints_with(small + "gap replaces t { restore all }", "param gap = 3 months").empty());
  CHECK(lints_with(top + "task t takes 1 h { do u }; task u takes 1 h { do t }") == "W0909 W0909");
  CHECK(lints_with(top + "task t when a { do u }; task u { restore a }").empty());
}

TEST_CASE("slips of unit") {
  const auto beside = [](const std::string& law) {
    return lints_of(
        "component C { fault a ~ exponential(rate: 3e-5 / h); fault b ~ weibull(shape: 2, scale: 8 "
        "years)\n"
        "fault c ~ " +
        law + "\nfails when a or b or c }");
  };
  for (const char* slip :
       {"rate: 3e-5 / s", "rate: 0.5 / h", "mean: 5 h", "rate: 500 / h", "rate: 3e-5 FIT"}) {
    CHECK_MESSAGE(beside(fmt::format("exponential({})", slip)) == "W0907", std::string(slip));
  }
  for (const char* sound :
       {"rate: 1e-9 / h", "rate: 1 FIT", "rate: 1e-3 / h", "mean: 0.001 years", "mean: 1 day"}) {
    CHECK_MESSAGE(beside(fmt::format("exponential({})", sound)).empty(), std::string(sound));
  }
  CHECK(beside("exponential(mean: 5 h) repair 1 min").empty());
  const std::string item =
      "component Item(r: rate) { fault f ~ exponential(rate: r); fails when f }\n"
      "component Car { part p: Item(1e-4 / h); part q: Item(2e-5 / h); part s: Item(r: wear)\n"
      "fails when any(p, q, s) }\nparam wear = 3e-5 / ";
  CHECK(fixed(item + "year") == item + "h");
}

TEST_CASE("dormancy needs a spare in some instance") {
  const std::string motor = "component Motor { fault f ~ 1 year dormant 0.5; fails when f }\n";
  CHECK(lints_of(motor + "component Car { part m[2]: Motor; fails when all(m) }") == "W0908");
  CHECK(lints_of(motor + "component Car { part m[3]: Motor; fails when spare(m[1], m[2]) or m[3] }")
            .empty());
  CHECK(fixed(motor) == "component Motor { fault f ~ 1 year; fails when f }\n");
}

TEST_CASE("a fix removes a statement and nothing else") {
  const std::string top = "fails when a or b";
  CHECK(fixed(pump(top + "\n  /// Both.\n  gate g = a and\n    b // why", study)) ==
        pump(top, study));
  CHECK(fixed(pump("gate g = a and b; " + top)) == pump(top));
  CHECK(fixed(pump(top + " // ftm: allow W0903")) == pump(top));
  CHECK(fixed(pump(top, "const k = 1")) == pump(top));
}

TEST_CASE("a comment allows one warning on one statement") {
  const std::string top = "fails when a or b\n";
  CHECK(lints_with(top + "gate g = a and b // ftm: allow W0901").empty());
  CHECK(lints_with(top + "// ftm: allow w0901, W0903 because it is a draft\ngate g = a and not a")
            .empty());
  CHECK(lints_with(top + "gate g = a and\n b /* ftm: allow W0901 */").empty());
  CHECK(lints_with(top + "task t {\n restore a\n} // ftm: allow W0909").empty());
  CHECK(lints_with(top + "task t every 1 h offline { restore a } // ftm: allow W0501").empty());
  CHECK(lints_with(top + "gate g = a and b // ftm: allow W0901\ngate k = a xor b") == "W0901");
  CHECK(lints_with(top + "gate g = a and b // ftm: allow W0902") == "W0901 W0911");
  CHECK(lints_with(top + "gate `// ftm: allow W0901` = a and b") == "W0901");
  CHECK(lints_with(top + "gate g = c // ftm: allow E0201") == "W0910 E0201");
  CHECK(lints_with(top + "// ftm: allow") == "W0910");
  CHECK(lints_with(top + "// ftm: a compiler").empty());
}

TEST_CASE("a run heeds allowances too, and has no lints") {
  const Scratch folder;
  const std::string members = "fails when a\ntask t every 1 year offline { restore a }";
  folder.write("loud.ftm", pump(members));
  folder.write("quiet.ftm", pump(members + " // ftm: allow W0501"));
  CHECK(has(shell(folder, "ftm run loud.ftm --measure 'reliability(at: 1 h)'").error, "W0501"));
  CHECK(shell(folder, "ftm run quiet.ftm --measure 'reliability(at: 1 h)'").error.empty());
}

TEST_CASE("all models in the repository pass check --deny-warnings") {
  std::string files;
  for (const char* top : {"examples", "stdlib", "tests", "editors", "docs"}) {
    for (std::filesystem::recursive_directory_iterator entry(top); entry != end(entry); ++entry) {
      const std::filesystem::path& path = entry->path();
      if (path.filename() == "bad" || path.filename() == "node_modules")
        entry.disable_recursion_pending();
      if (path.extension() == ".ftm")
        files += " '" + std::filesystem::absolute(path).string() + "'";
    }
  }
  const Finished done = shell(Scratch(), "ftm check --deny-warnings" + files);
  CHECK_MESSAGE(done.status == 0, done.error);
}

}  // namespace
}  // namespace ftm::test
