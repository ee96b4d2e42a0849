#pragma once

#include <optional>
#include <vector>

#include "ir/model.h"

namespace ftm::frontend::lint {

/// The events that hold in every state of a model, or in none. What it claims is proven; as it
/// spends a bounded effort on each event, it can miss a contradiction between distant gates.
class Constancy {
 public:
  explicit Constancy(const ir::Model& model);

  /// Nothing if the event may change, or is a plain `true` or `false`.
  std::optional<bool> value(ir::ExprId event) const;

  /// The event, or one within it that has no name, that is constant although its inputs are not.
  std::optional<ir::ExprId> culprit(ir::ExprId event) const;

  /// What a culprit reads twice, if that alone makes it constant; or else `never`.
  ir::ExprId pivot(ir::ExprId culprit) const { return pivots_[index_of(culprit)]; }

  struct Interval {
    double low = 0;
    double high = 0;
  };

 private:
  std::vector<Interval> intervals_;
  /// `never` for none.
  std::vector<ir::ExprId> culprits_;
  std::vector<ir::ExprId> pivots_;
};

}  // namespace ftm::frontend::lint
