#include "backends/sampling/estimate.h"

#include <algorithm>
#include <array>
#include <chrono>

#include "backends/sampling/assessment.h"
#include "backends/sampling/budget.h"
#include "backends/sampling/runner.h"

namespace ftm::sampling {
namespace {

using backends::Verdict;

class ProgressReporter {
 public:
  explicit ProgressReporter(const Options& options) : options_(options) {}

  void report(std::uint64_t runs, double forecast) {
    const auto now = std::chrono::steady_clock::now();
    if (!options_.progress || now - last_ < std::chrono::milliseconds(100)) return;
    last_ = now;
    options_.progress({runs, std::min(static_cast<double>(runs) / forecast, 1.0)});
  }

 private:
  const Options& options_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

/// More runs cannot narrow what other engines have solved.
bool needs_runs(const Job& job, const ir::Formula& formula) {
  return std::ranges::any_of(backends::questions_of(job.formulas, formula),
                             [&](ir::AnswerId question) { return job.is_sampled(question); });
}

Report report_of(const Job& job, const Assessment& assessment, double precision) {
  Report report;
  for (const ir::Formula& measure : job.measures) {
    report.measures.push_back(assessment.measure(measure, precision));
  }
  for (const std::size_t index : job.incidental) report.measures[index].precise = true;
  for (const ir::Requirement& requirement : job.requirements) {
    report.requirements.push_back({assessment.measure(requirement.left, precision),
                                   assessment.measure(requirement.right, precision),
                                   assessment.verdict(requirement)});
  }
  return report;
}

/// A forecast of the factor by which the runs must grow to reach the aim: at most 1 if they have.
double growth_needed(const Job& job, const Report& report, double precision) {
  double growth = 0;
  for (std::size_t i = 0; i < job.measures.size(); ++i) {
    if (report.measures[i].precise || !needs_runs(job, job.measures[i])) continue;
    const double excess = relative_width(report.measures[i].points) / precision;
    growth = std::max({growth, excess * excess, 1.01});
  }
  for (std::size_t i = 0; i < job.requirements.size(); ++i) {
    const ir::Requirement& requirement = job.requirements[i];
    if (report.requirements[i].verdict == Verdict::Undecided &&
        (needs_runs(job, requirement.left) || needs_runs(job, requirement.right))) {
      growth = ir::forever;
    }
  }
  return growth;
}

/// A bound on the mean length of the runs so far. It is infinite if a question other than a finite
/// `mttf` has no horizon.
double life_seen(const Plan& plan, const Tally& tally) {
  double life = 0;
  for (std::size_t i = 0; i < plan.series.size(); ++i) {
    const Series& series = plan.series[i];
    if (series.kind == Series::Kind::Lifetime && tally.series[i].endless == 0) {
      life += tally.series[i].moments[0].mean;
    } else if (series.question->times.empty() ||
               std::ranges::max(series.question->times) == ir::forever) {
      return ir::forever;
    }
  }
  return life;
}

}  // namespace

std::vector<const ir::Network*> Job::networks() const {
  std::vector<const ir::Network*> all{&network};
  all.insert(all.end(), others.begin(), others.end());
  return all;
}

Report estimate(const Job& job, const SimulatorFactory& make_simulator, const Options& options) {
  const Plan plan = make_plan(job);
  const std::vector<const ir::Network*> networks = job.networks();
  const double work = work_per_run(networks, plan);
  std::vector<std::unique_ptr<Simulator>> simulators(networks.size());
  for (std::size_t i = 0; i < networks.size(); ++i) {
    const Recording& recording = plan.recordings[i];
    if (recording.row_size() > 0) simulators[i] = make_simulator(*networks[i], recording);
  }
  Runner runner(plan, simulators, options, work);
  Tally tally(plan);
  ProgressReporter progress(options);
  std::uint64_t limit = std::max<std::uint64_t>(
      options.runs.value_or(options.max_runs.value_or(max_runs_for(work, options.precision))), 1);
  if (!options.runs && !options.max_runs) {
    // The runs up to the first look show how long a run lasts.
    runner.extend(tally, looks_up_to(limit).front(),
                  [&](std::uint64_t runs) { progress.report(runs, static_cast<double>(limit)); });
    if (tally.runs == 0) throw backends::Interrupted();
    limit = max_runs_for(work_per_run(networks, plan, life_seen(plan, tally)), options.precision);
  }
  const std::vector<std::uint64_t> looks = looks_up_to(limit);
  const int judgings = options.runs ? 1 : static_cast<int>(looks.size());
  const auto assess = [&](Assessment::Method method) {
    Report report =
        report_of(job, Assessment(job, plan, tally, method, judgings), options.precision);
    report.runs = tally.runs;
    return report;
  };

  auto forecast = static_cast<double>(limit);
  // A fixed number of runs pauses at the same looks, so it repeats the digits of an adaptive one.
  for (const std::uint64_t look : looks) {
    runner.extend(tally, look, [&](std::uint64_t runs) { progress.report(runs, forecast); });
    if (tally.runs < look || look == limit) break;
    if (options.runs || look < options.least_runs) continue;
    const double growth = growth_needed(job, assess(Assessment::Method::Quick), options.precision);
    if (growth <= 1) {
      Report report = assess(Assessment::Method::Exact);
      if (growth_needed(job, report, options.precision) <= 1) return report;
    }
    forecast = std::min(1.15 * std::max(growth, 1.0) * static_cast<double>(look),
                        static_cast<double>(limit));
  }
  if (tally.runs == 0) throw backends::Interrupted();
  Report report = assess(Assessment::Method::Exact);
  if (tally.runs < limit) {
    report.ending = Report::Ending::Interrupted;
  } else if (!options.runs && growth_needed(job, report, options.precision) > 1) {
    report.ending = Report::Ending::Capped;
  }
  return report;
}

Recording recording_for(const ir::Network& network) { return make_plan(network).recordings[0]; }

std::uint64_t default_max_runs(const ir::Network& network, double precision) {
  return max_runs_for(work_per_run(std::array{&network}, make_plan(network)), precision);
}

}  // namespace ftm::sampling
