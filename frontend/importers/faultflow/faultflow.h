#pragma once

#include <string_view>

#include "frontend/importers/draft.h"
#include "frontend/importers/json.h"

namespace ftm::frontend::importers::faultflow {

/// `name` serves if the file does not name its system.
syntax::File translate(const Json& root, std::string_view name, Draft& draft);

/// The law of a `pdf`, such as `erlang(3,0.0002)`.
Expr read_pdf(const Json& pdf);

}  // namespace ftm::frontend::importers::faultflow
