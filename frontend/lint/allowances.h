#pragma once

#include <vector>

#include "frontend/names/modules.h"

namespace ftm::frontend::lint {

/// The comments `// ftm: allow W0901` of a program. Each silences one kind of warning on one
/// statement: the one that it follows on its line, or else the next.
class Allowances {
 public:
  /// Warns of the comments that it cannot read.
  void read(const Sources& sources, const Modules& modules, Diagnostics& diagnostics);

  /// Drops the warnings that are allowed.
  void apply(Diagnostics& diagnostics);

  /// For after all checks have run: warns of those in the main file that have dropped nothing.
  void warn_of_unused(const Sources& sources, const Module& main, Diagnostics& diagnostics) const;

  struct Entry {
    const Code* code = nullptr;
    /// Warnings that begin within it are allowed.
    ir::Span scope;
    ir::Span word;
    /// What to delete to be rid of it.
    ir::Span removal;
    bool used = false;
  };

 private:
  /// In the order of their scopes, which are equal or apart.
  std::vector<Entry> entries_;
};

}  // namespace ftm::frontend::lint
