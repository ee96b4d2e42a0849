#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "backends/sampling/tally.h"
#include "backends/sampling/uncertain.h"

namespace ftm::sampling {

/// What the runs so far say about a job's formulas.
class Assessment {
 public:
  enum class Method {
    Exact,
    /// Approximates binomial intervals, to learn quickly that more runs are needed.
    Quick,
  };

  /// `looks` is how often the requirements may be judged in all. They share the risk of error.
  Assessment(const Job& job, const Plan& plan, Tally& tally, Method method, int looks);

  Estimate measure(const ir::Formula& formula, double precision) const;
  backends::Verdict verdict(const ir::Requirement& requirement) const;

 private:
  Uncertain evaluate(const ir::Formula& formula, std::size_t point, double tail) const;
  Uncertain answer(Observable observable, double tail) const;
  runtime::Moments moments(Observable observable) const;
  backends::Bounded chance(const runtime::Moments& sample, bool complement, double tail) const;
  double covariance(Observable one, Observable other) const;
  backends::Verdict verdict_at(const ir::Requirement& requirement, std::size_t point,
                               double tail) const;
  std::vector<EstimatedRow> causes(const ir::Formula& formula) const;
  std::vector<std::string> notes(const ir::Formula& formula) const;

  const Job& job_;
  const Plan& plan_;
  const Tally& tally_;
  Method method_;
  int looks_;
  Covariance covariance_;
  /// For each series of kind Passed, the runs that came by each deadline.
  std::vector<std::vector<std::uint64_t>> passed_;
};

/// The half-width of the widest interval over the size of the largest value. Points of a curve
/// without a finite value, such as a ratio at time 0, are left out.
double relative_width(std::span<const backends::Bounded> points);

}  // namespace ftm::sampling
