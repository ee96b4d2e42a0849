#include "editors/lsp/project/project.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <utility>

#include <fmt/core.h>

#include "editors/lsp/project/uri.h"
#include "frontend/names/library.h"
#include "frontend/source/unicode.h"

namespace ftm::lsp {
namespace {

namespace fs = std::filesystem;

/// Files and folders that one request looks at.
constexpr std::size_t most_entries = 200'000;

std::string document_key(const std::string& uri) { return path_of_uri(uri).value_or(uri); }

/// Leaves out what is hidden or cannot be read.
void search_folder(const fs::path& top, bool below_too, std::vector<std::string>& models) {
  std::size_t entries = 0;
  for (std::vector waiting{top}; !waiting.empty();) {
    std::error_code error;
    fs::directory_iterator entry(waiting.back(), error);
    waiting.pop_back();
    for (; !error && entry != fs::directory_iterator(); entry.increment(error)) {
      if (++entries > most_entries) {
        throw Refusal(fmt::format("`{}` has more than {} files to search; open a smaller folder",
                                  top.string(), most_entries));
      }
      const std::string name = frontend::lower_case(entry->path().filename().string());
      std::error_code ignored;
      if (name.starts_with('.')) continue;
      if (name.ends_with(".ftm") && entry->is_regular_file(ignored)) {
        models.push_back(entry->path());
      } else if (below_too && entry->is_directory(ignored) && !entry->is_symlink(ignored)) {
        waiting.push_back(entry->path());
      }
    }
  }
}

}  // namespace

Project::~Project() {
  std::error_code ignored;
  if (!library_copies_.empty()) fs::remove_all(library_copies_, ignored);
}

void Project::add_folder(const std::string& uri) {
  const std::optional<std::string> path = path_of_uri(uri);
  if (path && std::ranges::count(folders_, *path) == 0) folders_.push_back(*path);
}

void Project::remove_folder(const std::string& uri) { std::erase(folders_, document_key(uri)); }

void Project::open(const std::string& uri, std::string text, std::optional<long> version) {
  std::optional<std::string> path = path_of_uri(uri);
  if (!path) {
    // Its imports start from the first folder.
    std::string name = "." + uri + ".ftm";
    std::ranges::replace(name, '/', '_');
    std::error_code ignored;
    path = (folders_.empty() ? fs::current_path(ignored) : fs::path(folders_.front())) / name;
  }
  documents_[document_key(uri)] = {uri, *path, std::move(text), version};
  forget(*path);
}

void Project::close(const std::string& uri) {
  if (const auto closed = documents_.extract(document_key(uri))) forget(closed.mapped().path);
}

Document* Project::find(const std::string& uri) {
  const auto found = documents_.find(document_key(uri));
  return found == documents_.end() ? nullptr : &found->second;
}

void Project::forget(const std::string& path) {
  const std::string identity = frontend::file_identity(path);
  for (auto& [key, document] : documents_) {
    const std::shared_ptr<Analysis>& known = document.analysis;
    // The file may also be the one that an import has missed.
    if (!known || document.path == path || known->reads(identity) || known->lacks_an_import()) {
      document.forget();
    }
  }
}

void Project::forget_all() {
  for (auto& [key, document] : documents_) document.forget();
}

frontend::Buffers Project::buffers() const {
  frontend::Buffers buffers;
  for (const auto& [key, document] : documents_) {
    std::string& text = buffers[frontend::file_identity(document.path)] = document.text;
    // An editor that sends a byte-order mark counts it as a character.
    if (text.starts_with("\xEF\xBB\xBF")) text.replace(0, 3, " ");
  }
  return buffers;
}

std::shared_ptr<Analysis> Project::analysis(const std::string& uri) {
  if (Document* document = find(uri)) {
    if (!document->analysis) {
      document->analysis =
          std::make_shared<Analysis>(document->path, buffers(), Analysis::Lints::On);
    }
    return document->analysis;
  }
  const std::optional<std::string> path = path_of_uri(uri);
  std::error_code ignored;
  if (!path || !fs::is_regular_file(*path, ignored)) {
    throw Refusal(fmt::format("`{}` is neither open nor a file", uri));
  }
  return std::make_shared<Analysis>(*path, buffers());
}

std::vector<std::string> Project::models(const std::string& path) const {
  std::vector<std::string> all{path};
  for (const auto& [key, document] : documents_) all.push_back(document.path);
  for (const std::string& folder : folders_) search_folder(folder, true, all);
  search_folder(fs::path(path).parent_path(), false, all);
  std::map<std::string, std::string> distinct;
  for (const std::string& model : all) distinct.try_emplace(frontend::file_identity(model), model);
  all.clear();
  for (auto& [identity, model] : distinct) all.push_back(std::move(model));
  return all;
}

std::string Project::uri_of(const Analysis& analysis, ir::FileId file) {
  const std::string& path = analysis.sources().path(file);
  if (frontend::is_library_path(path)) {
    return uri_of_path(copy_of_library(path, analysis.sources().text(file)));
  }
  const std::string& identity = analysis.identity(file);
  if (analysis.sources().buffers.contains(identity)) {
    for (const auto& [key, document] : documents_) {
      if (document.path == path || frontend::file_identity(document.path) == identity) {
        return document.uri;
      }
    }
  }
  // After a symbolic link, `..` does not lead back.
  const std::string tidy = fs::path(path).lexically_normal();
  return uri_of_path(tidy == path || frontend::file_identity(tidy) == identity ? tidy : identity);
}

Location Project::locate(const Analysis& analysis, ir::Span span) {
  return {uri_of(analysis, span.file), range_of(analysis.sources(), span)};
}

bool Project::is_library(const std::string& path) const {
  return frontend::is_library_path(path) || fs::path(path).parent_path() == library_copies_;
}

std::string Project::copy_of_library(const std::string& path, std::string_view text) {
  if (library_copies_.empty()) {
    std::error_code ignored;
    std::string folder = fs::temp_directory_path(ignored) / "ftm-std-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr) {
      throw Refusal(fmt::format("cannot make the folder `{}` to show `{}` in", folder, path));
    }
    library_copies_ = frontend::file_identity(folder);
  }
  const fs::path copy = library_copies_ / fs::path(path).filename();
  std::error_code ignored;
  if (!fs::exists(copy, ignored)) {
    std::ofstream(copy, std::ios::binary) << text;
    fs::permissions(copy, fs::perms::owner_read, ignored);
  }
  return copy;
}

}  // namespace ftm::lsp
