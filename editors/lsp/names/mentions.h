#pragma once

#include <vector>

#include "editors/lsp/names/names.h"

namespace ftm::lsp {

/// A name in the text, with what it stands for. One that stands for several things, as the task in
/// `times(inspect)` may, has a mention for each.
struct Mention {
  ir::Span span;
  const Definition* definition = nullptr;

  bool declares() const { return span == definition->span; }
};

/// In the order of their spans, declarations included. Adds phases and labels to `names`.
std::vector<Mention> find_mentions(const frontend::Modules& modules,
                                   const frontend::Sources& sources, Names& names);

/// The file that an import has brought in, or null.
const frontend::Module* imported_by(const syntax::Import& import, const frontend::Modules& modules,
                                    const frontend::Sources& sources);

}  // namespace ftm::lsp
