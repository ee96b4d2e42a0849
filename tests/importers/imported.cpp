#include "tests/importers/imported.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "frontend/importers/import.h"
#include "frontend/program.h"
#include "frontend/source/codes/formats.h"
#include "frontend/source/render.h"
#include "frontend/syntax/print.h"
#include "ir/print.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

std::string model_text(const std::string& text, const std::string& path) {
  auto program = frontend::Program::from_text(text, path);
  const auto model = program.model({});
  INFO(render_text(program.diagnostics().all(), program.sources()));
  REQUIRE(model);
  return ir::to_string(*model);
}

TEST_CASE("the examples of the registry draw their code, and their mended forms nothing") {
  for (const frontend::Code* code : frontend::codes::formats_family()) {
    const std::string ending(code->extension);
    const std::string found = complaints(ending, std::string(code->bad));
    INFO(found);
    CHECK(found.starts_with(code->id));
    CHECK(!has(found, "\n"));
    CHECK(complaints(ending, std::string(code->mended)) == "");
  }
}

TEST_CASE("the ending of a name tells the format") {
  CHECK(frontend::is_foreign_tree("trees/PUMP.XML"));
  CHECK(!frontend::is_foreign_tree("a.dft/pump.ftm"));
}

}  // namespace

std::string imported(const std::string& ending, const std::string& text) {
  const std::string path = "tree." + ending;
  const std::string original = model_text(text, path);
  frontend::Sources sources;
  frontend::Diagnostics diagnostics;
  std::string tidy = print(import_tree(sources, {sources.add(path, text)}, diagnostics));
  INFO(tidy);
  CHECK(model_text(tidy, "tree.ftm") == original);
  return tidy;
}

std::string complaints(const std::string& ending, const std::string& text) {
  auto program = frontend::Program::from_text(text, "tree." + ending);
  if (!program.diagnostics().has_errors()) program.model({});
  std::string lines;
  for (const frontend::Diagnostic& found : program.diagnostics().all()) {
    const auto [line, column] =
        program.sources().position(found.primary.span.file, found.primary.span.begin);
    lines += fmt::format("{}{} {}:{} {}", lines.empty() ? "" : "\n", found.code->id, line, column,
                         found.message);
  }
  return lines;
}

double answer(const std::string& ending, const std::string& text, const std::string& measure,
              const std::string& flags) {
  const Scratch folder;
  folder.write("tree." + ending, text);
  const Finished run = shell(folder, fmt::format("ftm run tree.{} --format json --measure '{}' {}",
                                                 ending, measure, flags));
  INFO(run.error);
  REQUIRE(run.status == 0);
  const std::string key = "\"value\":";
  return std::stod(run.out.substr(run.out.find(key) + key.size()));
}

}  // namespace ftm::test
