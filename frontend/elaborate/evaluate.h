#pragma once

#include <optional>
#include <span>
#include <vector>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

Operand evaluate(const Scope& scope, const syntax::Expr& expr);

/// The items of lists, and of lists in lists, one after another.
struct Flattened {
  std::vector<Operand> items;
  /// There may be more or fewer than these.
  bool open = false;

  void add(const Scope& scope, const syntax::Expr& expr);
  void add(const Operand& operand);
};

Flattened flatten(const Scope& scope, std::span<const syntax::Expr> exprs);

/// Nothing if any item is not an event.
std::optional<std::vector<ir::ExprId>> events_of(const Scope& scope, const Flattened& list);

/// For statements: gives a stand-in if there is no event, so that checking can go on.
ir::ExprId event_or_stand_in(const Scope& scope, const syntax::Expr& expr);

}  // namespace ftm::frontend
