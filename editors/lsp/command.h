#pragma once

#include "driver/cli/commands.h"

namespace ftm::lsp {

/// `ftm lsp`
driver::Command command();

}  // namespace ftm::lsp
