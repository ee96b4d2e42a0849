#pragma once

#include <functional>
#include <optional>

#include "ir/network.h"

// Building and rewriting the expressions of a network.
namespace ftm::exports {

/// `condition ? then : otherwise`.
struct Choice {
  ir::ExprId condition;
  ir::ExprId then;
  ir::ExprId otherwise;
};

ir::ExprId choose(ir::ExprPool& exprs, Choice choice);
std::optional<Choice> as_choice(const ir::ExprPool& exprs, ir::ExprId id);

ir::ExprId equals(ir::ExprPool& exprs, ir::ExprId value, int constant);

/// The product, with small choices multiplied out: `c ? 0.4 : 0` rather than `0.4 * (c ? 1 : 0)`.
ir::ExprId times(ir::ExprPool& exprs, ir::ExprId a, ir::ExprId b, int levels = 5);

/// Gives the image of a node, or nothing to rebuild it from the images of its operands.
using Replacer = std::function<std::optional<ir::ExprId>(ir::ExprId)>;

ir::ExprId substitute(ir::ExprPool& exprs, ir::ExprId root, const Replacer& replace);
ir::ExprId substitute(ir::ExprPool& exprs, ir::ExprId root, ir::ExprId from, ir::ExprId to);

/// Leaves only what every target language can spell: no Adjacent, Exp, Sqrt or Abs, no Xor of more
/// than two, and no Select but a Choice.
void use_plain_operators(ir::Network& network);

}  // namespace ftm::exports
