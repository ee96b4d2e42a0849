#pragma once

#include <string_view>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"
#include "frontend/syntax/tree.h"

namespace ftm::frontend {

/// Whether the path ends in `.xml`, `.opsa`, `.dft` or `.json`, in any letter case.
bool is_foreign_tree(std::string_view path);

/// Translates a fault tree, read by `read_source`, into the tree of a .ftm file whose spans point
/// into the originals. Its last component fails with the top event. Only Open-PSA models may have
/// several files. After an error the tree has no declarations.
syntax::File import_tree(const Sources& sources, const std::vector<ir::FileId>& files,
                         Diagnostics& diagnostics);

}  // namespace ftm::frontend
