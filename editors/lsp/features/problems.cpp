#include "editors/lsp/features/problems.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include <fmt/core.h>

#include "frontend/names/library.h"

namespace ftm::lsp {
namespace {

using frontend::Diagnostic;

/// For each imported file, the import of the main file that leads to it.
std::map<ir::FileId, ir::Span> import_lines(const Analysis& analysis) {
  std::map<ir::FileId, ir::Span> lines;
  std::vector<const frontend::Module*> reached{&analysis.main()};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const syntax::File& file = reached[next]->file;
    for (const syntax::Declaration& declaration : file.declarations) {
      const auto* import = declaration.as<syntax::Import>();
      const frontend::Module* module =
          import != nullptr ? imported_by(*import, analysis.program().modules(), analysis.sources())
                            : nullptr;
      if (module == nullptr || module == &analysis.main()) continue;
      const ir::Span line = next == 0 ? import->target : lines.at(file.id);
      if (lines.try_emplace(module->file.id, line).second) reached.push_back(module);
    }
  }
  return lines;
}

/// Shows in the main file an error that lies in another.
Problem echo_of(Project& project, const Analysis& analysis, const Diagnostic& error, ir::Span at) {
  const ir::Span origin = error.primary.span;
  const std::filesystem::path path = analysis.sources().path(origin.file);
  Problem echo = problem_of(project, analysis, error);
  echo.range = range_of(analysis.sources(), at);
  echo.message =
      fmt::format("in `{}`, line {}: {}", path.filename().string(),
                  analysis.sources().position(origin.file, origin.begin).line, echo.message);
  echo.related = {{project.locate(analysis, origin), error.message}};
  return echo;
}

}  // namespace

Problem problem_of(Project& project, const Analysis& analysis, const Diagnostic& diagnostic) {
  Problem problem{range_of(analysis.sources(), diagnostic.primary.span),
                  diagnostic.severity == frontend::Severity::Error,
                  std::string(diagnostic.code->id), diagnostic.message};
  if (!diagnostic.primary.text.empty()) problem.message += "\n" + diagnostic.primary.text;
  for (const std::string& note : diagnostic.notes) problem.message += "\nnote: " + note;
  if (!diagnostic.cure.empty()) problem.message += "\nhelp: " + diagnostic.cure;
  for (const auto& [span, text] : diagnostic.secondary) {
    if (span.known()) problem.related.emplace_back(project.locate(analysis, span), text);
  }
  return problem;
}

std::map<std::string, std::vector<Problem>> problems_of(Project& project, Document& document) {
  const std::shared_ptr<Analysis> analysis = project.analysis(document.uri);
  const frontend::Sources& sources = analysis->sources();
  std::map<std::string, std::vector<Problem>> problems;
  std::vector<Problem>& own = problems[document.uri];
  std::map<ir::FileId, ir::Span> imports = import_lines(*analysis);
  std::set<ir::Span> echoed;
  for (const Diagnostic& diagnostic : analysis->diagnostics()) {
    const ir::FileId file = diagnostic.primary.span.file;
    if (file == 0 || file == analysis->file()) {
      own.push_back(problem_of(project, *analysis, diagnostic));
      continue;
    }
    if (!sources.buffers.contains(analysis->identity(file)) &&
        !frontend::is_library_path(sources.path(file))) {
      problems[project.uri_of(*analysis, file)].push_back(
          problem_of(project, *analysis, diagnostic));
    }
    if (diagnostic.severity != frontend::Severity::Error) continue;
    // The cause may be an argument that this file gives.
    const auto cause = std::ranges::find(diagnostic.secondary, analysis->file(),
                                         [](const frontend::Label& one) { return one.span.file; });
    const bool has_cause = cause != diagnostic.secondary.end();
    const ir::Span at = has_cause ? cause->span : imports[file];
    if (has_cause || echoed.insert(at).second) {
      own.push_back(echo_of(project, *analysis, diagnostic, at));
    }
  }
  return problems;
}

}  // namespace ftm::lsp
