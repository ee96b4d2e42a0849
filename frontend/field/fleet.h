#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frontend/field/field.h"
#include "frontend/syntax/tree.h"
#include "ir/model.h"

namespace ftm::frontend {
struct ComponentType;
struct Module;
}  // namespace ftm::frontend

// What `ftm monitor` watches.
namespace ftm::frontend::field {

struct FleetType {
  const ComponentType* component = nullptr;
  syntax::TypeUse use;

  bool takes(std::string_view parameter) const;
};

/// A call of `fleet`. Times are in hours.
struct Fleet {
  std::string name;
  ir::Span span;
  const Module* module = nullptr;
  std::vector<FleetType> types;
  /// The parameter that takes a train's number of coaches.
  std::optional<syntax::Name> length;
  std::shared_ptr<const Log> alarms;
  /// Either may be null.
  std::shared_ptr<const Log> maintenance;
  std::shared_ptr<const Log> compositions;
  /// The codes that record maintenance among the alarms.
  std::vector<std::string> restored_by;
  double period = 7 * 24;
  double threshold = 0.9;
  /// An alarm came within so long before its time in the log.
  double resolution = 1.0 / 60;
  /// What the alarms do not show to have failed is known to be working.
  bool working = false;
};

/// An alarm of the model that a log records.
struct Watch {
  /// Within its unit.
  std::string name;
  ir::Span span;
  std::size_t unit = 0;
  /// Names or patterns.
  std::vector<std::string> codes;
  /// What it follows, and its own node. A fitted law ends with its alarm, so there they are one.
  ir::ExprId event = ir::never;
  ir::ExprId raised = ir::never;
  double chance = 1;
  double spurious_rate = 0;
  std::optional<ir::Law> delay;
};

/// A train or a lone component, cut into the units that are maintained apart. Unit 0 is the root
/// without its coaches, and these follow from front to rear.
struct WatchedModel {
  ir::Model model;
  std::vector<std::size_t> unit_of_part;
  /// For each unit, its `fails when`; nothing for a coach that has none.
  std::vector<std::optional<ir::ExprId>> failures;
  std::vector<Watch> watches;

  std::size_t coaches() const { return failures.size() - 1; }
};

}  // namespace ftm::frontend::field
