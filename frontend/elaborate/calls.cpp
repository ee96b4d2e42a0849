#include "frontend/elaborate/calls.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/field/calls.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/suggest.h"
#include "frontend/uncertain/uncertain.h"

namespace ftm::frontend {
namespace {

template <ir::Op op>
Value of_one_number(const CallSite& site) {
  Arguments arguments(site, {"x"}, 1);
  return apply_function(site.scope, op, arguments.value("x"), site.span);
}

template <ir::Op op>
Value of_many_numbers(const CallSite& site) {
  const Flattened inputs = inputs_of(site);
  const auto* lone = inputs.items.size() == 1 ? inputs.items[0].value.as<Quantity>() : nullptr;
  if (lone != nullptr && lone->axis != nullptr) {
    return site.scope.report(
        Diagnostic(codes::wrong_arguments, site.span,
                   fmt::format("`{}` does not combine the points of a curve", site.name()))
            .noted("a `require` on a curve already has to hold at every point")
            .cured(
                fmt::format("leave out `{}`, or give it one measure for each time", site.name())));
  }
  const Value value = combine_alike(site.scope, op, inputs.items, site.span);
  const auto* quantity = value.as<Quantity>();
  return inputs.open && quantity != nullptr ? unknown_quantity(quantity->dimension) : value;
}

Value only_in_its_place(const CallSite& site) {
  return site.scope.report(
      codes::misplaced, site.call.callee.span, fmt::format("`{}` has no meaning here", site.name()),
      site.name() == "piece" ? "write `expolynomial(piece(FROM .. TO, DENSITY), ...)`"
                             : fmt::format("write `common f, g ~ {}(...)`", site.name()));
}

constexpr auto number_functions = std::to_array<Function>({
    {"exp", of_one_number<ir::Op::Exp>},
    {"ln", of_one_number<ir::Op::Ln>},
    {"sqrt", of_one_number<ir::Op::Sqrt>},
    {"abs", of_one_number<ir::Op::Abs>},
    {"min", of_many_numbers<ir::Op::Min>},
    {"max", of_many_numbers<ir::Op::Max>},
    {"sum", of_many_numbers<ir::Op::Add>},
    {"piece", only_in_its_place},
    {"beta_factor", only_in_its_place},
    {"mgl", only_in_its_place},
    {"alpha_factor", only_in_its_place},
});

std::array<std::span<const Function>, 6> function_families() {
  return {gate_functions(),    law_functions(),       number_functions,
          measure_functions(), statistic_functions(), field::growth_functions()};
}

const Function* find_function(std::string_view name) {
  for (const std::span<const Function> family : function_families()) {
    const auto found = std::ranges::find(family, name, &Function::name);
    if (found != family.end()) return &*found;
  }
  return nullptr;
}

}  // namespace

bool is_function(std::string_view name) { return find_function(name) != nullptr; }

Value evaluate_call(const CallSite& site) {
  if (std::optional<Value> value = field::as_growth_measure(site)) return std::move(*value);
  if (const Function* function = find_function(site.name())) return function->evaluate(site);
  std::vector<std::string_view> names;
  for (const std::span<const Function> family : function_families()) {
    for (const Function& function : family) names.push_back(function.name);
  }
  const bool is_type = site.scope.module->find(Space::Type, site.name()) != nullptr;
  return site.scope.report(
      codes::unknown_name, site.call.callee.span,
      fmt::format("there is no law, gate, function or measure `{}`", site.name()),
      is_type ? fmt::format("declare `part NAME: {}(...)` and use that name", site.name())
              : suggestion(site.name(), names, "the manual's page on the language lists them"));
}

Flattened inputs_of(const CallSite& site, std::size_t first) {
  Flattened inputs;
  inputs.items.reserve(site.call.arguments.size());
  for (std::size_t i = first; i < site.call.arguments.size(); ++i) {
    const syntax::Argument& argument = site.call.arguments[i];
    inputs.add(site.scope, argument.value);
    if (!argument.name) continue;
    site.scope.report(codes::wrong_arguments, argument.name->span,
                      fmt::format("the inputs of `{}` have no names", site.name()),
                      fmt::format("remove `{}:`", argument.name->text));
    inputs.add({});
  }
  if (inputs.items.empty()) {
    site.scope.report(codes::wrong_arguments, site.span,
                      fmt::format("`{}` has no inputs", site.name()), "give it at least one");
    inputs.add({});
  }
  return inputs;
}

Arguments::Arguments(const Scope& scope, std::string_view callee, ir::Span span,
                     std::span<const syntax::Argument> given,
                     std::vector<std::string_view> parameters, std::size_t positional)
    : scope_(scope),
      callee_(callee),
      span_(span),
      parameters_(std::move(parameters)),
      bound_(parameters_.size()) {
  const auto usage = [this] {
    return parameters_.empty()
               ? fmt::format("`{}` takes no arguments", callee_)
               : fmt::format("`{}` takes {}", callee_, quoted_list(parameters_, "and"));
  };
  std::size_t next = 0;
  for (const syntax::Argument& argument : given) {
    if (!argument.name && next < positional) {
      bind(next++, argument);
    } else if (!argument.name && next < parameters_.size()) {
      complain(argument.value.span, "this argument needs a name",
               fmt::format("write a name before it, such as `{}:`", parameters_[next++]));
    } else if (!argument.name) {
      complain(argument.value.span, fmt::format("too many arguments for `{}`", callee_), usage());
      return;
    } else if (const auto at = std::ranges::find(parameters_, argument.name->text);
               at != parameters_.end()) {
      bind(static_cast<std::size_t>(at - parameters_.begin()), argument);
    } else {
      complain(argument.name->span,
               fmt::format("`{}` has no argument `{}`", callee_, argument.name->text),
               suggestion(argument.name->text, parameters_, usage()));
    }
  }
}

Arguments::Arguments(const CallSite& site, std::initializer_list<std::string_view> parameters,
                     std::size_t positional)
    : Arguments(site.scope, site.name(), site.span, site.call.arguments, parameters, positional) {}

void Arguments::bind(std::size_t index, const syntax::Argument& argument) {
  if (bound_[index] == nullptr) {
    bound_[index] = &argument.value;
    return;
  }
  complain(argument.name ? argument.name->span : argument.value.span,
           fmt::format("`{}` is given twice", parameters_[index]),
           "remove one; arguments without a name count from the first parameter");
}

void Arguments::complain(ir::Span span, std::string message, std::string cure) {
  fit_ = false;
  scope_.report(codes::wrong_arguments, span, std::move(message), std::move(cure));
}

const syntax::Expr* Arguments::find(std::string_view name) const {
  return bound_.at(
      static_cast<std::size_t>(std::ranges::find(parameters_, name) - parameters_.begin()));
}

void Arguments::require(const std::vector<std::string_view>& names) {
  std::vector<std::string_view> missing;
  for (const std::string_view name : names) {
    if (find(name) == nullptr) missing.push_back(name);
  }
  if (missing.empty() || !fit_) return;
  complain(span_, fmt::format("`{}` needs {}", callee_, quoted_list(missing, "and")),
           fmt::format("add `{}: ...` to its arguments", missing.front()));
}

Operand Arguments::value(std::string_view name) {
  if (const syntax::Expr* expr = find(name)) return evaluate(scope_, *expr);
  require({name});
  return {Poison{}, span_};
}

std::string_view Arguments::either(std::string_view first, std::string_view second) {
  const bool has_first = find(first) != nullptr;
  const bool has_second = find(second) != nullptr;
  if (has_first && has_second) {
    complain(span_, fmt::format("`{}` takes `{}` or `{}`, not both", callee_, first, second),
             "remove one of them");
  } else if (!has_first && !has_second && fit_) {
    complain(span_, fmt::format("`{}` needs `{}` or `{}`", callee_, first, second),
             fmt::format("add `{}: ...` to its arguments", first));
  }
  return has_second && !has_first ? second : first;
}

}  // namespace ftm::frontend
