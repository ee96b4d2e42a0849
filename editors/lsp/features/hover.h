#pragma once

#include <optional>
#include <string>

#include "editors/lsp/project/analysis.h"

namespace ftm::lsp {

struct Hover {
  ir::Span span;
  std::string markdown;
};

std::optional<Hover> hover_at(Analysis& analysis, std::uint32_t offset);

}  // namespace ftm::lsp
