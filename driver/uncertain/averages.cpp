#include <algorithm>
#include <cmath>

#include "backends/bayes/solver.h"
#include "backends/common/evidence.h"
#include "backends/common/level_search.h"
#include "backends/common/responses.h"
#include "driver/uncertain/drawn.h"
#include "driver/uncertain/mixture.h"

namespace ftm::driver {
namespace {

using AskedKind = ir::Question::Kind;

/// So that the likeliest cut sets of one draw are listed in all others.
constexpr int cut_sets_listed = 2000;
/// From so many parameters on, a grid is slower than a network in which each is a node.
constexpr std::size_t fewest_for_network = 3;
constexpr std::size_t most_for_network = 300;

bool is_chance(AskedKind kind) {
  return kind == AskedKind::Unreliability || kind == AskedKind::Unavailability ||
         kind == AskedKind::MeanUnavailability;
}

/// The rows of a `posterior` are many such questions.
std::vector<ir::QuestionId> sharing_draws(const ir::Model& model, ir::QuestionId id) {
  const ir::Question& question = model.questions[id];
  std::vector<ir::QuestionId> group{id};
  for (ir::QuestionId other = 0; other < model.questions.size(); ++other) {
    const ir::Question& sibling = model.questions[other];
    if (other != id && question.kind == AskedKind::Unavailability &&
        sibling.kind == question.kind && sibling.times == question.times &&
        backends::same_evidence(sibling.evidence, question.evidence)) {
      group.push_back(other);
    }
  }
  return group;
}

class Averager {
 public:
  Averager(const ir::Model& model, const RunOptions& options, Method method, Effort effort,
           std::vector<ir::QuestionId> group)
      : model_(model),
        question_(model.questions[group[0]]),
        group_(std::move(group)),
        mixture_(model, model.uncertainty->parameters, options, method, effort) {}

  /// Solves one draw, so that an engine that does not apply costs no more than that.
  void prepare() {
    ir::Model plain = model_;
    try {
      first_ = std::move(mixture_.solve(plain, group_)[0]);
    } catch (const backends::ImpossibleEvidence&) {
      first_ = {};
    }
    mixture_.keep_relevant([&](const ir::Scenario& scenario) {
      return describe_questions(scenario.model_in(model_.uncertainty->source), group_);
    });
  }

  std::size_t parameters() const { return mixture_.parameters().size(); }

  std::map<ir::QuestionId, Attempt> run() {
    if (question_.kind == AskedKind::TimeTo) return {{group_[0], time_to()}};
    const Integral integral = average([&](ir::Question& drawn) {
      if (drawn.kind == AskedKind::CutSets) drawn.rows = std::max(drawn.rows, cut_sets_listed);
    });
    mixture_.check(integral, question_, is_chance(question_.kind));
    std::map<ir::QuestionId, Attempt> attempts;
    const std::size_t points = question_.points();
    for (std::size_t i = 0; i < group_.size(); ++i) {
      attempts.emplace(group_[i], mixture_.attempt(integral, i * points, points));
    }
    add_rows(integral, std::get<backends::Solution>(attempts.at(group_[0]).outcome));
    return attempts;
  }

 private:
  Integral average(const std::function<void(ir::Question&)>& adjust) {
    return mixture_.mean(mixture_.integrand([&](ir::Scenario& scenario, std::uint64_t) {
      ir::Model& model = model_of(scenario, model_.uncertainty->source);
      adjust(model.questions.at(group_[0]));
      Reply reply;
      for (const backends::Solution& solution : mixture_.solve(model, group_)) {
        std::ranges::copy(solution.values, std::back_inserter(reply.values));
        std::ranges::copy(solution.errors, std::back_inserter(reply.errors));
        reply.likelihood = solution.likelihood;
        reply.likelihood_error = solution.likelihood_error;
        if (group_.size() == 1) add_cells(solution, reply);
      }
      return reply;
    }));
  }

  bool rows_add_up() const {
    return question_.kind == AskedKind::Causes || question_.kind == AskedKind::Cost;
  }

  /// In the order of the first draw's rows.
  void add_cells(const backends::Solution& solution, Reply& reply) const {
    std::map<std::string_view, const backends::Row*> rows;
    for (const backends::Row& row : solution.rows) rows[row.name] = &row;
    std::size_t found = 0;
    for (const backends::Row& wanted : first_.rows) {
      const auto row = rows.find(wanted.name);
      found += row != rows.end() ? 1 : 0;
      for (std::size_t column = 0; column < wanted.cells.size(); ++column) {
        for (std::size_t point = 0; point < wanted.cells[column].size(); ++point) {
          reply.values.push_back(row != rows.end() ? row->second->cells[column][point] : 0);
        }
      }
    }
    reply.errors.resize(reply.values.size());
    if (found < (rows_add_up() ? rows.size() : first_.rows.size())) refuse_table();
  }

