#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "backends/common/evidence.h"
#include "backends/common/responses.h"
#include "driver/output/numbers.h"
#include "driver/plan/simulation.h"
#include "driver/uncertain/drawn.h"
#include "driver/uncertain/drawn_runs.h"
#include "driver/uncertain/mixture.h"

namespace ftm::driver {
namespace {

using Taken = ir::Statistic::Kind;

constexpr std::uint64_t simulated_draws = 2048;
constexpr std::uint64_t fewest_inner_runs = 100;
/// A mean needs no precision in any one draw.
constexpr std::uint64_t usual_runs_for_mean = 1000;
constexpr std::uint64_t usual_inner_runs = 40'000;

/// For each model, the questions that a statistic reads in it.
using Asked = std::map<std::size_t, std::vector<ir::QuestionId>>;

class StatisticSolver {
 public:
  StatisticSolver(const ir::Model& model, const RunOptions& options, Method method, Effort effort,
                  ir::QuestionId id)
      : uncertainty_(*model.uncertainty),
        id_(id),
        question_(model.questions[id]),
        statistic_(uncertainty_.statistic(question_)),
        options_(options),
        is_simulated_(method == Method::Simulated),
        mixture_(model, uncertainty_.all, options, method, effort) {}

  Attempt run() {
    ir::Scenario first = uncertainty_.redraw({});
    try {
      reply(first, options_.seed);
    } catch (const backends::ImpossibleEvidence&) {
      has_evidence_ = true;
    }
    if (statistic_.kind == Taken::Density) return density();
    mixture_.keep_relevant([&](const ir::Scenario& scenario) { return describe(scenario); });
    Integrand integrand = mixture_.integrand(
        [&](ir::Scenario& drawn, std::uint64_t seed) { return reply(drawn, seed); });
    if (is_simulated_) share_out_runs(integrand);
    Attempt attempt =
        statistic_.kind == Taken::Influence ? influence(integrand) : summary(integrand);
    if (is_simulated_) {
      attempt.engine = name_of(options_.engine == Engine::Sim ? Engine::Sim : Engine::Jit);
      attempt.details.push_back(counted(runs_, "run") + " at each");
      attempt.draws = attempt.draws.value_or(1) * runs_;
    }
    if (mixture_.parameters().empty()) {
      std::get<backends::Solution>(attempt.outcome)
          .notes.emplace_back("no uncertain parameter acts on this");
    }
    return attempt;
  }

 private:
  const ir::Statistic& statistic_in(const ir::Scenario& scenario) const {
    return scenario.model_in(uncertainty_.source).uncertainty->statistic(question_);
  }

  /// Gives the questions the statistic's evidence. With none to ask, one is added for its chance.
  Asked pose(ir::Scenario& scenario, const ir::Statistic& statistic) const {
    Asked asked;
    for (const ir::AnswerId id : backends::questions_of(statistic.formulas, statistic.of)) {
      asked[ir::source_of(id)].push_back(ir::question_of(id));
    }
    ir::Model& own = model_of(scenario, uncertainty_.source);
    const std::vector<ir::Observation> evidence = own.questions.at(id_).evidence;
    if (evidence.empty()) return asked;
    std::vector<ir::QuestionId>& here = asked[uncertainty_.source];
    if (here.empty()) {
      here.push_back(static_cast<ir::QuestionId>(own.questions.size()));
      own.questions.push_back({ir::Question::Kind::Unavailability,
                               question_.span,
                               evidence[0].event,
                               {evidence[0].time}});
    }
    for (const ir::QuestionId id : here) {
      std::vector<ir::Observation>& inner = own.questions[id].evidence;
      for (const ir::Observation& seen : evidence) {
        const auto is_it = [&](const auto& other) {
          return other.event == seen.event && other.time == seen.time;
        };
        if (std::ranges::none_of(inner, is_it)) inner.push_back(seen);
      }
      std::ranges::stable_sort(inner, {}, &ir::Observation::time);
    }
    return asked;
  }

  /// Whether they have evidence.
  bool check_questions(const ir::Scenario& scenario, const Asked& asked) const {
    const ir::Question* first = nullptr;
    for (const auto& [source, ids] : asked) {
      for (const ir::QuestionId id : ids) {
        const ir::Question& inner = scenario.model_in(source).questions[id];
        if (first == nullptr) first = &inner;
        const bool is_apart = asked.size() > 1 && !inner.evidence.empty();
        if (inner.kind == ir::Question::Kind::Statistic) {
          mixture_.decline(inner.span, "a statistic cannot hold another");
        }
        if (is_apart || !backends::same_evidence(first->evidence, inner.evidence)) {
          mixture_.decline(question_.span,
                           "evidence weighs the draws of a statistic, so all of it needs one "
                           "`given` on one model");
        }
      }
    }
    return first != nullptr && !first->evidence.empty();
  }

