#include "frontend/names/modules.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "frontend/importers/import.h"
#include "frontend/limits.h"
#include "frontend/names/library.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/read.h"
#include "frontend/syntax/parse.h"

namespace ftm::frontend {
namespace {

constexpr std::array all_spaces{Space::Value, Space::Type, Space::Policy};

Symbols& symbols_in(Module& module, Space space) {
  return module.spaces[static_cast<std::size_t>(space)];
}

/// The same for every spelling of a path.
std::string identity_of(const std::string& path) {
  std::error_code error;
  const auto whole =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? path : whole.string();
}

/// Gives the symbol that it clashes with, if any. A broken declaration yields to a sound one.
const Symbol* enter(Symbols& symbols, std::string_view name, const Symbol& symbol) {
  const auto [entry, is_new] = symbols.try_emplace(name, symbol);
  Symbol& earlier = entry->second;
  if (is_new || earlier.declaration == symbol.declaration) return nullptr;
  if (symbol.imported != nullptr && symbol.imported == earlier.imported) return nullptr;
  if (symbol.declaration->as<syntax::Broken>() != nullptr) return nullptr;
  if (earlier.declaration->as<syntax::Broken>() == nullptr) return &earlier;
  earlier = symbol;
  return nullptr;
}

void declare_name(Module& module, Space space, const syntax::Name& name, Symbol symbol,
                  Reporter& reporter) {
  symbol.span = name.span;
  symbol.home = &module;
  if (const Symbol* earlier = enter(symbols_in(module, space), name.text, symbol)) {
    reporter.add(name_clash(name.text, name.span, earlier->span));
  }
}

void report_unknown(const Module& module, Space space, const syntax::Name& name,
                    Reporter& reporter) {
  constexpr std::array nouns{"parameter", "component", "policy"};
  if (module.incomplete) return;
  std::vector<std::string_view> known;
  if (reporter.may_search(codes::unknown_name, name.span, module.symbols(space).size())) {
    known = keys_of(module.symbols(space));
  }
  reporter.add(
      codes::unknown_name, name.span,
      fmt::format("there is no {} `{}`", nouns[static_cast<std::size_t>(space)], name.text),
      suggestion(name.text, known,
                 space == Space::Value
                     ? fmt::format("declare `param {} = ...` outside the components", name.text)
                     : "declare it, or import the file that does"));
}

}  // namespace

const Symbol* Module::find(Space space, std::string_view name) const {
  const auto found = symbols(space).find(name);
  return found == symbols(space).end() ? nullptr : &found->second;
}

const Symbol* resolve(const Module& module, Space space, const syntax::Path& path,
                      Reporter& reporter) {
  const Module* within = &module;
  for (std::size_t i = 0; i + 1 < path.names.size(); ++i) {
    const syntax::Name& name = path.names[i];
    const Symbol* alias = within->find(Space::Value, name.text);
    if (alias == nullptr || alias->imported == nullptr) {
      const bool is_wrong = alias == nullptr
                                ? !within->incomplete
                                : alias->declaration->as<syntax::Constant>() != nullptr;
      if (is_wrong) {
        reporter.add(codes::unknown_name, name.span,
                     fmt::format("no file is imported as `{}`", name.text),
                     fmt::format("add `import \"FILE.ftm\" as {}`", name.text));
      }
      return nullptr;
    }
    within = alias->imported;
  }
  const Symbol* symbol = within->find(space, path.names.back().text);
  if (symbol == nullptr) report_unknown(*within, space, path.names.back(), reporter);
  return symbol == nullptr || symbol->declaration->as<syntax::Broken>() != nullptr ? nullptr
                                                                                   : symbol;
}

std::string to_string(const syntax::Path& path) {
  std::string text;
  for (const syntax::Name& name : path.names) text += (text.empty() ? "" : ".") + name.text;
  return text;
}

bool hides_a_name(const syntax::Broken& broken) {
  constexpr auto nameless = std::to_array<std::string_view>(
      {"fails", "accelerate", "trigger", "sequence", "exclusive", "common", "cost", "usage", "drop",
       "require", "vary", "study"});
  if (broken.keyword == "import") return true;
  return !broken.name && std::ranges::find(nameless, broken.keyword) == nameless.end();
}

syntax::File read_tree(const Sources& sources, const std::vector<ir::FileId>& files,
                       Diagnostics& diagnostics) {
  if (!is_foreign_tree(sources.path(files.front()))) {
    return syntax::parse_file(sources, files.front(), diagnostics);
  }
  syntax::File tree = import_tree(sources, files, diagnostics);
  tree.id = files.front();
  return tree;
}

void Modules::load(syntax::File main) { add(std::move(main)); }

const Module& Modules::add(syntax::File file) {
  Module& module = modules_.emplace_back();
  module.file = std::move(file);
  if (module.file.id != 0) by_path_[identity_of(sources_.path(module.file.id))] = &module;
  loading_.push_back(&module);
  for (const syntax::Declaration& declaration : module.file.declarations) {
    if (declaration.as<syntax::Import>() != nullptr) include(module, declaration);
  }
  loading_.pop_back();
  for (const syntax::Declaration& declaration : module.file.declarations) {
    declare(module, declaration);
  }
  std::map<std::string_view, ir::Span> studies;
  for (const syntax::Study* study : module.studies) {
    const auto [first, is_new] = studies.emplace(study->name.text, study->name.span);
    if (!is_new) reporter_.add(name_clash(study->name.text, study->name.span, first->second));
  }
  return module;
}

void Modules::declare(Module& module, const syntax::Declaration& declaration) {
  const auto name_it = [&](Space space, const syntax::Name& name) {
    declare_name(module, space, name, {.declaration = &declaration}, reporter_);
  };
  if (const auto* constant = declaration.as<syntax::Constant>()) {
    name_it(Space::Value, constant->name);
  } else if (const auto* log = declaration.as<syntax::Log>()) {
    name_it(Space::Value, log->name);
  } else if (const auto* component = declaration.as<syntax::Component>()) {
    name_it(Space::Type, component->name);
  } else if (const auto* policy = declaration.as<syntax::Policy>()) {
    name_it(Space::Policy, policy->name);
  } else if (const auto* study = declaration.as<syntax::Study>()) {
    module.studies.push_back(study);
  } else if (const auto* broken = declaration.as<syntax::Broken>()) {
    module.incomplete = module.incomplete || hides_a_name(*broken);
    if (!broken->name) return;
    for (const Space space : all_spaces) name_it(space, *broken->name);
  }
}

void Modules::include(Module& module, const syntax::Declaration& declaration) {
  const syntax::Import& import = *declaration.as<syntax::Import>();
  const Module* imported = read(module, import);
  if (import.alias) {
    declare_name(module, Space::Value, *import.alias,
                 {.declaration = &declaration, .imported = imported}, reporter_);
    return;
  }
  module.incomplete = module.incomplete || imported == nullptr || imported->incomplete;
  if (imported == nullptr) return;
  std::map<std::string_view, std::pair<ir::Span, ir::Span>> clashes;
  for (const Space space : all_spaces) {
    for (const auto& [name, symbol] : imported->symbols(space)) {
      if (const Symbol* earlier = enter(symbols_in(module, space), name, symbol)) {
        clashes[name] = {earlier->span, symbol.span};
      }
    }
  }
  if (clashes.empty()) return;
  const auto& [name, places] = *clashes.begin();
  reporter_.add(Diagnostic(codes::duplicate_name, import.target,
                           fmt::format("this import brings in a second `{}`", name))
                    .also(places.first, "first declared here")
                    .also(places.second, "declared again here")
                    .cured("add `as NAME` to the import, and write `NAME.` before its names"));
}

const Module* Modules::read(const Module& importer, const syntax::Import& import) {
  if (!import.module.empty()) return read_from_library(import);
  const std::string path =
      (std::filesystem::path(sources_.path(importer.file.id)).parent_path() / import.file).string();
  if (const auto known = by_path_.find(identity_of(path)); known != by_path_.end()) {
    return closes_circle(*known->second, import.target) ? nullptr : known->second;
  }
  if (loading_.size() > limits::nesting) {
    reporter_.add(codes::past_limit, import.target,
                  fmt::format("imports are nested more than {} deep", limits::nesting),
                  "import the files side by side");
    return nullptr;
  }
  const std::optional<ir::FileId> file = read_source(path, sources_, diagnostics_, import.target);
  if (!file) return nullptr;
  const std::size_t errors = diagnostics_.errors_reported();
  syntax::File tree = read_tree(sources_, {*file}, diagnostics_);
  if (tree.declarations.empty() && diagnostics_.errors_reported() > errors) return nullptr;
  return &add(std::move(tree));
}

const Module* Modules::read_from_library(const syntax::Import& import) {
  const std::string name = to_string({.names = import.module});
  const LibraryModule* wanted = find_in_library(name);
  if (wanted == nullptr) {
    reporter_.add(codes::no_library, import.target, fmt::format("there is no library `{}`", name),
                  name.starts_with("std") ? library_hint(name)
                                          : fmt::format("for a file of your own, write `import "
                                                        "\"{}.ftm\"`",
                                                        name));
    return nullptr;
  }
  const std::string path = wanted->path();
  if (const auto known = by_path_.find(identity_of(path)); known != by_path_.end()) {
    return known->second;
  }
  const ir::FileId file = sources_.add(path, std::string(wanted->text));
  return &add(syntax::parse_file(sources_, file, diagnostics_));
}

bool Modules::closes_circle(const Module& imported, ir::Span span) {
  std::vector<std::string_view> circle;
  for (auto at = std::ranges::find(loading_, &imported); at != loading_.end(); ++at) {
    circle.emplace_back(sources_.path((*at)->file.id));
  }
  if (circle.empty()) return false;
  reporter_.add(Diagnostic(codes::circular_import, span, "a file imports itself")
                    .noted(circle_text(circle))
                    .cured("move what the files share into a file that imports none of them"));
  return true;
}

}  // namespace ftm::frontend