  [[noreturn]] void refuse_table() const {
    mixture_.decline(question_.span,
                     "the rows of this table cannot be averaged over the uncertain parameters; fix "
                     "those with `with` or `--set`");
  }

  void add_rows(const Integral& integral, backends::Solution& solution) const {
    solution.notes = first_.notes;
    solution.columns = first_.columns;
    solution.rows = first_.rows;
    std::size_t next = question_.points();
    for (backends::Row& row : solution.rows) {
      for (std::vector<double>& cell : row.cells) {
        for (std::size_t point = 0; point < cell.size(); ++point, ++next) {
          cell[point] = integral.values[next];
          // Only a breakdown shows errors in its cells: those of its total.
          if (rows_add_up()) {
            solution.errors[point] = std::max(solution.errors[point], integral.errors[next]);
          } else if (integral.is_sampled ||
                     integral.errors[next] > 1e-4 * std::abs(cell[point]) + 1e-12) {
            refuse_table();
          }
        }
      }
    }
    if (solution.rows.empty() || rows_add_up()) return;
    solution.notes.emplace_back(
        "each cell is its own mean over the uncertain parameters, and the rows are in the order "
        "that they have at the parameters' means");
  }

  /// The time at which the averaged reliability falls to the level, not the mean of such times.
  Attempt time_to() {
    const bool complement = question_.level < 0.5;
    const double sign = complement ? -1 : 1;
    Integral last;
    bool is_sampled = false;
    const auto curve = [&](std::span<const double> times) {
      last = average([&](ir::Question& drawn) {
        drawn.kind = AskedKind::Unreliability;
        drawn.times.assign(times.begin(), times.end());
        drawn.complement = complement;
      });
      mixture_.check(last, question_, true);
      is_sampled = is_sampled || last.is_sampled;
      std::vector<Bounded> points;
      for (std::size_t i = 0; i < times.size(); ++i) {
        const double value = sign * last.values[i];
        points.push_back({value, value - last.errors[i], value + last.errors[i]});
      }
      return points;
    };
    const bool has_guess = !first_.values.empty() && std::isnormal(first_.values[0]);
    const Bounded time =
        backends::time_at_level(curve, complement ? -question_.level : 1 - question_.level,
                                has_guess ? first_.values[0] : backends::time_scale(model_));
    last.values = {time.value};
    last.errors = {time.error()};
    last.is_sampled = is_sampled;
    return mixture_.attempt(last, 0, 1);
  }

  const ir::Model& model_;
  const ir::Question& question_;
  std::vector<ir::QuestionId> group_;
  Mixture mixture_;
  /// At the parameters' means.
  backends::Solution first_;
};

std::map<ir::QuestionId, Attempt> by_one_network(const ir::Model& model, const RunOptions& options,
                                                 std::span<const ir::QuestionId> group) {
  const auto solver = bayes::make_solver(model, options.resources, {.work = 3e8});
  std::map<ir::QuestionId, Attempt> attempts;
  for (const ir::QuestionId id : group) {
    Attempt attempt{"bayes", solver->solve(id), {"each uncertain parameter is a node"}};
    if (!attempt.solution()) return {};
    attempts.emplace(id, std::move(attempt));
  }
  return attempts;
}

}  // namespace

std::map<ir::QuestionId, Attempt> attempt_averages(const ir::Model& model,
                                                   const RunOptions& options, Method method,
                                                   Effort effort, ir::QuestionId question) {
  const bool may_choose =
      options.engine == Engine::Auto && !options.cross_check && method == Method::Modular;
  for (std::vector<ir::QuestionId> group = sharing_draws(model, question);; group = {question}) {
    try {
      Averager averager(model, options, method, effort, group);
      averager.prepare();
      if (may_choose && averager.parameters() >= fewest_for_network &&
          averager.parameters() <= most_for_network) {
        if (auto attempts = by_one_network(model, options, group); !attempts.empty())
          return attempts;
      }
      return averager.run();
    } catch (Declined& declined) {
      if (group.size() == 1) return {{question, std::move(declined.attempt)}};
    }
  }
}

}  // namespace ftm::driver
