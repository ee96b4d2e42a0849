#include "editors/lsp/project/analysis.h"

#include <algorithm>
#include <utility>

#include "frontend/elaborate/job.h"
#include "frontend/importers/import.h"
#include "frontend/names/library.h"
#include "frontend/syntax/layout.h"

namespace ftm::lsp {

Analysis::Analysis(const std::string& path, frontend::Buffers buffers, Lints lints)
    : program_(frontend::Program::from_buffers(path, std::move(buffers))), lints_(lints) {
  for (ir::FileId file = 1; file <= sources().count(); ++file) {
    const std::string& source = sources().path(file);
    identities_.push_back(frontend::is_library_path(source) ? source
                                                            : frontend::file_identity(source));
  }
}

bool Analysis::is_ftm(ir::FileId file) const {
  return file != 0 && !frontend::is_foreign_tree(sources().path(file));
}

bool Analysis::reads(const std::string& identity) const {
  return std::ranges::find(identities_, identity) != identities_.end();
}

bool Analysis::lacks_an_import() const {
  const frontend::Modules& modules = program_.modules();
  for (const frontend::Module& module : modules.all()) {
    for (const syntax::Declaration& declaration : module.file.declarations) {
      const auto* import = declaration.as<syntax::Import>();
      if (import != nullptr && imported_by(*import, modules, sources()) == nullptr) return true;
    }
  }
  return false;
}

const std::vector<frontend::Diagnostic>& Analysis::diagnostics() {
  if (!diagnostics_) {
    lints_ == Lints::On ? program_.lint() : program_.check();
    diagnostics_ = program_.diagnostics().take();
  }
  return *diagnostics_;
}

const Names& Analysis::names() {
  if (!names_) {
    names_ = std::make_unique<Names>(program_.modules(), program_.workspace().catalogue);
    mentions_ = find_mentions(program_.modules(), sources(), *names_);
  }
  return *names_;
}

const std::vector<Mention>& Analysis::mentions() {
  names();
  return mentions_;
}

std::span<const Mention> Analysis::mentions_at(std::uint32_t offset) {
  if (!is_ftm(file())) return {};
  const std::vector<Mention>& all = mentions();
  const auto after =
      std::ranges::lower_bound(all, ir::Span{file(), offset + 1, 0}, {}, &Mention::span);
  if (after == all.begin()) return {};
  const ir::Span span = (after - 1)->span;
  if (span.file != file() || span.end < offset) return {};
  return {std::ranges::lower_bound(all, span, {}, &Mention::span), after};
}

const std::vector<syntax::Token>& Analysis::tokens() {
  if (!tokens_) {
    frontend::Diagnostics repeated;
    tokens_ = is_ftm(file())
                  ? syntax::pair_braces(syntax::scan(sources(), file(), repeated), repeated)
                  : std::vector<syntax::Token>();
  }
  return *tokens_;
}

}  // namespace ftm::lsp
