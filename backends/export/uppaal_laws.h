#pragma once

#include <string>

#include "backends/export/names.h"
#include "ir/network.h"

namespace ftm::exports {

/// An UPPAAL expression that draws from the law of a clock. What it needs is added to
/// `declarations`. Throws Inexpressible.
std::string uppaal_draw(const ir::Clock& clock, const ir::Law& law, Identifiers& identifiers,
                        std::string& declarations);

}  // namespace ftm::exports
