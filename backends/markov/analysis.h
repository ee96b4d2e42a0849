#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "backends/markov/numerics/cycles.h"
#include "backends/markov/numerics/transient.h"
#include "backends/markov/space/explore.h"

namespace ftm::markov {

/// The chain of one net, built when first needed, and the choice of methods for it.
class Analysis {
 public:
  /// What is wanted at each of some times, from the readings at all of them.
  using Measure = std::function<std::vector<Estimate>(const std::vector<Reading>&)>;

  /// The meter must outlive it.
  Analysis(Net net, const Reductions& reductions, Meter& meter);

  const Net& net() const { return net_; }
  const Schedule& schedule() const { return schedule_; }
  /// With the jumps that are needed up to `horizon`.
  const Chain& chain(double horizon = 0);
  double top_rate();
  Statistics statistics() const;

  /// The times are finite and in order. Works until the results have their relative accuracy.
  /// `is_search` says that more calls at other times will follow.
  std::vector<Estimate> measure(std::span<const double> times, bool is_search,
                                const Measure& measure);
  /// Leaves out what is earned at time 0.
  Estimate limit(Limit limit, std::size_t gauge);

  /// Refuses with the line of a task that runs on a fixed period.
  [[noreturn]] void refuse_period(const std::string& reason) const;
  /// Drops all work in progress, as is needed after an exception.
  void reset();

 private:
  void build(double horizon);
  void lump_if_it_pays(double work);
  Propagator& propagator(double horizon, double points);

  Net net_;
  Reductions reductions_;
  Meter& meter_;
  Schedule schedule_;
  Meter::Loan loan_;
  std::optional<Chain> chain_;
  std::optional<Refused> refusal_;
  /// Up to which the chain has its jumps.
  double horizon_ = 0;
  double top_rate_ = 0;
  bool has_tried_lumping_ = false;
  std::unique_ptr<Propagator> uniformisation_;
  std::unique_ptr<Propagator> squaring_;
  std::optional<Cycles> cycles_;
};

}  // namespace ftm::markov
