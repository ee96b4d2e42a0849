#pragma once

#include <string>
#include <vector>

#include "editors/lsp/project/analysis.h"

namespace ftm::lsp {

struct Heading {
  const Definition* definition = nullptr;
  std::string name;
  /// Its statement without the name and the block, on one line.
  std::string detail;
  /// With its block.
  ir::Span extent;
  std::vector<Heading> children;
};

/// The declarations of the main file, with their members.
std::vector<Heading> outline_of(Analysis& analysis);

/// Text on one line, cut short if it is long.
std::string abridged(std::string_view text);

}  // namespace ftm::lsp
