#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "ir/model.h"
#include "ir/network.h"

namespace ftm::ir {

/// For each node of an old pool, what it became in the new one.
using Images = std::vector<std::optional<ExprId>>;

/// Adds to the new pool what an old node becomes; nothing if no image of it is needed.
using Rewriter = std::function<std::optional<ExprId>(ExprId id, const Images&, ExprPool& into)>;

/// The node with the images of its operands.
Node with_images(Node node, const Images& images);

/// Builds a new pool from the nodes below the model's roots and `also`. A gate whose event is
/// gone loses its name.
void rewrite(Model& model, const std::vector<ExprId>& also, const Rewriter& rewriter);

/// Drops the nodes that nothing refers to.
void compact(Network& network);

}  // namespace ftm::ir
