#include "frontend/uncertain/priors.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/expect.h"
#include "frontend/source/codes/uncertainty.h"
#include "frontend/source/codes/values.h"
#include "frontend/source/suggest.h"

namespace ftm::frontend {
namespace {

using MaybePrior = std::optional<PriorValue>;

/// Reads the arguments of one law. The first that is in the parameter's unit settles that.
class PriorReader {
 public:
  explicit PriorReader(const CallSite& site) : site_(site) {}

  double amount(const Operand& operand, Sign sign, std::string_view what) {
    const auto* quantity = operand.value.as<Quantity>();
    if (quantity != nullptr && !dimension_) dimension_ = quantity->dimension;
    const Dimension wanted = dimension_.value_or(Dimension{});
    if (quantity != nullptr &&
        !check_dimension(site_.scope, quantity->dimension, wanted, operand.span)) {
      return kept({});
    }
    return kept(expect_moderate(site_.scope, operand, wanted, sign, what));
  }

  double number(const Operand& operand, std::string_view what, Sign sign = Sign::Positive) {
    return kept(expect_moderate(site_.scope, operand, dimensions::plain, sign, what));
  }

  void demand(bool holds, ir::Span span, std::string message, std::string cure) {
    if (holds || !is_sound_) return;
    site_.scope.report(codes::out_of_range, span, std::move(message), std::move(cure));
    is_sound_ = false;
  }

  MaybePrior made(ir::Prior prior, double mean) {
    demand(mean < 1e150, site_.span, "the mean of this law is too large", "give it less spread");
    if (!is_sound_) return std::nullopt;
    return PriorValue{std::move(prior), dimension_.value_or(Dimension{}), mean};
  }

 private:
  double kept(std::optional<double> value) {
    is_sound_ = is_sound_ && value;
    return value.value_or(1);
  }

