#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/expect.h"
#include "frontend/field/field.h"
#include "frontend/source/codes/uncertainty.h"
#include "frontend/uncertain/priors.h"
#include "frontend/uncertain/uncertain.h"
#include "ir/overloaded.h"

namespace ftm::frontend {
namespace {

/// Notes a latent parameter of a fit, and gives its value in this job.
double fit_parameter(const Scope& scope, const field::FitRequest& request,
                     const field::Fit::Parameter& fitted, ir::Law prior) {
  const std::string key = canonical_text(request) + " " + fitted.name;
  const std::vector<ir::Parameter>& values = scope.context.job.values;
  const auto drawn = std::ranges::find(values, key, &ir::Parameter::name);
  if (drawn != values.end()) return drawn->value;
  std::vector<ir::UncertainParameter>& all = uncertainty_in(scope.model()).all;
  if (std::ranges::none_of(all, [&](const auto& one) { return one.parameter.name == key; })) {
    all.push_back(
        {request.name + "." + fitted.name, {key, fitted.value}, {std::move(prior)}, true});
  }
  return fitted.value;
}

/// Whether the law reads a parameter that is uncertain too, however indirectly. It is read again in
/// a context of its own, in which all such parameters are unknown.
bool reads_uncertain(const Scope& scope, const syntax::Expr& law) {
  const std::vector<ir::UncertainParameter>& earlier = uncertainty_in(scope.model()).all;
  const auto is_literal = [](const syntax::Argument& argument) {
    return argument.value.as<syntax::Number>() != nullptr;
  };
  if (earlier.empty() || std::ranges::all_of(law.as<syntax::Call>()->arguments, is_literal)) {
    return false;
  }
  Job job{.settings = scope.context.job.settings, .values = scope.context.job.values};
  for (const ir::UncertainParameter& one : earlier) {
    if (one.parameter.declared.known()) job.values.emplace_back(one.parameter).value = std::nan("");
  }
  Context context(scope.context.workspace, job);
  return !read_prior({context, scope.module}, law);
}

void set_fitted(ir::Law& law, std::string_view name, double value) {
  const bool is_shape = name == "shape" || name == "sigma";
  ir::match(
      law.form, [&](ir::Exponential& l) { l.rate = value; }, [&](ir::Erlang& l) { l.rate = value; },
      [&](ir::Weibull& l) { (is_shape ? l.shape : l.scale) = value; },
      [&](ir::Gamma& l) { (is_shape ? l.shape : l.scale) = value; },
      [&](ir::Lognormal& l) { (is_shape ? l.sigma : l.median) = value; }, [](auto&) {});
}

}  // namespace

const syntax::Expr* law_of_parameter(const syntax::Constant& constant) {
  if (constant.kind == syntax::Constant::Kind::Uncertain) return &constant.value;
  const auto* call = constant.value.as<syntax::Call>();
  const bool is_mean = constant.kind == syntax::Constant::Kind::Param && call != nullptr &&
                       call->callee.text == "mean" && call->arguments.size() == 1 &&
                       !call->arguments[0].name && is_prior_call(call->arguments[0].value);
  return is_mean ? &call->arguments[0].value : nullptr;
}

ir::Uncertainty& uncertainty_in(ir::Model& model) {
  if (!model.uncertainty) model.uncertainty = std::make_shared<ir::Uncertainty>();
  // It is made here, and shared only once the scenario is complete.
  return *std::const_pointer_cast<ir::Uncertainty>(model.uncertainty);
}

Value uncertain_value(const Scope& scope, const syntax::Constant& constant) {
  const syntax::Expr& law = *law_of_parameter(constant);
  std::optional<PriorValue> read = read_prior(scope, law);
  if (!read || scope.context.cells.is_waiting()) return Poison{};
  if (reads_uncertain(scope, law)) {
    return scope.report(codes::bad_prior, law.span, "this law reads another uncertain parameter",
                        "make it the law of a ratio, and multiply the two in a `const`");
  }
  if (constant.type && constant.type->text == "probability" && read->dimension.is_plain()) {
    const auto* form = std::get_if<ir::Law>(&read->prior.form);
    const auto* values = form != nullptr ? form->as<ir::Empirical>() : nullptr;
    if (read->mean > 1 || (values != nullptr && values->times.back() > 1)) {
      return scope.report(codes::bad_prior, law.span, "much of this law lies above 1",
                          "choose a law such as `beta(2, 98)`");
    }
    read->prior.most = 1;
  }
  const ir::UncertainParameter parameter{
      constant.name.text,
      {constant.name.text, read->mean, to_ir(read->dimension), constant.name.span},
      std::move(read->prior),
      constant.kind != syntax::Constant::Kind::Uncertain};
  uncertainty_in(scope.model()).all.push_back(parameter);
  return constant_quantity(read->mean, read->dimension);
}

std::optional<Dimension> uncertain_dimension(const Scope& scope, const syntax::Constant& constant) {
  const std::optional<PriorValue> read = read_prior(scope, *law_of_parameter(constant));
  return read ? std::optional(read->dimension) : std::nullopt;
}

/// The logarithms of the parameters are jointly normal. So that the two draws are independent, the
/// second is of what the first leaves open. A rate has its law under Jeffreys' prior instead, which
/// is right for few events too.
ir::Law drawn_fit(const Scope& scope, const field::FitRequest& request, const field::Fit& fit) {
  ir::Law law = fit.law;
  const std::size_t count = fit.parameters.size();
  if (law.as<ir::Exponential>() != nullptr && fit.exposure > 0 && count == 1) {
    const double rate = law.as<ir::Exponential>()->rate;
    const double exposure = fit.events > 0 ? fit.events / rate : fit.exposure;
    const ir::Law prior{ir::Gamma{fit.events + 0.5, 1 / exposure}};
    set_fitted(law, "rate", fit_parameter(scope, request, {"rate", rate}, prior));
    return law;
  }
  if (fit.log_covariance.size() != count * count) return law;
  double first_shift = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const field::Fit::Parameter& fitted = fit.parameters[i];
    const double first_variance = fit.log_covariance[0];
    const double covariance = fit.log_covariance[i];
    const double slope = i > 0 && first_variance > 0 ? covariance / first_variance : 0;
    const double variance = fit.log_covariance[i * count + i] - slope * covariance;
    if (!(variance > 0) || fitted.name == "stages") continue;
    const ir::Law prior{ir::Lognormal{fitted.value, std::sqrt(variance)}};
    const double value = fit_parameter(scope, request, fitted, prior);
    if (value != fitted.value || first_shift != 0) {
      set_fitted(law, fitted.name, value * std::exp(slope * first_shift));
    }
    if (i == 0) first_shift = std::log(value / fitted.value);
  }
  return law;
}

}  // namespace ftm::frontend
