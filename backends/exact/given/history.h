#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "backends/common/evidence.h"
#include "backends/exact/reading/tree.h"

namespace ftm::exact {

/// The chances that the evidence comes about while an event holds, and while it does not. Each
/// includes its rounding in its error.
struct Joint {
  Bounded holds;
  Bounded clear;
};

/// An event at any time, together with evidence at other times.
///
/// A variable that is read at several times holds for good once it holds. It is then a chain of
/// independent steps, one for each time: that it has come by this time, given not by the last.
class History {
 public:
  /// Throws Refused. Both `trees` and the model must outlive it.
  History(Trees& trees, const ir::Model& model, ir::ExprId event, ir::Offline offline,
          backends::Evidence evidence);

  /// Throws Refused and TooLarge.
  Joint at(double time);

  /// The curves of the variables.
  std::vector<CurvePtr> curves() const;

 private:
  struct Step {
    std::uint32_t variable = 0;
    /// Places among the times of an Unrolling; the first step of a chain has no `after`.
    std::optional<std::size_t> after;
    std::size_t until = 0;
  };

  /// Serves all times of the event that stand in one order with those of the evidence.
  struct Unrolling {
    std::vector<Step> steps;
    /// If the event is a single step: the evidence alone, and the event's edge in the steps.
    std::optional<std::pair<std::uint32_t, bool>> single;
    std::vector<Diagram> diagrams;
  };

  Unrolling unroll(std::span<const double> times, std::size_t now);
  void check_rereading(std::span<const double> times, std::size_t now) const;

  Trees& trees_;
  const ir::Model& model_;
  ir::Offline offline_;
  /// The observed events, and then the one asked about.
  std::vector<ir::ExprId> events_;
  std::vector<ir::Observation> evidence_;
  Translation translation_;
  /// By the place of the event's time, and the number of times.
  std::map<std::pair<std::size_t, std::size_t>, Unrolling> unrollings_;
};

}  // namespace ftm::exact
