#pragma once

#include <vector>

#include "frontend/importers/draft.h"
#include "frontend/source/sources.h"

// The fault tree layer of the Open-PSA Model Exchange Format.
namespace ftm::frontend::importers::openpsa {

syntax::File translate(const Sources& sources, const std::vector<ir::FileId>& files, Draft& draft);

}  // namespace ftm::frontend::importers::openpsa