  const CallSite& site_;
  std::optional<Dimension> dimension_;
  bool is_sound_ = true;
};

MaybePrior shaped_prior(const CallSite& site) {
  Arguments arguments(site, {"shape", "scale"}, 2);
  PriorReader reader(site);
  const double shape = reader.number(arguments.value("shape"), "a shape");
  const double scale = reader.amount(arguments.value("scale"), Sign::Positive, "a scale");
  if (site.name() == "gamma") return reader.made({ir::Law{ir::Gamma{shape, scale}}}, shape * scale);
  return reader.made({ir::Law{ir::Weibull{shape, scale}}}, scale * std::tgamma(1 + 1 / shape));
}

MaybePrior exponential_prior(const CallSite& site) {
  PriorReader reader(site);
  const double mean =
      reader.amount(Arguments(site, {"mean"}, 0).value("mean"), Sign::Positive, "a mean");
  return reader.made({ir::Law{ir::Exponential{1 / mean}}}, mean);
}

MaybePrior lognormal_prior(const CallSite& site) {
  Arguments arguments(site, {"median", "mean", "sigma", "error_factor"}, 1);
  PriorReader reader(site);
  const std::string_view centre = arguments.either("median", "mean");
  const double size = reader.amount(arguments.value(centre), Sign::Positive, "this");
  const std::string_view width = arguments.either("sigma", "error_factor");
  const Operand spread = arguments.value(width);
  double sigma = reader.number(spread, width == "sigma" ? "sigma" : "an error factor");
  if (width == "error_factor") {
    reader.demand(sigma > 1, spread.span, fmt::format("an error factor cannot be {}", show(sigma)),
                  "it is the 95th percentile over the median, so above 1");
    sigma = std::log(sigma) / 1.6448536269514722;
  }
  const double ratio = std::exp(sigma * sigma / 2);
  reader.demand(sigma < 15, spread.span, "this spread is too large", "sigma has to be below 15");
  const bool has_mean = centre == "mean";
  return reader.made({ir::Law{ir::Lognormal{has_mean ? size / ratio : size, sigma}}},
                     has_mean ? size : size * ratio);
}

MaybePrior normal_prior(const CallSite& site) {
  Arguments arguments(site, {"mean", "sd"}, 2);
  PriorReader reader(site);
  const double mean = reader.amount(arguments.value("mean"), Sign::Positive, "a mean");
  const double sd = reader.amount(arguments.value("sd"), Sign::Positive, "a standard deviation");
  return reader.made({ir::Law{ir::Normal{mean, sd}}}, mean);
}

MaybePrior uniform_prior(const CallSite& site) {
  Arguments arguments(site, {"min", "max"}, 2);
  PriorReader reader(site);
  const double min = reader.amount(arguments.value("min"), Sign::NotNegative, "`min`");
  const Operand upper = arguments.value("max");
  const double max = reader.amount(upper, Sign::NotNegative, "`max`");
  reader.demand(max > min, upper.span, "`max` must be above `min`",
                max < min ? "swap them" : "for one value, write `=` in the place of `~`");
  return reader.made({ir::Law{ir::Uniform{min, max}}}, (min + max) / 2);
}

MaybePrior beta_prior(const CallSite& site) {
  Arguments arguments(site, {"a", "b"}, 2);
  PriorReader reader(site);
  const double a = reader.number(arguments.value("a"), "a shape");
  const double b = reader.number(arguments.value("b"), "a shape");
  reader.demand(a + b < 1e9, site.span, "these shapes are too large",
                "give the parameter one value");
  return reader.made({ir::Beta{a, b}}, a / (a + b));
}

MaybePrior empirical_prior(const CallSite& site) {
  PriorReader reader(site);
  ir::Empirical law;
  for (const Operand& value : inputs_of(site).items) {
    law.times.push_back(reader.amount(value, Sign::NotNegative, "a value"));
  }
  std::ranges::sort(law.times);
  const double middle = law.times[law.times.size() / 2];
  return reader.made({ir::Law{std::move(law)}}, middle);
}

MaybePrior histogram_prior(const CallSite& site) {
  Arguments arguments(site, {"edges", "weights"}, 2);
  PriorReader reader(site);
  Flattened edges;
  Flattened weights;
  edges.add(arguments.value("edges"));
  weights.add(arguments.value("weights"));
  std::vector<double> ends;
  for (const Operand& edge : edges.items) {
    const double end = reader.amount(edge, Sign::NotNegative, "an edge");
    reader.demand(ends.empty() || end > ends.back(), edge.span, "the edges must rise", "sort them");
    ends.push_back(end);
  }
  std::vector<double> masses;
  double total = 0;
  for (const Operand& weight : weights.items) {
    total += masses.emplace_back(reader.number(weight, "a weight", Sign::NotNegative));
  }
  reader.demand(masses.size() + 1 == ends.size() && total > 0, site.span,
                "a histogram needs a weight between each two edges, and not all of them 0",
                "write `histogram(edges: [1, 2, 4], weights: [3, 1])`");
  ir::Expolynomial law;
  double mean = 0;
  for (std::size_t i = 0; i < masses.size() && i + 1 < ends.size(); ++i) {
    if (masses[i] == 0) continue;
    const double share = masses[i] / total;
    law.pieces.push_back({ends[i], ends[i + 1], {{share / (ends[i + 1] - ends[i])}}});
    mean += share * (ends[i] + ends[i + 1]) / 2;
  }
  return reader.made({ir::Law{std::move(law)}}, mean);
}

using PriorFunction = std::pair<std::string_view, MaybePrior (*)(const CallSite&)>;

constexpr auto prior_functions = std::to_array<PriorFunction>({
    {"gamma", shaped_prior},
    {"lognormal", lognormal_prior},
    {"weibull", shaped_prior},
    {"normal", normal_prior},
    {"uniform", uniform_prior},
    {"exponential", exponential_prior},
    {"beta", beta_prior},
    {"empirical", empirical_prior},
    {"histogram", histogram_prior},
});

const PriorFunction* prior_function(const syntax::Expr& expr) {
  const auto* call = expr.as<syntax::Call>();
  if (call == nullptr) return nullptr;
  const auto* found = std::ranges::find(prior_functions, call->callee.text, &PriorFunction::first);
  return found != prior_functions.end() ? found : nullptr;
}

}  // namespace

bool is_prior_call(const syntax::Expr& expr) { return prior_function(expr) != nullptr; }

std::optional<PriorValue> read_prior(const Scope& scope, const syntax::Expr& law) {
  const auto* call = law.as<syntax::Call>();
  if (const PriorFunction* function = prior_function(law)) {
    return function->second({scope, *call, law.span});
  }
  if (law.as<syntax::Invalid>() != nullptr) return std::nullopt;
  const std::vector<std::string_view> names = keys_of(prior_functions);
  const std::string all = "write " + quoted_list(names) + " with its arguments";
  scope.report(codes::bad_prior, law.span, "this is not the law of a parameter",
               call != nullptr ? suggestion(call->callee.text, names, all)
                               : all + "; for one value, write `=` in the place of `~`");
  return std::nullopt;
}

}  // namespace ftm::frontend
