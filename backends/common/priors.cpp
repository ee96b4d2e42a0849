#include "backends/common/priors.h"

#include <algorithm>
#include <cmath>

#include "backends/common/laws.h"
#include "runtime/laws.h"
#include "runtime/special.h"

namespace ftm::backends {
namespace {

class BetaLaw final : public runtime::Distribution {
 public:
  explicit BetaLaw(ir::Beta law)
      : law_(law), first_(runtime::gamma_law(law.a, 1)), second_(runtime::gamma_law(law.b, 1)) {}

  double sample(runtime::RandomStream& random) const override {
    const double first = first_->sample(random);
    const double total = first + second_->sample(random);
    return total > 0 ? first / total : quantile(random.open_uniform());
  }
  double cdf(double x) const override {
    return runtime::beta_below(law_.a, law_.b, std::clamp(x, 0.0, 1.0));
  }
  double survival(double x) const override {
    return runtime::beta_below(law_.b, law_.a, std::clamp(1 - x, 0.0, 1.0));
  }
  double quantile(double p) const override {
    return runtime::beta_below_inverse(law_.a, law_.b, p);
  }
  double mean() const override { return law_.a / (law_.a + law_.b); }

 private:
  ir::Beta law_;
  std::unique_ptr<runtime::Distribution> first_;
  std::unique_ptr<runtime::Distribution> second_;
};

}  // namespace

PriorLaw::PriorLaw(const ir::Prior& prior) : prior_(prior) {
  if (const auto* beta = std::get_if<ir::Beta>(&prior.form)) {
    law_ = std::make_shared<BetaLaw>(*beta);
    prior_.most = 1;
    return;
  }
  const auto& law = std::get<ir::Law>(prior.form);
  law_ = make_distribution(law);
  if (const auto* fixed = law.as<ir::Fixed>()) atoms_ = {fixed->time};
  if (const auto* empirical = law.as<ir::Empirical>()) atoms_ = empirical->times;
  if (prior.most < ir::forever) kept_ = law_->cdf(prior.most);
}

/// A value that only rounding has put at an end of the range would make another kind of model.
double PriorLaw::moderate(double value) const {
  return atoms_.empty() ? std::clamp(value, 1e-100, std::min(prior_.most * (1 - 1e-13), 1e100))
                        : value;
}

double PriorLaw::quantile(double share) const { return moderate(law_->quantile(share * kept_)); }

double PriorLaw::at_score(double score) const { return quantile(runtime::normal_below(score)); }

double PriorLaw::sample(runtime::RandomStream& random) const {
  return kept_ < 1 ? quantile(random.open_uniform()) : moderate(law_->sample(random));
}

double PriorLaw::density(double value) const {
  if (value < 0 || value > prior_.most) return 0;
  const double step = 1e-5 * std::min(law_->quantile(0.75) - law_->quantile(0.25),
                                      value > 0 ? value : 1e-5 * law_->quantile(0.5));
  double from = std::max(value - step, 0.0);
  double to = std::min(value + step, prior_.most);
  // At an end of its range, it is the density within.
  if (law_->cdf(value) == 0) from = value;
  if (law_->survival(value) == 0 && value > 0) to = value;
  if (to <= from) return 0;
  const double mass = law_->cdf(value) < 0.5 ? law_->cdf(to) - law_->cdf(from)
                                             : law_->survival(from) - law_->survival(to);
  return mass / (to - from) / kept_;
}

std::vector<PriorLaw> priors_of(std::span<const ir::UncertainParameter> parameters) {
  std::vector<PriorLaw> priors;
  priors.reserve(parameters.size());
  for (const ir::UncertainParameter& one : parameters) priors.emplace_back(one.prior);
  return priors;
}

}  // namespace ftm::backends
