#pragma once

#include <compare>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "editors/lsp/project/project.h"

namespace ftm::lsp {

/// The start of a name, the same in each analysis that reads its file.
struct Spot {
  std::string file;
  std::uint32_t offset = 0;
  auto operator<=>(const Spot&) const = default;
};

inline Spot spot_of(const Analysis& analysis, ir::Span span) {
  return {analysis.identity(span.file), span.begin};
}

struct Reference {
  Analysis* analysis = nullptr;
  ir::Span span;
  bool declares = false;
};

/// All that must keep one spelling: a declaration and its uses, and also the tasks that override a
/// task, or that one `times(...)` counts together with it.
struct References {
  /// Of each model of the project that has a reference or imports one.
  std::vector<std::shared_ptr<Analysis>> analyses;
  /// Each place once, in order.
  std::vector<Reference> all;
};

/// Throws Refusal.
References find_references(Project& project, Analysis& analysis, const Mention& mention);

/// The declarations that the name at the offset stands for.
std::vector<Location> find_definitions(Project& project, Analysis& analysis, std::uint32_t offset);

}  // namespace ftm::lsp
