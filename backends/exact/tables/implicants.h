#pragma once

#include <map>
#include <memory>
#include <utility>

#include "backends/exact/diagram/shape.h"
#include "backends/exact/tables/zdd.h"

namespace ftm::exact {

/// The prime implicants of modules, which for a coherent one are its minimal cut sets. An element
/// is twice a level of the shape, plus 1 if that input is negated.
class Implicants {
 public:
  explicit Implicants(const Limits& limits) : limits_(limits), sets_(limits) {}

  /// Those of the shape, or of its negation.
  Edge of(const Shape& shape, Edge sign);
  const ZddStore& sets() const { return sets_; }

 private:
  Limits limits_;
  ZddStore sets_;
  std::map<std::pair<const Shape*, Edge>, Edge> known_;
};

}  // namespace ftm::exact
