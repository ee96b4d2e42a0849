#pragma once

#include <optional>
#include <vector>

#include "frontend/elaborate/context.h"

// The tasks and crews of instances: giving them their places, and finding them by name.
namespace ftm::frontend {

void place_duty(const Scope& scope, Instance& instance, const syntax::Member& member);

/// Adds the members of the job's policies that are for the instance's type.
void apply_policies(Context& context, Instance& instance);

enum class Dropped { Skip, Refuse };

/// `inspect` or `door[*].inspect`. Empty after an error.
std::vector<ir::TaskId> find_tasks(const Scope& scope, const syntax::Expr& expr, Dropped dropped);

/// A bare name is that of the nearest crew, in the instance or one that encloses it.
std::optional<ir::CrewId> find_crew(const Scope& scope, const syntax::Expr& expr);

/// Whether the policy, or one that it extends, has a task or counts a label of this name.
bool mentions(const Policy& policy, std::string_view name);

}  // namespace ftm::frontend
