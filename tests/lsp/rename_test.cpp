#include "editors/lsp/features/rename.h"

#include <random>
#include <set>

#include <fmt/core.h>

#include "editors/lsp/features/references.h"
#include "frontend/source/render.h"
#include "ir/print.h"
#include "tests/lsp/editing.h"
#include "tests/support/random_model.h"

namespace ftm::lsp {
namespace {

/// Every scenario as it is elaborated, with the names of its measures.
std::string elaborated(const std::string& path, const frontend::Buffers& buffers,
                       const frontend::Request& request) {
  frontend::Program program = frontend::Program::from_buffers(path, buffers);
  std::optional<frontend::Scenarios> scenarios = program.select(request);
  REQUIRE_MESSAGE(scenarios.has_value(),
                  render_text(program.diagnostics().all(), program.sources()));
  std::string text;
  for (std::size_t i = 0; i < scenarios->size(); ++i) {
    const ir::Scenario scenario = scenarios->make(i).value();
    text += ir::to_string(scenario.model);
    for (const ir::Variant& variant : scenario.variants) text += ir::to_string(variant.model);
    for (const ir::Measure& measure : scenario.measures) text += measure.name + "\n";
  }
  return text;
}

/// Renames at a place, and elaborates `main` before and after.
void check_rename(Editing& editing, const std::string& main, const std::string& file, ir::Span at) {
  const std::string fresh = "zq9";
  const std::shared_ptr<Analysis> analysis = editing.project.analysis(editing.uri(file));
  const std::string old(analysis->mentions_at(at.begin).front().definition->name);
  INFO(old, " in ", file, " at ", at.begin);
  frontend::Buffers buffers;
  for (const auto& [uri, edits] : rename(editing.project, *analysis, at.begin, fresh)) {
    const std::string path = path_of_uri(uri).value();
    buffers[frontend::file_identity(path)] = edited(test::read_file(path), edits);
  }
  REQUIRE_FALSE(buffers.empty());
  const std::string path = editing.folder.path() / main;
  std::string after = elaborated(path, buffers, {});
  for (std::size_t next = 0; (next = after.find(fresh, next)) != std::string::npos;) {
    after.replace(next, fresh.size(), old);
  }
  CHECK(after == elaborated(path, {}, {}));
}

std::vector<ir::Span> renameable_in(Analysis& analysis, bool only_declarations) {
  std::vector<ir::Span> spans;
  for (const Mention& mention : analysis.mentions()) {
    const Role role = mention.definition->role;
    if (mention.span.file != analysis.file() || role == Role::File || role == Role::Failure)
      continue;
    if (mention.declares() || !only_declarations) spans.push_back(mention.span);
  }
  return spans;
}

std::string refusal_of(Editing& editing, const std::string& name) {
  try {
    rename(editing.project, *editing.analysis, editing.offset, name);
  } catch (const Refusal& refusal) {
    return refusal.what();
  }
  return "no refusal";
}

std::string renamed(Editing& editing, const std::string& text, const std::string& name) {
  Analysis& analysis = editing.type(text);
  return edited(std::string(analysis.text()),
                rename(editing.project, analysis, editing.offset, name)[editing.uri("draft.ftm")]);
}

TEST_CASE("renaming any declaration of a project leaves its models the same but for the name") {
  Editing editing;
  std::size_t count = 0;
  for (const char* file : {"fleet.ftm", "lib/cars.ftm", "lib/doors.ftm"}) {
    for (const ir::Span span : renameable_in(editing.go_to(file, ""), true)) {
      check_rename(editing, "fleet.ftm", file, span);
      ++count;
    }
  }
  CHECK(count > 45);
}

TEST_CASE("so does renaming from a random use in a random model") {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    Editing editing;
    const tests::RandomModel model = tests::RandomModelWriter(seed, {}).write();
    std::string text = model.text + "study all of System under care {\n";
    for (std::size_t i = 0; i < model.measures.size(); ++i) {
      text += fmt::format("  measure m{} = {}\n", i, model.measures[i]);
    }
    editing.folder.write("random.ftm", text + "}\n");
    const std::vector<ir::Span> spans = renameable_in(editing.go_to("random.ftm", ""), false);
    std::mt19937_64 random(seed);
    for (int i = 0; i < 8; ++i) {
      check_rename(editing, "random.ftm", "random.ftm", spans[random() % spans.size()]);
    }
  }
}

TEST_CASE("references reach importers, and keep namesakes apart") {
  Editing editing;
  const auto places = [&](const std::string& file, const std::string& words) {
    Analysis& analysis = editing.go_to(file, words);
    std::string list;
    const References found =
        find_references(editing.project, analysis, analysis.mentions_at(editing.offset).front());
    for (const auto& [model, span, declares] : found.all) {
      const Location place = editing.project.locate(*model, span);
      list += fmt::format("{}:{}{} ", place.uri.substr(place.uri.rfind('/') + 1),
                          place.range.start.line + 1, declares ? "!" : "");
    }
    return list;
  };
  CHECK(places("lib/doors.ftm", "interval") ==
        "fleet.ftm:20 fleet.ftm:24 doors.ftm:4! doors.ftm:21 doors.ftm:23 ");
  CHECK(places("fleet.ftm", "length: 3") == "fleet.ftm:4! fleet.ftm:9 fleet.ftm:28 ");
  CHECK(places("lib/doors.ftm", "inspect every") ==
        "fleet.ftm:20! fleet.ftm:26 doors.ftm:21! doors.ftm:23 ");
  CHECK(places("lib/cars.ftm", "h ~") == "cars.ftm:8! cars.ftm:10 ");
  CHECK(places("lib/cars.ftm", "doors = 2") == "fleet.ftm:9 cars.ftm:4! cars.ftm:9 ");
  CHECK(places("fleet.ftm", "depot") == "fleet.ftm:11! fleet.ftm:35 ");
}

TEST_CASE("columns and the words of arguments are no names of the model") {
  Editing editing;
  const auto with_names = [](const char* declared, const char* used) {
    return fmt::format(
        "const {} = 1\nlog l from \"a\" {{ unit = part; keep when part == {}; offset = {} * h }}\n"
        "study s of A {{ measure m = cost(within: {} * h, by: part) }}\ncomponent A {{}}",
        declared, used, used, used);
  };
  CHECK(renamed(editing, with_names("|part", "part"), "x") == with_names("x", "x"));
  CHECK(renamed(editing, "train T(|n = 2) {}\nconst n = 1; const f = fleet(T(n: n), length: n)",
                "k") == "train T(k = 2) {}\nconst n = 1; const f = fleet(T(k: n), length: k)");
  CHECK(has(renamed(editing,
                    "component A { place p = 1; transition |p: p -> ~ 1 h }\n"
                    "study s of A { measure m = times(p, within: 1 h) }",
                    "go"),
            "go: p -> ~ 1 h }\nstudy s of A { measure m = times(go,"));
}

TEST_CASE("a new name gets the quotes that it needs") {
  Editing editing;
  CHECK(renamed(editing, "const |a = 1; const b = a", "RK-BB 1") ==
        "const `RK-BB 1` = 1; const b = `RK-BB 1`");
  CHECK(renamed(editing, "const `a |b` = 1; const b = `a b`", "`Tür`") ==
        "const Tür = 1; const b = Tür");
  CHECK(renamed(editing, "const a| = 1", "when") == "const `when` = 1");
  CHECK(renamed(editing, "const a| = 1", "x`y") == "const `x``y` = 1");
  CHECK(
      has(renamed(editing, "component A { fault |f ~ 1 h; task t every 1 h { restore f } }", "all"),
          "restore `all`"));
}

TEST_CASE("a rename that would clash, capture or miss is refused") {
  Editing editing;
  editing.go_to("lib/doors.ftm", "controller ~");
  CHECK(has(refusal_of(editing, "drive"), "declared twice"));
  CHECK(has(refusal_of(editing, "failed"), "would change what `failed` stands for"));
  CHECK(has(refusal_of(editing, " "), "empty"));
  CHECK(has(refusal_of(editing, "a\nb"), "line end"));
  editing.go_to("lib/doors.ftm", "ageing =");
  CHECK(has(refusal_of(editing, "length"), "fleet.ftm"));
  editing.type("const |a = 2 h; const b = 1 / h");
  CHECK(has(refusal_of(editing, "h"), "would change what `h` stands for"));
  editing.type("const a = 1 h; component C { const |b = 2 h; fault f ~ a }");
  CHECK(has(refusal_of(editing, "a"), "would change"));
  editing.type("component C { task t every 1 h { count |x; count y } }");
  CHECK(has(refusal_of(editing, "y"), "would change"));
  editing.type("const |a = 1\nconst b = (a +");
  CHECK(has(refusal_of(editing, "c"), "mend the syntax error at draft.ftm:2"));
  editing.type("const a = |exp(1)");
  CHECK(has(refusal_of(editing, "c"), "only a name"));
}

TEST_CASE("the standard library can be visited, but not renamed") {
  Editing editing;
  Analysis& analysis = editing.type("import std.|doors");
  const std::string uri = find_definitions(editing.project, analysis, editing.offset).at(0).uri;
  CHECK(test::read_file(path_of_uri(uri).value()) == test::read_file("stdlib/doors.ftm"));

  editing.analysis = editing.project.analysis(uri);
  const Definition& type = *editing.analysis->names().all(Role::Component).at(0);
  editing.offset = type.span.begin;
  CHECK(has(refusal_of(editing, "Mine"), "standard library"));
  editing.type(fmt::format("import std.doors\ncomponent C {{ part p: |{} }}", type.name));
  CHECK(has(refusal_of(editing, "Mine"), "standard library"));
}

}  // namespace
}  // namespace ftm::lsp
