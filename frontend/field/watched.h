#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "frontend/elaborate/job.h"
#include "frontend/field/fleet.h"

// From a sound program to what the monitor needs. Errors go to the workspace's reporter.
namespace ftm::frontend::field {

/// The constants that the main file sees and that are fleets, in order of name.
std::vector<std::shared_ptr<const Fleet>> fleets_of(const Workspace& workspace,
                                                    const std::vector<Setting>& settings);

/// One of a fleet's types, with `coaches` as its length if the fleet names such a parameter.
/// Nothing after an error.
std::optional<WatchedModel> watched_model(const Workspace& workspace, std::vector<Setting> settings,
                                          const Fleet& fleet, const FleetType& type,
                                          std::size_t coaches);

}  // namespace ftm::frontend::field
