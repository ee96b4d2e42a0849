#pragma once

#include <optional>

#include "backends/jit/frame.h"

namespace ftm::jit {

/// Executes the block, and marks the rules and updates that it may have affected, except for the
/// rule whose body it is.
void execute(const Frame& frame, const ir::Block& block, std::optional<std::size_t> own_rule = {});

/// Fires the rule if its guard holds.
void try_rule(const Frame& frame, std::size_t rule);

/// Makes the timer forget its time.
void restart(const Frame& frame, ir::ClockId timer);

}  // namespace ftm::jit
