#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "frontend/elaborate/cells.h"
#include "frontend/elaborate/job.h"
#include "frontend/elaborate/ranges.h"

namespace ftm::frontend {

struct Context;
class Variants;

/// A task or crew of an instance.
struct Duty {
  const syntax::Member* member = nullptr;
  /// Null for the component's own.
  const Policy* policy = nullptr;
  /// In the model's table.
  std::uint32_t id = 0;
};

using Duties = std::multimap<std::string_view, Duty>;

struct Instance {
  ir::PartId id = 0;
  const ComponentType* type = nullptr;
  const Instance* parent = nullptr;
  /// `door[2].`, or nothing for the root.
  std::string prefix;
  /// There is one for each slot of the type, and then one for `coaches`.
  CellId first_cell = 0;
  /// Its faults and those of its parts.
  ir::FaultId first_fault = 0;
  ir::FaultId end_fault = 0;
  Duties tasks;
  Duties crews;
};

/// Where an expression stands.
struct Scope {
  Context& context;
  const Module* module = nullptr;
  const Instance* instance = nullptr;
  const Policy* policy = nullptr;
  /// In a measure or requirement, outside the arguments of measure functions.
  bool in_formula = false;
  /// In the condition of an action: the number of `chance` draws so far.
  std::uint32_t* draws = nullptr;

  ir::Model& model() const;
  ir::ExprPool& exprs() const;
  std::string_view text(ir::Span span) const;

  Poison report(Diagnostic diagnostic) const;
  Poison report(const Code& code, ir::Span span, std::string message, std::string cure) const;
};

/// A member of an instance, to be turned into IR once all values are known.
struct PlacedMember {
  Scope scope;
  const syntax::Member* member = nullptr;
  /// The cell of a gate, or the entry of a task or crew in its table.
  std::size_t index = 0;
};

/// Ends a job whose model has grown past the limit. The error has been reported.
struct TooLarge {};

/// The state of one job.
struct Context {
  Context(const Workspace& workspace, const Job& job);
  Context(const Context&) = delete;
  ~Context();

  /// Counts towards the limit on a model's size. Throws TooLarge.
  void spend(std::size_t count, ir::Span span);

  /// An event of its own, in the place of one that is unknown or in error.
  ir::ExprId stand_in_event();

  /// Whether the root is checked without the component that will enclose it.
  bool lacks_surroundings() const { return job.subject == nullptr && job.type->may_be_part; }

  const Workspace& workspace;
  const Job& job;
  ir::Scenario scenario;
  Cells cells;
  Ranges ranges;
  std::deque<Instance> instances;
  /// In order of declaration, with those of a part at the part's place.
  std::vector<PlacedMember> members;
  std::unordered_map<const syntax::Declaration*, CellId> constants;
  std::map<std::string_view, CellId> measures;
  std::deque<ir::Axis> axes;
  /// For each alarm, and each call of a gate with a memory: its entry in the model's table.
  std::map<std::pair<const Instance*, const void*>, std::uint32_t> entries;
  std::map<std::string_view, ir::LabelId> labels;
  /// For each fault, whether its law is a stand-in, and whether even its phases are.
  enum class Certainty : std::uint8_t { Nothing, Phases, Law };
  std::vector<Certainty> certainty;
  /// The first cost.
  Dimension money = dimensions::money;
  ir::Span money_span;
  std::size_t size = 0;
  /// A statement or part has been left out, so what is missing may be in it.
  bool incomplete = false;
  /// A sample has stood for an unknown item of a list, so equal items may be different ones.
  bool sampled = false;
  /// The model's number in the ids of answers: 0, except under a `with`.
  std::size_t source = 0;
  /// The models of the `with`s in its formulas, once there is one.
  std::shared_ptr<Variants> variants;
};

inline ir::Model& Scope::model() const { return context.scenario.model; }
inline ir::ExprPool& Scope::exprs() const { return model().exprs; }

}  // namespace ftm::frontend
