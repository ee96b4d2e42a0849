#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "frontend/elaborate/context.h"
#include "frontend/elaborate/evaluate.h"

namespace ftm::frontend {

struct CallSite {
  Scope scope;
  const syntax::Call& call;
  ir::Span span;

  const std::string& name() const { return call.callee.text; }
};

struct Function {
  std::string_view name;
  Value (*evaluate)(const CallSite&);
};

// Each family is in the file of its name.
std::span<const Function> gate_functions();
std::span<const Function> law_functions();
std::span<const Function> measure_functions();

bool is_function(std::string_view name);

Value evaluate_call(const CallSite& site);

/// The arguments from `first` on of a call that takes any number, without names. An error leaves
/// poison among them.
Flattened inputs_of(const CallSite& site, std::size_t first = 0);

/// Matches the arguments of a call or a part to its parameters.
class Arguments {
 public:
  /// The first `positional` parameters may be given without their names.
  Arguments(const Scope& scope, std::string_view callee, ir::Span span,
            std::span<const syntax::Argument> given, std::vector<std::string_view> parameters,
            std::size_t positional);
  Arguments(const CallSite& site, std::initializer_list<std::string_view> parameters,
            std::size_t positional);

  /// Null if it is not given.
  const syntax::Expr* find(std::string_view name) const;

  /// Reports those that are not given, unless a misspelt one may be meant for them.
  void require(const std::vector<std::string_view>& names);

  /// Poison if it is not given, which is reported.
  Operand value(std::string_view name);

  /// Reports unless exactly one is given. Gives that one, or else `first`.
  std::string_view either(std::string_view first, std::string_view second);

  /// Whether nothing has been reported.
  bool fit() const { return fit_; }

 private:
  void bind(std::size_t index, const syntax::Argument& argument);
  void complain(ir::Span span, std::string message, std::string cure);

  Scope scope_;
  std::string_view callee_;
  ir::Span span_;
  std::vector<std::string_view> parameters_;
  std::vector<const syntax::Expr*> bound_;
  bool fit_ = true;
};

}  // namespace ftm::frontend
