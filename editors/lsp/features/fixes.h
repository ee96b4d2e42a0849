#pragma once

#include <vector>

#include "editors/lsp/project/analysis.h"

namespace ftm::lsp {

/// The fixes that a diagnostic of the main file carries, or those that the advice of an error
/// spells out. Each of the latter is tried first, and offered only if it ends the diagnostic.
std::vector<frontend::Fix> fixes_for(Analysis& analysis, const frontend::Diagnostic& diagnostic);

}  // namespace ftm::lsp
