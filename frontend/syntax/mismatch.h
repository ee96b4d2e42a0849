#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "frontend/syntax/layout.h"
#include "frontend/syntax/words.h"

namespace ftm::frontend::syntax {

/// Where a phrase leaves the grammar.
struct Mismatch {
  /// The index of the token; one past the last for the phrase's end.
  std::size_t at = 0;
  /// All that could stand there: keywords, signs, the grammar's names of tokens, and `EOF`.
  std::vector<std::string> expected;
};

/// Puts it in the user's terms. `end` is where an empty phrase stands.
Diagnostic explain(const Mismatch& mismatch, const Phrase& phrase, Home home, ir::Span end);

Diagnostic too_deep(ir::Span span);

}  // namespace ftm::frontend::syntax
