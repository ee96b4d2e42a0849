#pragma once

#include <string_view>
#include <vector>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// Gives the place its entry in the model, unless it has one.
ir::PlaceId declare_place(const Scope& scope, const syntax::Place& text, const std::string& doc);

/// The number of its tokens.
Value place_value(const Scope& scope, const syntax::Place& text);

/// Adds all transitions at once, and before other members, whose ranges depend on them.
void emit_transitions(Context& context);

/// The labels that count the firings of the transitions with this name, in all instances.
std::vector<ir::LabelId> transition_labels(Context& context, std::string_view name);

}  // namespace ftm::frontend
