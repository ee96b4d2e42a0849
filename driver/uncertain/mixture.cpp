#include "driver/uncertain/mixture.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/common/evidence.h"
#include "backends/common/responses.h"
#include "driver/output/numbers.h"
#include "ir/print.h"

namespace ftm::driver {
namespace {

/// With more, a design takes them all in its stride.
constexpr std::size_t most_parameters_sifted = 40;
/// A value that owes more than this share to the outermost points would grow with more of them.
constexpr double largest_tail_share = 0.02;

}  // namespace

ir::Model& model_of(ir::Scenario& scenario, std::size_t source) {
  return source == 0 ? scenario.model : scenario.variants.at(source - 1).model;
}

std::string describe_questions(const ir::Model& model, std::span<const ir::QuestionId> questions) {
  std::string text = ir::to_string(ir::optimise(ir::with_questions(model, questions)));
  for (const ir::QuestionId id : questions) {
    const ir::Question& question = model.questions[id];
    text += fmt::format(" {} {}", question.level, question.discount);
    for (const double time : question.times) text += fmt::format(" {}", time);
    for (const ir::Observation& seen : question.evidence) text += fmt::format(" {}", seen.time);
  }
  return text;
}

Mixture::Mixture(const ir::Model& model, std::span<const ir::UncertainParameter> parameters,
                 const RunOptions& options, Method method, Effort effort)
    : model_(model),
      options_(options),
      inner_(options),
      method_(method),
      effort_(effort),
      drawn_(parameters.begin(), parameters.end()) {
  inner_.resources.memory_budget /= std::clamp(options.resources.threads, 1U, 8U);
  inner_.resources.threads = 1;
  inner_.on_activity = [](const Activity&) {};
}

ir::Scenario Mixture::scenario_at(std::span<const double> values) const {
  return model_.uncertainty->redraw(ir::with_values(drawn_, values));
}

/// Each parameter is moved to both its ends, with the others in the middle and at either end.
void Mixture::keep_relevant(const Describe& describe) {
  if (drawn_.size() > most_parameters_sifted) return;
  const std::vector<backends::PriorLaw> priors = backends::priors_of(drawn_);
  const std::vector<double> ordinary = backends::ordinary_values(priors);
  const std::string usual = describe(scenario_at(ordinary));
  const auto matters = [&](std::size_t i) {
    std::vector<double> values = ordinary;
    const auto text_at = [&](double value) {
      values[i] = value;
      return describe(scenario_at(values));
    };
    if (priors[i].atoms().size() > 2 || text_at(priors[i].at_score(-1)) != usual) return true;
    for (const double others : {0.0, -5.0, 5.0}) {
      for (std::size_t k = 0; k < priors.size(); ++k) values[k] = priors[k].at_score(others);
      const std::string middle = text_at(ordinary[i]);
      if (text_at(priors[i].at_score(-5)) != middle || text_at(priors[i].at_score(5)) != middle)
        return true;
    }
    return false;
  };
  std::vector<ir::UncertainParameter> relevant;
  for (std::size_t i = 0; i < drawn_.size(); ++i) {
    if (matters(i)) relevant.push_back(drawn_[i]);
  }
  drawn_ = std::move(relevant);
}

Integrand Mixture::integrand(Solve solve) const {
  const bool is_cheap = method_ == Method::Exact || (method_ == Method::Modular && !needed_markov_);
  // Making and solving a model takes time by its size.
  const std::size_t calls = (is_cheap ? 1'000'000 : 100'000) / (model_.exprs.size() + 20);
  const std::size_t factor = effort_ == Effort::Full ? 2 : 1;
  return {.priors = backends::priors_of(drawn_),
          .at =
              [this, solve = std::move(solve)](std::span<const double> values, std::uint64_t seed) {
                ir::Scenario scenario = scenario_at(values);
                try {
                  return solve(scenario, seed);
                } catch (const backends::ImpossibleEvidence&) {
                  const std::lock_guard lock(mutex_);
                  if (!conflict_) conflict_ = std::current_exception();
                  return Reply{.likelihood = 0};
                }
              },
          .grid_budget = factor * std::clamp<std::size_t>(calls / 4, 250, 6000),
          .draw_budget = factor * std::clamp<std::size_t>(2 * calls, 1024, 65'536)};
}

std::vector<backends::Solution> Mixture::solve(ir::Model& model,
                                               std::span<const ir::QuestionId> questions) const {
  model.uncertainty.reset();
  Solvers solvers(model, inner_);
  // There are hundreds of draws, so unless the engine is forced each gets a step less.
  Effort effort = effort_ == Effort::Full ? Effort::Quick : Effort::Slight;
  if (options_.engine != Engine::Auto) effort = effort_;
  std::vector<backends::Solution> solutions;
  for (const ir::QuestionId id : questions) {
    const Attempt& made = solvers.attempt(method_, effort, id);
    if (!made.solution()) throw Declined{made};
    solutions.push_back(*made.solution());
    const std::lock_guard lock(mutex_);
    needed_markov_ = needed_markov_ || made.engine == "exact+markov";
  }
  return solutions;
}

Integral Mixture::mean(const Integrand& integrand) const {
  std::optional<Integral> integral = mean_by_quadrature(integrand, options_);
  return integral ? std::move(*integral) : mean_by_design(integrand, options_);
}

void Mixture::check(const Integral& integral, const ir::Question& question, bool is_bounded) const {
  if (integral.values.empty()) {
    if (conflict_) std::rethrow_exception(conflict_);
    decline(question.span, "the evidence is too unlikely under every draw of the parameters");
  }
  if (is_bounded || integral.tail_share <= largest_tail_share) return;
  throw ir::ModelError(ir::ModelError::Kind::UnboundedMean, question.span,
                       "this mean is decided by the far tail of an uncertain parameter, and may "
                       "be infinite",
                       "ask for a quantile, as in `quantile(mttf(), 50%)`");
}

Attempt Mixture::attempt(const Integral& integral, std::size_t first, std::size_t count) const {
  const auto part = [&](const std::vector<double>& all) {
    const std::span<const double> wanted = std::span(all).subspan(first, count);
    return std::vector(wanted.begin(), wanted.end());
  };
  Attempt attempt{needed_markov_ ? "exact+markov" : std::string(name_of(engine_of(method_))),
                  backends::Solution{.values = part(integral.values),
                                     .errors = part(integral.errors),
                                     .likelihood = integral.likelihood,
                                     .likelihood_error = integral.likelihood_error}};
  attempt.details.push_back(fmt::format(
      "{} at {} of a {}", counted(drawn_.size(), "uncertain parameter"),
      counted(integral.draws, "point"), integral.is_sampled ? "randomised design" : "grid"));
  if (integral.is_sampled) attempt.draws = integral.draws;
  attempt.imprecise = integral.is_imprecise;
  return attempt;
}

void Mixture::decline(ir::Span span, std::string reason) const {
  const Engine engine = is_simulator(options_.engine) ? options_.engine : engine_of(method_);
  throw Declined{{std::string(name_of(engine)), backends::Refusal{span, std::move(reason)}}};
}

}  // namespace ftm::driver
