#pragma once

#include <map>
#include <string>
#include <vector>

#include "editors/lsp/project/project.h"

namespace ftm::lsp {

/// The name at the offset. Throws Refusal unless it can be renamed.
const Mention& name_to_rename(const Project& project, Analysis& analysis, std::uint32_t offset);

/// The edits by URI. `wanted` may come with or without backquotes. Throws Refusal unless every name
/// of the project stands for the same afterwards, with no new error.
std::map<std::string, std::vector<TextEdit>> rename(Project& project, Analysis& analysis,
                                                    std::uint32_t offset, std::string wanted);

}  // namespace ftm::lsp
