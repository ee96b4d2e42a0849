#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "frontend/units/units.h"
#include "ir/scenario.h"

// What an expression stands for while a model is elaborated.
namespace ftm::frontend {

struct Instance;
struct Module;
struct Value;

namespace field {
struct Fit;
struct FitRequest;
struct Fleet;
struct GrowthCurve;
struct Log;
}  // namespace field

/// No value, for a reason that has been dealt with. Nothing that uses it is reported.
struct Poison {};

struct Quantity {
  enum class Stage {
    Constant,
    /// It depends on a parameter of a component that is checked on its own.
    Unknown,
    /// It changes in the course of a run; `expr` is in the model.
    State,
    /// It depends on measures; `expr` is in the scenario's formulas.
    Answer,
  };

  Stage stage = Stage::Constant;
  /// In hours and kilometres.
  double value = 0;
  Dimension dimension;
  ir::ExprId expr = ir::never;
  /// For a curve.
  const ir::Axis* axis = nullptr;
  /// Its rows are its point, and arithmetic would lose them.
  bool is_table = false;

  bool is_constant() const { return stage == Stage::Constant; }
};

struct Event {
  ir::ExprId expr = ir::never;
};

struct FaultRef {
  ir::FaultId fault = 0;
};

struct AlarmRef {
  ir::ExprId signal = ir::never;
};

struct PartRef {
  const Instance* instance = nullptr;
};

/// `f.age`
struct Age {
  ir::FaultId fault = 0;
};

struct ModuleRef {
  const Module* module = nullptr;
};

/// An alarm code, a date or the name of a file.
struct Text {
  std::shared_ptr<const std::string> text;
};

struct LogRef {
  std::shared_ptr<const field::Log> log;
};

struct GrowthRef {
  std::shared_ptr<const field::GrowthCurve> curve;
};

struct FleetRef {
  std::shared_ptr<const field::Fleet> fleet;
};

/// A law as it is written, before a `usage` turns its distances into times.
struct LawValue {
  struct Stretch {
    std::string name;
    ir::Law law;
    bool in_distance = false;
    /// The `fit(...)` that gave it, which tells a monitor the alarm that ends it.
    std::shared_ptr<const field::FitRequest> request;
  };

  std::shared_ptr<const std::vector<Stretch>> stretches;
  /// Written as `phases(...)`; otherwise there is one stretch.
  bool phased = false;
  /// The names of the phases are right, but some laws are stand-ins.
  bool vague = false;
  /// For `fit(...)`, unless it is a stand-in. It has one working phase, whatever its law.
  std::shared_ptr<const field::Fit> fit;
};

struct ListValue {
  std::shared_ptr<const std::vector<Value>> items;
  /// Its length is not known, and its items are samples.
  bool open = false;
  int depth = 1;
  /// With those of inner lists.
  std::size_t leaves = 0;
};

struct Value {
  using Form = std::variant<Poison, Quantity, Event, FaultRef, AlarmRef, PartRef, Age, ModuleRef,
                            LawValue, ListValue, Text, LogRef, GrowthRef, FleetRef>;

  Value() = default;
  template <class T>
    requires std::is_constructible_v<Form, T>
  Value(T value) : form(std::move(value)) {}

  template <class T>
  const T* as() const {
    return std::get_if<T>(&form);
  }
  bool is_poison() const { return as<Poison>() != nullptr; }

  Form form;
};

/// A value with the text that gave it.
struct Operand {
  Value value;
  ir::Span span;
};

inline Quantity constant_quantity(double value, Dimension dimension = {}) {
  return {.value = value, .dimension = dimension};
}

inline Quantity unknown_quantity(Dimension dimension) {
  return {.stage = Quantity::Stage::Unknown, .dimension = dimension};
}

/// A constant if the node is one.
Quantity state_quantity(const ir::ExprPool& exprs, ir::ExprId expr, Dimension dimension = {});

/// The quantity as a node of the pool that its stage belongs to.
ir::ExprId node_of(const Quantity& quantity, ir::ExprPool& pool);

ListValue make_list(std::vector<Value> items, bool open = false);

/// For messages: `a rate`, `a fault`, `a list`.
std::string describe(const Value& value);

ir::Dimension to_ir(const Dimension& dimension);

/// Whether they differ by no more than the rounding of a few operations.
bool nearly_equal(double a, double b);

/// The short decimal number that `value` misses by rounding alone, or else `value`.
double tidied(double value);

}  // namespace ftm::frontend
