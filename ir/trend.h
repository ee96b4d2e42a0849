#pragma once

#include <vector>

#include "ir/model.h"
#include "ir/modules.h"

namespace ftm::ir {

/// How the value of a node may change after the start. An event that cannot fall holds for good
/// once it holds, so its chance at a time is also the chance that it has held by then.
struct Trend {
  bool rises = false;
  bool falls = false;
  /// If it falls, the node at or below it where that begins: a restored fault, a `not`, ...
  ExprId cause = never;
};

/// One for each node. They err on the side of change.
std::vector<Trend> trends_of(const Model& model, Offline offline);

}  // namespace ftm::ir
