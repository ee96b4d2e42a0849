#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "editors/lsp/project/project.h"

namespace ftm::lsp {

/// A diagnostic as an editor shows it.
struct Problem {
  Range range;
  bool is_error = true;
  std::string code;
  /// With its label, notes and cure.
  std::string message;
  std::vector<std::pair<Location, std::string>> related;
  bool operator==(const Problem&) const = default;
};

Problem problem_of(Project& project, const Analysis& analysis,
                   const frontend::Diagnostic& diagnostic);

/// By URI: those of each open document, and those that it finds in files that are not open. An
/// error in an imported file is also shown in the importer.
std::map<std::string, std::vector<Problem>> problems_of(Project& project, Document& document);

}  // namespace ftm::lsp