  std::string describe(ir::Scenario scenario) const {
    const ir::Statistic statistic = statistic_in(scenario);
    std::string text;
    for (const auto& [source, ids] : pose(scenario, statistic)) {
      text += describe_questions(scenario.model_in(source), ids);
    }
    for (std::size_t i = 0; i < statistic.formulas.size(); ++i) {
      text += fmt::format(" {}", statistic.formulas[ir::expr_id(i)].value);
    }
    return text;
  }

  Reply reply(ir::Scenario& scenario, std::uint64_t seed) {
    const ir::Statistic statistic = statistic_in(scenario);
    const Asked asked = pose(scenario, statistic);
    if (check_questions(scenario, asked)) has_evidence_ = true;
    Reply reply;
    std::vector<Bounded> points;
    if (is_simulated_ && !asked.empty()) {
      points = simulated(scenario, statistic, asked, seed);
    } else {
      std::map<ir::AnswerId, backends::Solution> solutions;
      for (const auto& [source, ids] : asked) {
        std::vector<backends::Solution> found = mixture_.solve(model_of(scenario, source), ids);
        reply = {.likelihood = found[0].likelihood, .likelihood_error = found[0].likelihood_error};
        for (std::size_t i = 0; i < ids.size(); ++i)
          solutions[ir::answer_id(source, ids[i])] = std::move(found[i]);
      }
      points = backends::evaluate_formula(statistic.formulas, statistic.of,
                                          [&](ir::AnswerId id, std::size_t point) {
                                            return backends::point_of(solutions.at(id), point);
                                          });
    }
    for (const Bounded& point : points) {
      reply.values.push_back(point.value);
      reply.errors.push_back(point.error());
    }
    return reply;
  }

  std::vector<Bounded> simulated(ir::Scenario& scenario, const ir::Statistic& statistic,
                                 const Asked& asked, std::uint64_t seed) {
    if (has_evidence_) {
      mixture_.decline(
          question_.span,
          "a statistic under evidence needs the chance of that evidence for each draw, "
          "which simulation does not give");
    }
    SimulationOrder order{.engine = options_.engine == Engine::Sim ? Engine::Sim : Engine::Jit,
                          .measures = {statistic.of}};
    for (const auto& [source, ids] : asked) {
      for (const ir::QuestionId id : ids) {
        const auto refusal = sampling::refusal(scenario.model_in(source).questions[id]);
        if (refusal) mixture_.decline(refusal->span, refusal->reason);
        order.simulated.push_back(ir::answer_id(source, id));
      }
    }
    if (order.engine == Engine::Jit) {
      order.factory = [this](const ir::Network& network, const sampling::Recording& recording) {
        const std::lock_guard lock(compiler_lock_);
        return compiler_(network, recording);
      };
    }
    scenario.formulas = statistic.formulas;
    RunOptions inner = mixture_.inner_options();
    inner.seed = seed;
    inner.runs = runs_;
    inner.max_runs.reset();
    inner.resources.pipeline.disabled.emplace("sample-lazily");
    const Simulation simulation = simulate(scenario, std::move(order), inner);
    if (simulation.report.ending == sampling::Report::Ending::Interrupted)
      throw backends::Interrupted();
    if (cap_ == 0) cap_ = simulation.cap;
    return simulation.report.measures[0].points;
  }

  /// `--runs` and `--max-runs` count the runs of all draws together.
  void share_out_runs(Integrand& integrand) {
    integrand.is_noisy = cap_ > 0;
    if (!integrand.is_noisy) return;
    const std::size_t width = statistic_.kind == Taken::Influence ? integrand.priors.size() + 2 : 1;
    integrand.draw_budget = std::max<std::size_t>(simulated_draws, 512 * width);
    const std::uint64_t total = options_.runs.value_or(options_.max_runs.value_or(cap_));
    const std::uint64_t usual =
        statistic_.kind == Taken::Mean ? usual_runs_for_mean : usual_inner_runs;
    runs_ = std::max(total / integrand.draw_budget, fewest_inner_runs);
    if (!options_.runs) runs_ = std::min(runs_, usual);
    integrand.draw_budget = std::min<std::uint64_t>(total / runs_, 8 * integrand.draw_budget);
  }

