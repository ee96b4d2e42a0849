#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/bisect.h"
#include "runtime/laws.h"

namespace ftm::runtime {
namespace {

class Confined final : public Sampler {
 public:
  Confined(std::unique_ptr<Distribution> law, double from, double to)
      : law_(std::move(law)),
        from_(from),
        to_(to),
        cdf_from_(law_->cdf(from)),
        cdf_to_(std::isinf(to) ? 1 : law_->cdf(to)),
        survival_from_(law_->survival(from)),
        survival_to_(std::isinf(to) ? 0 : law_->survival(to)) {}

  double sample(RandomStream& random) const override {
    if (cdf_to_ - cdf_from_ > 0.25) {
      for (;;) {
        const double time = law_->sample(random);
        if (time >= from_ && time <= to_) return time;
      }
    }
    const double share = random.open_uniform();
    if (survival_from_ > far_tail) {
      return std::clamp(law_->quantile(cdf_from_ + share * (cdf_to_ - cdf_from_)), from_, to_);
    }
    const double survival = survival_to_ + share * (survival_from_ - survival_to_);
    return std::clamp(first_time([&](double time) { return law_->survival(time) <= survival; }),
                      from_, to_);
  }

 private:
  /// Beyond this, the distribution function has too few digits left to be inverted.
  static constexpr double far_tail = 1e-4;

  std::unique_ptr<Distribution> law_;
  double from_;
  double to_;
  double cdf_from_;
  double cdf_to_;
  double survival_from_;
  double survival_to_;
};

}  // namespace

std::unique_ptr<Sampler> confined(std::unique_ptr<Distribution> law, double from, double to) {
  return std::make_unique<Confined>(std::move(law), from, to);
}

}  // namespace ftm::runtime
