#include "driver/plan/sequences.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/jit/simulator.h"
#include "backends/paths/census.h"
#include "backends/paths/marked_chain.h"
#include "backends/paths/ranking.h"
#include "backends/sim/interpreter.h"
#include "driver/output/numbers.h"
#include "ir/uncertainty.h"
#include "runtime/intervals.h"

namespace ftm::driver {
namespace {

constexpr const char* other_sequences = "(other sequences)";
/// Among many rare paths, one that few runs took was picked by luck, and its interval is too high.
constexpr std::uint64_t fewest_runs_of_a_row = 5;
/// Past this many nodes, compiling takes longer than it saves.
constexpr std::size_t largest_compiled_for_paths = 20'000;

Bounded chance_within(double value, double error) {
  return {std::clamp(value, 0.0, 1.0), std::clamp(value - error, 0.0, 1.0),
          std::clamp(value + error, 0.0, 1.0)};
}

/// The chance of the event, by any path.
Attempt solve_passage(const ir::Model& model, const RunOptions& options, Effort effort,
                      ir::QuestionId question) {
  ir::Model passage = ir::with_questions(model, {&question, 1});
  passage.questions[0].kind = ir::Question::Kind::Unreliability;
  Solvers solvers(passage, options);
  if (options.engine == Engine::Auto) {
    Attempt total = solvers.attempt(Method::Exact, effort, 0);
    total.engine = "exact+markov";
    if (total.solution()) return total;
  }
  return solvers.attempt(Method::Markov, effort, 0);
}

void add_ranking(const paths::Ranking& ranking, Attempt& attempt) {
  auto& total = std::get<backends::Solution>(attempt.outcome);
  Table& table = attempt.table.emplace(Table{"sequence", {"value"}});
  double rest = total.values[0];
  double error = total.errors[0];
  for (const paths::SolvedPath& path : ranking.paths) {
    table.rows.push_back({path.name, {{chance_within(path.chance, path.error)}}});
    rest -= path.chance;
    error += path.error;
  }
  if (!ranking.is_complete) table.rows.push_back({other_sequences, {{chance_within(rest, error)}}});
  const double unseen = std::min(ranking.unseen, rest + error);
  if (ranking.unseen > 0 && unseen > ranking.paths.back().chance) {
    total.notes.push_back(fmt::format(
        "the search ended at its budget, so a sequence that is not listed may have a chance of up "
        "to {}",
        plain_number(unseen * 1.01, 3)));
  }
  attempt.details.push_back("the sequences pass through " + counted(ranking.states, "state"));
}

Attempt solve_sequences(const ir::Model& model, const RunOptions& options, Effort effort,
                        ir::QuestionId question) {
  const ir::Question& asked = model.questions[question];
  const paths::MarkedNetwork marked = paths::mark(model, question, options.resources.pipeline);
  if (const auto refusal = paths::why_no_chain(marked.network)) return {"markov", *refusal};
  Attempt attempt = solve_passage(model, options, effort, question);
  const backends::Solution* total = attempt.solution();
  if (total == nullptr) return attempt;
  if (total->values[0] + total->errors[0] == 0) {
    add_ranking({.is_complete = true}, attempt);
    return attempt;
  }
  const auto memory = static_cast<double>(options.resources.memory_budget);
  paths::Meter meter(
      std::min(effort == Effort::Full ? 8e9 : 1e9, paths::Meter::work_of_a_byte * memory),
      options.resources.interrupt);
  try {
    add_ranking(paths::rank_paths(marked, static_cast<std::size_t>(asked.rows),
                                  asked.min_probability, meter),
                attempt);
  } catch (const paths::OverBudget&) {
    return {"markov", backends::Refusal{asked.span, "no sequence was found within the budget"}};
  }
  return attempt;
}

Attempt attempt_from(const paths::Census& census, const ir::Question& asked) {
  const auto share = [&census](std::uint64_t runs) -> Bounded {
    const runtime::Interval interval = runtime::binomial_interval(runs, census.runs, 0.025);
    return {static_cast<double>(runs) / static_cast<double>(census.runs), interval.low,
            interval.high};
  };
  Table table{"sequence", {"value"}};
  std::uint64_t rest = census.hits;
  for (const paths::CountedPath& path : census.paths) {
    if (std::ssize(table.rows) == asked.rows || path.runs < fewest_runs_of_a_row ||
        share(path.runs).value < asked.min_probability) {
      break;
    }
    table.rows.push_back({path.name, {{share(path.runs)}}});
    rest -= path.runs;
  }
  table.rows.push_back({other_sequences, {{share(rest)}}});
  const Bounded total = share(census.hits);
  backends::Solution solution{{total.value},
                              {std::max(total.high - total.value, total.value - total.low)}};
  if (census.too_long >= fewest_runs_of_a_row) {
    solution.notes.push_back(fmt::format(
        "{} met the event after more than {} steps, and count among the other sequences",
        counted(census.too_long, "run"), paths::most_marks));
  }
  return {.outcome = std::move(solution),
          .details = {counted(census.runs, "run")},
          .draws = census.runs,
          .imprecise = census.is_capped,
          .table = std::move(table)};
}

Attempt simulate_sequences(const ir::Model& model, const RunOptions& options,
                           ir::QuestionId question) {
  paths::MarkedNetwork marked = paths::mark(model, question, options.resources.pipeline);
  const bool is_large = marked.network.exprs.size() > largest_compiled_for_paths;
  const bool interprets =
      options.engine == Engine::Sim || (options.engine != Engine::Jit && is_large);
  const Engine engine = interprets ? Engine::Sim : Engine::Jit;
  const sampling::Options settings{
      .seed = options.seed,
      .threads = options.resources.threads,
      .runs = options.runs,
      .least_runs = options.least_runs,
      .precision = options.precision,
      .max_runs = options.max_runs,
      .progress =
          [&](const sampling::Progress& progress) {
            options.on_activity({engine, progress.fraction, progress.runs});
          },
      .interrupt = options.resources.interrupt};
  const sampling::SimulatorFactory factory =
      interprets ? sim::make_interpreter : jit::compile_simulator;
  Attempt attempt = attempt_from(paths::count_paths(std::move(marked), factory, settings),
                                 model.questions[question]);
  attempt.engine = name_of(engine);
  return attempt;
}

}  // namespace

Attempt attempt_sequences(const ir::Model& model, const RunOptions& options, Method method,
                          Effort effort, ir::QuestionId question) {
  const auto refused = [&](ir::Span span, const std::string& reason) -> Attempt {
    const bool interprets = method == Method::Simulated && options.engine == Engine::Sim;
    return {std::string(name_of(interprets ? Engine::Sim : engine_of(method))),
            backends::Refusal{span, reason}};
  };
  const ir::Span span = model.questions[question].span;
  if (method != Method::Markov && method != Method::Simulated) {
    return refused(span, "only `markov`, `sim` and `jit` follow sequences");
  }
  if (ir::is_uncertain(model)) {
    return refused(span, fmt::format("sequences are not averaged over the uncertain `{}`; give it "
                                     "one value with `with` or `--set`",
                                     model.uncertainty->parameters.front().label));
  }
  return method == Method::Markov ? solve_sequences(model, options, effort, question)
                                  : simulate_sequences(model, options, question);
}

}  // namespace ftm::driver
