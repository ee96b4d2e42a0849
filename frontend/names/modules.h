#pragma once

#include <array>
#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontend/names/reporter.h"
#include "frontend/source/sources.h"
#include "frontend/syntax/tree.h"

namespace ftm::frontend {

struct Module;

/// Each has names of its own, as the syntax always tells which is meant. `import ... as` declares
/// a value.
enum class Space { Value, Type, Policy };

struct Symbol {
  /// May be `Broken`.
  const syntax::Declaration* declaration = nullptr;
  ir::Span span;
  const Module* home = nullptr;
  /// For `import ... as`, unless the import failed.
  const Module* imported = nullptr;
};

using Symbols = std::unordered_map<std::string_view, Symbol>;

/// A file, with the names that it declares and imports.
struct Module {
  syntax::File file;
  std::array<Symbols, 3> spaces;
  std::vector<const syntax::Study*> studies;
  /// After a failed import or a syntax error, a name that is missing may well be declared.
  bool incomplete = false;

  const Symbols& symbols(Space space) const { return spaces[static_cast<std::size_t>(space)]; }
  const Symbol* find(Space space, std::string_view name) const;
};

/// Null after an error, which is reported unless it follows from an earlier one.
const Symbol* resolve(const Module& module, Space space, const syntax::Path& path,
                      Reporter& reporter);

/// `doors.Door`
std::string to_string(const syntax::Path& path);

/// Whether the statement may have been meant to declare a name that the parser could not tell.
bool hides_a_name(const syntax::Broken& broken);

/// The main file and all that it imports.
class Modules {
 public:
  Modules(Sources& sources, Diagnostics& diagnostics, Reporter& reporter)
      : sources_(sources), diagnostics_(diagnostics), reporter_(reporter) {}

  /// Call it once. Reads the files that this one imports.
  void load(syntax::File main);

  const Module& main() const { return modules_.front(); }
  const std::deque<Module>& all() const { return modules_; }

 private:
  const Module& add(syntax::File file);
  void declare(Module& module, const syntax::Declaration& declaration);
  void include(Module& module, const syntax::Declaration& declaration);
  const Module* read(const Module& importer, const syntax::Import& import);
  const Module* read_from_library(const syntax::Import& import);
  bool closes_circle(const Module& imported, ir::Span span);

  Sources& sources_;
  Diagnostics& diagnostics_;
  Reporter& reporter_;
  std::deque<Module> modules_;
  std::map<std::string, const Module*> by_path_;
  /// Each imports the next.
  std::vector<const Module*> loading_;
};

/// Parses the file or, if it is in another format, translates it.
syntax::File read_tree(const Sources& sources, const std::vector<ir::FileId>& files,
                       Diagnostics& diagnostics);

}  // namespace ftm::frontend
