#pragma once

#include <optional>
#include <string>
#include <vector>

#include "editors/lsp/project/analysis.h"

namespace ftm::lsp {

struct Suggestion {
  enum class Kind { Declared, Keyword, Function, Argument, Unit, Type, Field, Library };

  Kind kind = Kind::Keyword;
  std::string label;
  std::string detail;
  std::string doc;
  /// What is inserted.
  std::string text;
  /// For `Declared`.
  Role role = Role::Broken;
};

struct Completion {
  /// The word that a suggestion replaces.
  ir::Span word;
  /// The likeliest first. The editor narrows them down to the letters typed.
  std::vector<Suggestion> suggestions;
};

Completion completion_at(Analysis& analysis, std::uint32_t offset);

}  // namespace ftm::lsp
