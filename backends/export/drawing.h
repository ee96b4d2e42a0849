#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "ir/model.h"

// Pictures of a fault tree: gate symbols, parts as groups, and dependencies dashed.
namespace ftm::exports {

struct DrawingOptions {
  /// The gate, part, alarm or fault to start from. Empty for the whole model.
  std::string top;
  /// The number of levels below the top.
  std::optional<std::size_t> depth;
};

struct Drawing {
  std::string text;
  /// What is left out although the options ask for it, as a sentence; or empty.
  std::string omission;
};

/// Graphviz is absent or has failed, or the options do not fit the model.
class DrawingError : public std::runtime_error {
 public:
  DrawingError(const std::string& message, std::string cure)
      : std::runtime_error(message), cure(std::move(cure)) {}

  std::string cure;
};

/// Graphviz source, of any size. `model` is as the front end made it.
Drawing draw_dot(const ir::Model& model, const DrawingOptions& options = {});

/// One `<svg>` element without prolog, ids, scripts or style sheet, so it can stand in HTML as it
/// is. A tree that is too large to read is cut at a level. Runs Graphviz's `dot` for the layout.
Drawing draw_svg(const ir::Model& model, const DrawingOptions& options = {});

}  // namespace ftm::exports
