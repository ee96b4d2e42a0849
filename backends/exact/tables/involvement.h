#pragma once

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "backends/exact/diagram/diagram.h"

namespace ftm::exact {

/// The numerators of Fussell-Vesely importance: the chance that some minimal cut set, or prime
/// implicant, with an event in it holds.
class Involvement {
 public:
  /// Throws TooLarge if the unions of those cut sets do not fit.
  Involvement(const Diagram& diagram, const Limits& limits);

  /// For each edge to an event, that chance given that the edge holds.
  std::vector<double> at(std::span<const Chance> events) const;

 private:
  /// For each literal of a module, the union of the rest of the implicants with it.
  struct Unions {
    Bdd bdd;
    std::vector<Edge> roots;
  };

  const Diagram& diagram_;
  std::map<std::pair<const Shape*, Edge>, Unions> unions_;
};

}  // namespace ftm::exact
