#pragma once

#include "ir/model.h"
#include "ir/network.h"

// ir/pipeline.cpp says what each pass does, and lists them in order.
namespace ftm::ir {

void slice(Model& model);
void simplify(Model& model);

void hoist_fees(Network& network);
void sample_lazily(Network& network);
void skip_idle_ticks(Network& network);
void cache_gates(Network& network);

}  // namespace ftm::ir
