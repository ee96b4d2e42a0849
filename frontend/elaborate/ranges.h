#pragma once

#include <map>
#include <vector>

#include "ir/range.h"

namespace ftm::frontend {

/// `ir::range_of`, which may try every state, once for all expressions of one shape. The instances
/// of a component differ only in which faults they read.
class Ranges {
 public:
  ir::Range of(const ir::Model& model, ir::ExprId expr);

 private:
  std::map<std::vector<double>, ir::Range> by_shape_;
  std::vector<int> tokens_;
};

}  // namespace ftm::frontend
