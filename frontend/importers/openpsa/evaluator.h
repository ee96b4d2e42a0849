#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "frontend/importers/openpsa/catalogue.h"
#include "frontend/importers/openpsa/value.h"

namespace ftm::frontend::importers::openpsa {

/// Translates expressions and parameters.
class Evaluator {
 public:
  /// Evaluates all parameters.
  Evaluator(Catalogue& catalogue, Draft& draft);

  Value value(const Element& expression, const Scope& scope);
  /// For the probability of the event `owner`. A draw above 1 counts as 1, as in SCRAM.
  Value chance(const Element& expression, const Scope& scope, const Name& owner);
  /// Refuses one that depends on the mission time.
  Scalar scalar(const Element& expression, const Scope& scope);

  /// Its number. The parameters in it become constants, as setting them would have no effect.
  double fold(Scalar scalar);

  /// Call after the last expression.
  void write_parameters();

  struct Unit;

 private:
  struct Parameter {
    /// In its own unit. Nothing after an error.
    std::optional<Value> value;
    const Unit* unit = nullptr;
    /// Whether it has no unit, but is made of parameters that have.
    bool in_hours = false;
    bool evaluated = false;
  };

  struct Deviate {
    Scalar mean;
    /// Nothing if ftm has no such law.
    std::optional<Expr> law;
    Name name;
  };

  void evaluate_in_order(const Definition& first);
  void evaluate(const Definition& definition);

  Value evaluate(const Element& expression, int depth);
  std::vector<Value> operands(const Element& expression, int depth, std::size_t least,
                              std::size_t most);
  std::vector<Scalar> scalars(const Element& expression, int depth, std::size_t least,
                              std::size_t most);
  Value reference(const Element& expression);
  Value arithmetic(const Element& expression, int depth);
  Value built_in(const Element& expression, int depth);
  Value choice(const Element& expression, int depth);
  Scalar function(const Element& expression, int depth);

  // In deviates.cpp.
  Scalar deviate(const Element& expression, int depth);
  Deviate read_deviate(const Element& expression, int depth);
  Deviate read_histogram(const Element& expression, int depth);
  bool is_drawn(const Scalar& scalar) const;
  /// Its parameter's value: `mean(LAW)`, or else the mean alone.
  Expr value_of(Deviate& deviate, bool is_folded);
  void warn_of_undrawn(ir::Span span);

  Catalogue& catalogue_;
  Draft& draft_;
  std::unordered_map<const Definition*, Parameter> parameters_;
  /// Each comes after those that it uses.
  std::vector<const Definition*> order_;
  std::set<std::string> folded_;
  /// By name, until they are written.
  std::map<std::string, Deviate> deviates_;
  /// The names of the deviates, and of the parameters that read one.
  std::set<std::string> drawn_;
  bool has_deviates_ = false;
  bool has_undrawn_ = false;

  // Of the expression under way
  const Scope* scope_ = nullptr;
  std::string owner_;
  const Unit* unit_ = nullptr;
  bool used_units_ = false;
};

/// Ends an expression that uses a parameter whose error has been reported.
struct AlreadyReported {};

/// Refuses an expression in which the mission time stands where no fault can match it.
[[noreturn]] void refuse_timed(const Element& expression);

}  // namespace ftm::frontend::importers::openpsa
