#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "backends/export/drawing.h"

// What a picture of a model shows, before it has any places or shapes.
namespace ftm::exports::drawing {

enum class Shape {
  Fault,
  /// An event that is constant.
  House,
  /// An event that equals its one input.
  Wire,
  And,
  Or,
  Vote,
  Xor,
  Not,
  PriorityAnd,
  PriorityOr,
  Spare,
  Delay,
  /// `lead_to`
  Inhibit,
  Alarm,
  /// A comparison of phases, ages, counts or tokens.
  Condition,
  /// A trigger, acceleration, restriction or common cause.
  Dependency,
  /// Its inputs are left out, or are drawn elsewhere.
  Transfer,
};

using SymbolId = std::size_t;

struct Link {
  enum class Kind {
    Input,
    /// A dependency, or a condition, reads it.
    Cause,
    /// A dependency acts on it.
    Target,
  };

  SymbolId to = 0;
  Kind kind = Kind::Input;
  /// From 1, where the order matters.
  std::size_t number = 0;
};

struct Symbol {
  Shape shape = Shape::Wire;
  ir::PartId part = 0;
  /// The full name, and that of any other gate for the same event.
  std::vector<std::string> names;
  /// In the box above the shape, which is left out if both are empty.
  std::string title;
  std::string detail;
  /// Within the shape: `2/3`, `FDEP`.
  std::string mark;
  std::string description;
  std::vector<Link> links;
  /// The same event stands in another place too.
  bool repeated = false;
};

struct Figure {
  /// The top event, if there is one, is the first.
  std::vector<Symbol> symbols;
  std::string omission;
};

/// A symbol for each event and dependency of the model.
Figure figure_of(const ir::Model& model);

/// What the options ask for, cut at a level if that has more than `most` links and roots.
Figure excerpt_of(const Figure& whole, const DrawingOptions& options, std::size_t most);

/// With a symbol for each use of an event, if lines to the shared ones would be a tangle.
Figure untangled(Figure figure);

/// For each part, the parts within it that hold a symbol, however deep.
std::vector<std::vector<ir::PartId>> groups_of(const Figure& figure, const ir::Model& model);

}  // namespace ftm::exports::drawing
