#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ir/model.h"

namespace ftm::ir {

/// Whether a part that is offline counts as failed, as it does for unavailability alone.
enum class Offline { Ignored, Counted };

/// An event whose history is independent of all that the rest of the tree reads.
struct Module {
  /// In Decomposition::model().
  ExprId event = never;
  /// The module just above, which comes earlier in the list.
  std::optional<std::size_t> parent;
  /// False only if the event surely holds for good once it holds.
  bool can_end = false;
};

/// A module with all that can influence it, and nothing else. It has no questions.
struct Submodel {
  Model model;
  /// What to ask about. The model's `top` serves only to keep the same spares dormant.
  ExprId event = never;
};

/// The independent modules below an event. Only static gates lie between a module and those just
/// below it, and no trigger, acceleration, restriction, common cause, spare, crew or task links
/// one to anything outside it. Those operands of an And or Or that depend on each other, but on
/// nothing else, get a gate and a module of their own.
class Decomposition {
 public:
  Decomposition(Model model, ExprId event, Offline offline);
  ~Decomposition();

  /// The given model, with the new gates added to its pool.
  const Model& model() const { return model_; }
  /// The first is the event itself.
  const std::vector<Module>& modules() const { return modules_; }
  /// The smallest module that holds this node, if it bears on the event at all.
  std::optional<std::size_t> module_of(ExprId node) const;
  /// Takes time in proportion to the module's size.
  Submodel extract(const Module& module) const;

 private:
  struct Links;

  Model model_;
  std::vector<Module> modules_;
  std::vector<std::optional<std::size_t>> owners_;
  std::unique_ptr<Links> links_;
};

/// Equal for two extracted modules only if they behave alike. Names and places do not count.
std::string signature(const Submodel& module);

}  // namespace ftm::ir
