#pragma once

#include <optional>
#include <vector>

#include "backends/common/evidence.h"
#include "backends/exact/diagram/bdd.h"
#include "ir/model.h"

namespace ftm::evidence {

/// A draw that a run makes at most once, and that can as well be made before the run.
struct FirstDraw {
  enum class Kind {
    /// The first stay of a fault in a phase, or whether it is failed from the start.
    Fault,
    Shock,
    /// The first spurious raising of an alarm.
    Spurious,
  };

  Kind kind = Kind::Fault;
  /// In the model's table of that kind.
  std::uint32_t index = 0;
  int phase = 1;
  ir::Law law;
  /// They part its values into windows: up to the first, from there up to the second, and so on.
  std::vector<double> limits;
};

/// That a draw is at most one of its limits, given that it is above those before.
struct Decision {
  std::size_t draw = 0;
  std::size_t limit = 0;
  double yes = 0;
  double no = 1;
};

/// A condition on first draws that every run with the evidence meets.
struct Precondition {
  std::vector<FirstDraw> draws;
  /// All those of each draw. The first ones are the levels of the diagram.
  std::vector<Decision> decisions;
  exact::Bdd diagram;
  /// For each edge of the diagram, the chance that it holds.
  std::vector<double> chances;

  double chance() const { return chances[diagram.root]; }
};

/// Nothing if its diagram would be large.
std::optional<Precondition> precondition_of(const ir::Model& model, backends::Evidence evidence);

}  // namespace ftm::evidence