  Attempt summary(const Integrand& integrand) const {
    std::optional<Integral> integral =
        statistic_.kind == Taken::Mean
            ? mixture_.mean(integrand)
            : quantile_by_quadrature(integrand, statistic_.level, options_);
    if (!integral) integral = quantile_by_design(integrand, statistic_.level, options_);
    mixture_.check(*integral, question_, false);
    return mixture_.attempt(*integral, 0, integral->values.size());
  }

  Attempt influence(const Integrand& integrand) const {
    if (has_evidence_) {
      mixture_.decline(question_.span,
                       "evidence ties the parameters together, and then their shares of the "
                       "variance have no meaning");
    }
    const Integral integral = influence_by_design(integrand, options_);
    Attempt attempt = mixture_.attempt(integral, 0, 1);
    Table& table = attempt.table.emplace(Table{"parameter", {"first_order", "total"}});
    const auto share = [&](std::size_t at) {
      const double value = integral.values[at];
      const double error = integral.errors[at];
      return std::vector<Bounded>{
          {value, std::max(0.0, value - error), std::min(1.0, value + error)}};
    };
    for (std::size_t i = 0; i < integrand.priors.size(); ++i) {
      table.rows.push_back({mixture_.parameters()[i].label, {share(1 + 2 * i), share(2 + 2 * i)}});
    }
    std::ranges::stable_sort(table.rows, std::greater(),
                             [](const TableRow& row) { return row.cells[1][0].value; });
    return attempt;
  }

  /// Bayes' rule: the prior's density, times the chance of the evidence with the parameter held at
  /// the value, over its chance without.
  Attempt density() {
    const auto is_it = [&](const ir::UncertainParameter& one) {
      return one.parameter.declared == statistic_.declared;
    };
    const auto found = std::ranges::find_if(uncertainty_.all, is_it);
    if (found == uncertainty_.all.end() || !backends::PriorLaw(found->prior).atoms().empty()) {
      mixture_.decline(
          question_.span,
          "the parameter is fixed here, or has a few values only, so it has no density");
    }
    const backends::PriorLaw prior(found->prior);
    mixture_.keep_relevant([&](const ir::Scenario& scenario) { return describe(scenario); });
    Integrand integrand = mixture_.integrand(
        [&](ir::Scenario& drawn, std::uint64_t seed) { return reply(drawn, seed); });
    Integral result = mixture_.mean(integrand);
    mixture_.check(result, question_, true);
    const auto place = static_cast<std::size_t>(std::ranges::find_if(mixture_.parameters(), is_it) -
                                                mixture_.parameters().begin());
    result.values.clear();
    result.errors.clear();
    for (const double value : question_.times) {
      const double before = prior.density(value);
      double ratio = 1;
      double error = 0;
      if (before > 0 && place < integrand.priors.size()) {
        integrand.priors[place] = backends::PriorLaw({ir::Law{ir::Fixed{std::max(value, 1e-100)}}});
        const Integral held = mixture_.mean(integrand);
        ratio = held.likelihood / result.likelihood;
        error = (held.likelihood_error + ratio * result.likelihood_error) / result.likelihood;
        result.draws += held.draws;
        result.is_sampled = result.is_sampled || held.is_sampled;
      }
      result.values.push_back(before * ratio);
      result.errors.push_back(before * (error + 1e-7 * ratio));
    }
    return mixture_.attempt(result, 0, result.values.size());
  }

  const ir::Uncertainty& uncertainty_;
  ir::QuestionId id_;
  const ir::Question& question_;
  const ir::Statistic& statistic_;
  const RunOptions& options_;
  bool is_simulated_;
  Mixture mixture_;
  std::atomic<bool> has_evidence_ = false;

  /// For each draw, and the usual cap on those of a simulation; the first draw settles both.
  std::uint64_t runs_ = fewest_inner_runs;
  std::uint64_t cap_ = 0;
  sampling::SimulatorFactory compiler_ = compiling_once();
  std::mutex compiler_lock_;
};

}  // namespace

Attempt attempt_statistic(const ir::Model& model, const RunOptions& options, Method method,
                          Effort effort, ir::QuestionId question) {
  try {
    return StatisticSolver(model, options, method, effort, question).run();
  } catch (Declined& declined) {
    return std::move(declined.attempt);
  }
}

}  // namespace ftm::driver
