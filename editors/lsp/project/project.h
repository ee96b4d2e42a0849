#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "editors/lsp/project/analysis.h"
#include "editors/lsp/project/position.h"

namespace ftm::lsp {

/// A request that cannot be met, with the reason for the user.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Document {
  std::string uri;
  /// Made up for a document that is no file.
  std::string path;
  /// As the editor has it.
  std::string text;
  std::optional<long> version;
  /// Null until it is needed again.
  std::shared_ptr<Analysis> analysis;
  /// Whether the editor has the diagnostics of its present state.
  bool is_published = false;

  void forget() {
    analysis.reset();
    is_published = false;
  }
};

/// The open documents, and the folders around them.
class Project {
 public:
  Project() = default;
  Project(const Project&) = delete;
  ~Project();

  void add_folder(const std::string& uri);
  void remove_folder(const std::string& uri);

  void open(const std::string& uri, std::string text, std::optional<long> version);
  void close(const std::string& uri);
  /// Null unless it is open.
  Document* find(const std::string& uri);
  std::map<std::string, Document>& documents() { return documents_; }

  /// Drops the analyses that a change to this file may outdate.
  void forget(const std::string& path);
  void forget_all();

  /// A file that is not open is read from the disk. Throws Refusal if the URI names none.
  std::shared_ptr<Analysis> analysis(const std::string& uri);
  frontend::Buffers buffers() const;

  /// The paths of the open documents, and of the .ftm files in the folders and beside `path`.
  /// Throws Refusal if there is too much to search.
  std::vector<std::string> models(const std::string& path) const;

  /// As the editor spells it, if the file is open. A library gets a copy on the disk.
  std::string uri_of(const Analysis& analysis, ir::FileId file);
  Location locate(const Analysis& analysis, ir::Span span);
  /// Whether it is a library, or the copy of one.
  bool is_library(const std::string& path) const;

 private:
  std::string copy_of_library(const std::string& path, std::string_view text);

  /// By the path, so that each spelling of a URI finds it.
  std::map<std::string, Document> documents_;
  std::vector<std::string> folders_;
  std::filesystem::path library_copies_;
};

}  // namespace ftm::lsp
