#pragma once

#include "backends/export/diagrams.h"

namespace ftm::exports {

/// An expression, as short as a bounded effort makes it, that equals `expr` wherever `care` holds.
ir::ExprId simplify(ir::ExprPool& exprs, Diagrams& diagrams, ir::ExprId expr, Diagrams::Id care);

}  // namespace ftm::exports
