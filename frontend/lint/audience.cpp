#include "frontend/lint/audience.h"

#include <algorithm>
#include <deque>
#include <filesystem>

#include "frontend/source/read.h"
#include "frontend/source/unicode.h"
#include "frontend/syntax/scan.h"

namespace ftm::frontend::lint {
namespace {

namespace fs = std::filesystem;

bool imports_file(const fs::path& importer, const fs::path& wanted) {
  Sources sources;
  Diagnostics ignored;
  const std::optional<ir::FileId> file = read_source(importer.string(), sources, ignored);
  if (!file || sources.text(*file).find(wanted.filename().string()) == std::string_view::npos) {
    return false;
  }
  const std::vector<syntax::Token> tokens = syntax::scan(sources, *file, ignored);
  for (std::size_t i = 1; i < tokens.size(); ++i) {
    if (!tokens[i - 1].is("import") || tokens[i].kind != syntax::Token::Kind::String) continue;
    const fs::path target = importer.parent_path() / tokens[i].unquoted();
    if (file_identity(target.string()) == wanted.string()) return true;
  }
  return false;
}

/// The top of its git work tree, if it is in one.
std::optional<fs::path> work_tree_of(fs::path folder) {
  for (std::error_code ignored; !fs::exists(folder / ".git", ignored);) {
    if (folder == folder.parent_path()) return std::nullopt;
    folder = folder.parent_path();
  }
  return folder;
}

/// Searches the file's folder, and then those around it: up to the top of the work tree, or else
/// to the next one up.
bool has_importer(const fs::path& file) {
  constexpr std::size_t most_entries = 20'000;
  const fs::path top = work_tree_of(file.parent_path()).value_or(file.parent_path().parent_path());
  std::size_t entries = 0;
  for (fs::path searched = file; searched != top; searched = searched.parent_path()) {
    for (std::deque folders{searched.parent_path()}; !folders.empty(); folders.pop_front()) {
      std::error_code error;
      std::error_code ignored;
      for (fs::directory_iterator entry(folders.front(), error); !error && entry != end(entry);
           entry.increment(error)) {
        if (++entries > most_entries) return false;
        const fs::path& path = entry->path();
        const std::string name = path.filename().string();
        if (path == searched || name.starts_with('.') || name == "node_modules") continue;
        if (!entry->is_symlink(ignored) && entry->is_directory(ignored)) {
          folders.push_back(path);
        } else if (lower_case(name).ends_with(".ftm") && entry->is_regular_file(ignored) &&
                   imports_file(path, file)) {
          return true;
        }
      }
    }
  }
  return false;
}

}  // namespace

bool Audience::is_library() {
  if (is_library_) return *is_library_;
  const bool has_components =
      std::ranges::any_of(module_.file.declarations, [](const syntax::Declaration& declaration) {
        return declaration.as<syntax::Component>() != nullptr;
      });
  const fs::path file = file_identity(sources_.path(module_.file.id));
  std::error_code ignored;
  is_library_ = (!has_components && !has_studies()) ||
                (file.is_absolute() && fs::is_regular_file(file, ignored) && has_importer(file));
  return *is_library_;
}

}  // namespace ftm::frontend::lint
