#include "frontend/elaborate/laws.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/expolynomial.h"
#include "frontend/field/log.h"
#include "frontend/limits.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/codes/values.h"
#include "ir/overloaded.h"

namespace ftm::frontend {
namespace {

/// Reads the times and rates of one law, all in hours or all in kilometres.
class Scale {
 public:
  explicit Scale(const Scope& scope) : scope_(scope) {}

  std::optional<double> read(const Operand& operand, const Dimension& in_time, Sign sign,
                             std::string_view what) {
    const auto* quantity = operand.value.as<Quantity>();
    if (quantity != nullptr && !std::exchange(is_settled_, true)) {
      in_distance_ = quantity->dimension.matches(along_the_track(in_time));
    }
    const Dimension wanted = in_distance_ ? along_the_track(in_time) : in_time;
    return expect_moderate(scope_, operand, wanted, sign, what);
  }

  LawValue law(ir::Law law) const { return single_law(std::move(law), in_distance_); }

 private:
  const Scope& scope_;
  bool is_settled_ = false;
  bool in_distance_ = false;
};

std::optional<double> positive_number(const Scope& scope, const Operand& operand,
                                      std::string_view what) {
  return expect_moderate(scope, operand, dimensions::plain, Sign::Positive, what);
}

/// The rate of each of `stages` stages.
std::optional<double> read_rate(Arguments& arguments, Scale& scale, double stages) {
  if (arguments.either("rate", "mean") == "rate") {
    return scale.read(arguments.value("rate"), dimensions::rate, Sign::NotNegative, "a rate");
  }
  const auto mean = scale.read(arguments.value("mean"), dimensions::time, Sign::Positive, "a mean");
  return mean ? std::optional(stages / *mean) : std::nullopt;
}

Value exponential_law(const CallSite& site) {
  Arguments arguments(site, {"rate", "mean"}, 1);
  Scale scale(site.scope);
  const auto rate = read_rate(arguments, scale, 1);
  return rate ? Value(scale.law({ir::Exponential{*rate}})) : Poison{};
}

Value erlang_law(const CallSite& site) {
  Arguments arguments(site, {"stages", "mean", "rate"}, 1);
  Scale scale(site.scope);
  const auto stages = expect_count(site.scope, arguments.value("stages"), 1, limits::elements,
                                   "the number of stages");
  const auto rate = read_rate(arguments, scale, static_cast<double>(stages.value_or(1)));
  if (!stages || !rate) return Poison{};
  return scale.law({ir::Erlang{static_cast<int>(*stages), *rate}});
}

template <class Form>
Value shape_and_scale_law(const CallSite& site) {
  Arguments arguments(site, {"shape", "scale"}, 2);
  Scale scale(site.scope);
  const auto shape = positive_number(site.scope, arguments.value("shape"), "a shape");
  const auto size =
      scale.read(arguments.value("scale"), dimensions::time, Sign::Positive, "a scale");
  return shape && size ? Value(scale.law({Form{*shape, *size}})) : Poison{};
}

Value lognormal_law(const CallSite& site) {
  Arguments arguments(site, {"median", "sigma", "error_factor"}, 1);
  Scale scale(site.scope);
  const auto median =
      scale.read(arguments.value("median"), dimensions::time, Sign::Positive, "a median");
  const std::string_view given = arguments.either("sigma", "error_factor");
  const Operand spread = arguments.value(given);
  auto sigma = positive_number(site.scope, spread, given == "sigma" ? "sigma" : "an error factor");
  if (sigma && given == "error_factor") {
    if (*sigma <= 1) {
      return site.scope.report(codes::out_of_range, spread.span,
                               fmt::format("an error factor cannot be {}", show(*sigma)),
                               "it is the 95th percentile over the median, so above 1");
    }
    constexpr double normal_95th_percentile = 1.6448536269514722;
    sigma = std::log(*sigma) / normal_95th_percentile;
  }
  return median && sigma ? Value(scale.law({ir::Lognormal{*median, *sigma}})) : Poison{};
}

Value normal_law(const CallSite& site) {
  Arguments arguments(site, {"mean", "sd"}, 2);
  Scale scale(site.scope);
  const auto mean =
      scale.read(arguments.value("mean"), dimensions::time, Sign::NotNegative, "a mean");
  const auto sd =
      scale.read(arguments.value("sd"), dimensions::time, Sign::Positive, "a standard deviation");
  return mean && sd ? Value(scale.law({ir::Normal{*mean, *sd}})) : Poison{};
}

Value uniform_law(const CallSite& site) {
  Arguments arguments(site, {"min", "max"}, 2);
  Scale scale(site.scope);
  const auto min = scale.read(arguments.value("min"), dimensions::time, Sign::NotNegative, "`min`");
  const Operand upper = arguments.value("max");
  const auto max = scale.read(upper, dimensions::time, Sign::NotNegative, "`max`");
  if (!min || !max) return Poison{};
  if (*max > *min) return scale.law({ir::Uniform{*min, *max}});
  return site.scope.report(codes::out_of_range, upper.span, "`max` must be above `min`",
                           *max < *min ? "swap them" : "for one value, write `fixed(...)`");
}

Value fixed_at(const Scope& scope, const Operand& operand) {
  Scale scale(scope);
  const auto time = scale.read(operand, dimensions::time, Sign::NotNegative, "a duration");
  return time ? Value(scale.law({ir::Fixed{tidied(*time)}})) : Poison{};
}

Value fixed_law(const CallSite& site) {
  return fixed_at(site.scope, Arguments(site, {"time"}, 1).value("time"));
}

Value probability_law(const CallSite& site) {
  const auto chance = expect_probability(site.scope, Arguments(site, {"p"}, 1).value("p"));
  return chance ? Value(single_law({ir::Probability{*chance}}, false)) : Poison{};
}

Value empirical_law(const CallSite& site) {
  const Flattened values = inputs_of(site);
  Scale scale(site.scope);
  ir::Empirical law;
  for (const Operand& value : values.items) {
    const auto time = scale.read(value, dimensions::time, Sign::NotNegative, "a duration");
    if (!time) return Poison{};
    law.times.push_back(*time);
  }
  std::ranges::sort(law.times);
  return scale.law({std::move(law)});
}

bool gives_a_time(const Scope& scope, const LawValue& law, ir::Span span) {
  if (law.stretches->front().law.as<ir::Probability>() == nullptr) return true;
  scope.report(codes::wrong_kind, span, "`probability` gives no time, and one is needed here",
               "use a law such as `exponential(mean: 8 h)`, or a plain time");
  return false;
}

/// Nothing if the phase's law is unknown or in error.
std::optional<LawValue::Stretch> read_phase(const Scope& scope, const syntax::Expr& expr) {
  const std::optional<LawValue> law = expect_law(scope, evaluate(scope, expr));
  if (!law || !gives_a_time(scope, *law, expr.span)) return std::nullopt;
  if (!law->phased) return law->stretches->front();
  scope.report(codes::wrong_kind, expr.span, "a phase cannot have phases of its own",
               "list them all in one `phases(...)`");
  return std::nullopt;
}

Value phases_law(const CallSite& site) {
  const Scope& scope = site.scope;
  if (site.call.arguments.empty()) {
    return scope.report(codes::wrong_arguments, site.span, "`phases` has no phases",
                        "write `phases(good: LAW, worn: LAW)`");
  }
  LawValue law{.phased = true};
  std::vector<LawValue::Stretch> stretches;
  std::map<std::string_view, ir::Span> names;
  for (const syntax::Argument& argument : site.call.arguments) {
    const std::optional<LawValue::Stretch> stretch = read_phase(scope, argument.value);
    law.vague = law.vague || !stretch;
    stretches.push_back(stretch.value_or(LawValue::Stretch{.law = {ir::Exponential{1}}}));
    if (!argument.name) continue;
    const syntax::Name& name = *argument.name;
    stretches.back().name = name.text;
    const auto [first, is_new] = names.emplace(name.text, name.span);
    if (!is_new) scope.report(name_clash(name.text, name.span, first->second));
    if (name.text == "failed") {
      scope.report(codes::wrong_arguments, name.span, "the failed phase has no law",
                   "list only the working phases; the failed one follows the last");
    }
  }
  law.stretches = std::make_shared<const std::vector<LawValue::Stretch>>(std::move(stretches));
  return law;
}

/// From kilometres to hours.
void divide_by_speed(ir::Law& law, double speed) {
  ir::match(
      law.form, [&](ir::Exponential& l) { l.rate *= speed; },
      [&](ir::Erlang& l) { l.rate *= speed; }, [&](ir::Weibull& l) { l.scale /= speed; },
      [&](ir::Gamma& l) { l.scale /= speed; }, [&](ir::Lognormal& l) { l.median /= speed; },
      [&](ir::Normal& l) { l = {l.mean / speed, l.sd / speed}; },
      [&](ir::Uniform& l) { l = {l.min / speed, l.max / speed}; },
      [&](ir::Fixed& l) { l.time = tidied(l.time / speed); },
      [&](ir::Empirical& l) {
        for (double& time : l.times) time = tidied(time / speed);
      },
      [&](ir::Expolynomial& l) {
        for (ir::Expolynomial::Piece& piece : l.pieces) {
          piece.from /= speed;
          piece.to /= speed;
          for (ir::Expolynomial::Term& term : piece.terms) {
            term.coefficient *= std::pow(speed, term.power + 1);
            term.decay *= speed;
          }
        }
      },
      [](ir::Probability&) {}, [](ir::Series&) {});
}

Lifetime in_hours(const Scope& scope, const LawValue& law, ir::Span span) {
  Lifetime life{.certainty = law.vague ? Context::Certainty::Phases : Context::Certainty::Law};
  for (const LawValue::Stretch& stretch : *law.stretches) {
    life.phases.push_back({stretch.name, stretch.law});
    if (!stretch.in_distance) continue;
    if (const std::optional<double> speed = expect_speed(scope, span)) {
      divide_by_speed(life.phases.back().law, *speed);
    } else {
      life.certainty = Context::Certainty::Phases;
    }
  }
  return life;
}

}  // namespace

std::span<const Function> law_functions() {
  static constexpr auto functions = std::to_array<Function>({
      {"probability", probability_law},
      {"exponential", exponential_law},
      {"weibull", shape_and_scale_law<ir::Weibull>},
      {"erlang", erlang_law},
      {"gamma", shape_and_scale_law<ir::Gamma>},
      {"lognormal", lognormal_law},
      {"normal", normal_law},
      {"uniform", uniform_law},
      {"fixed", fixed_law},
      {"expolynomial", expolynomial_law},
      {"empirical", empirical_law},
      {"phases", phases_law},
      {"fit", field::evaluate_fit},
  });
  return functions;
}

LawValue single_law(ir::Law law, bool in_distance) {
  auto stretches = std::make_shared<std::vector<LawValue::Stretch>>();
  stretches->push_back({.law = std::move(law), .in_distance = in_distance});
  return {.stretches = std::move(stretches)};
}

std::optional<LawValue> expect_law(const Scope& scope, const Operand& operand) {
  if (const auto* law = operand.value.as<LawValue>()) return *law;
  const auto* quantity = operand.value.as<Quantity>();
  if (quantity != nullptr && quantity->dimension.time >= 0 && quantity->dimension.distance >= 0) {
    return expect_law(scope, {fixed_at(scope, operand), operand.span});
  }
  wrong_kind(scope, operand, "a law or a time",
             quantity != nullptr
                 ? fmt::format("write `exponential(rate: {})`", scope.text(operand.span))
                 : "write a law such as `exponential(mean: 8 h)`, or a plain time");
  return std::nullopt;
}

std::optional<ir::Law> expect_duration(const Scope& scope, const Operand& operand) {
  const std::optional<LawValue> law = expect_law(scope, operand);
  if (!law || !gives_a_time(scope, *law, operand.span)) return std::nullopt;
  Lifetime life = in_hours(scope, *law, operand.span);
  if (life.certainty != Context::Certainty::Law) return std::nullopt;
  if (life.phases.size() == 1) return std::move(life.phases.front().law);
  ir::Series series;
  series.laws.reserve(life.phases.size());
  for (ir::Phase& phase : life.phases) series.laws.push_back(std::move(phase.law));
  return ir::Law{std::move(series)};
}

Lifetime expect_lifetime(const Scope& scope, const Operand& operand) {
  const std::optional<LawValue> law = expect_law(scope, operand);
  if (!law) return {.phases = {{.law = {ir::Exponential{1}}}}};
  Lifetime life = in_hours(scope, *law, operand.span);
  if (const auto* erlang = life.phases.front().law.as<ir::Erlang>();
      erlang != nullptr && !law->phased && !law->fit) {
    const ir::Phase stage{.law = {ir::Exponential{erlang->rate}}};
    life.phases.assign(static_cast<std::size_t>(erlang->stages), stage);
  }
  return life;
}

}  // namespace ftm::frontend
