#pragma once

#include "ir/model.h"
#include "ir/network.h"

namespace ftm::ir {

/// These throw Bug, naming the first broken invariant.
void verify(const Model& model);
void verify(const Network& network);

}  // namespace ftm::ir
