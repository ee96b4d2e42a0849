#include "backends/bayes/answers.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/bayes/outline.h"
#include "backends/common/level_search.h"

namespace ftm::bayes {
namespace {

using QuestionKind = ir::Question::Kind;

/// The work that a better answer than a usable one is worth.
constexpr double work_for_digits = 3e8;
/// That of translating and triangulating.
constexpr double work_for_node = 5000;
/// Each point of a curve adds a state to every time, and an edge to every grid.
constexpr std::size_t points_in_network = 8;

bool has_fine_nodes(const Network& network) { return std::ranges::any_of(network, &Node::is_fine); }

}  // namespace

Answers::Answers(const Recipes& recipes, const Survey& survey,
                 const backends::SolverOptions& options, const Budget& budget)
    : recipes_(recipes), survey_(survey), options_(options), work_left_(budget.work) {}

backends::Solution Answers::answer(const ir::Question& question) {
  switch (question.kind) {
    case QuestionKind::MeanUnavailability:
    case QuestionKind::Unavailability: check_online(question); [[fallthrough]];
    case QuestionKind::Unreliability:
    case QuestionKind::Failures:
    case QuestionKind::Density: return solution_of(question, curve(question, question.times));
    case QuestionKind::Mttf: return solution_of(question, std::array{mean_time(question)});
    case QuestionKind::TimeTo: return solution_of(question, std::array{time_to(question)});
    default: throw Refused{{}, "a Bayesian network gives chances and times of events, and no more"};
  }
}

std::vector<backends::Solution> Answers::answer_together(
    std::span<const ir::Question* const> questions) {
  std::vector<Point> points;
  for (const ir::Question* question : questions) {
    check_online(*question);
    points.push_back({question->event, question->times[0], question->complement});
  }
  const std::vector<Limit> chances = at_points(*questions[0], points, 1);
  std::vector<backends::Solution> solutions;
  solutions.reserve(questions.size());
  for (std::size_t i = 0; i < questions.size(); ++i) {
    solutions.push_back(solution_of(*questions[i], {&chances[i], 1}));
  }
  return solutions;
}

void Answers::check_online(const ir::Question& question) const {
  if (survey_.offline.empty()) return;
  const ir::ExprPool& exprs = recipes_.model().exprs;
  for (const ir::ExprId id : exprs.cone(question.event)) {
    const auto task = survey_.offline.find(exprs[id].index);
    if (exprs[id].op == ir::Op::PartFailure && task != survey_.offline.end()) {
      throw Refused{task->second, "this task takes a part offline, and brings it back"};
    }
  }
}

std::vector<Limit> Answers::curve(const ir::Question& question, std::span<const double> times) {
  std::vector<Point> points;
  for (const double time : times) points.push_back({question.event, time, question.complement});
  std::size_t step = 1;
  if (points.size() > 1) {
    Translation translation(recipes_, survey_);
    const Survey::Event& event = survey_.events[ir::index_of(question.event)];
    const NodeId top = translation.value(question.event, 1);
    const Network network = pose(translation, question, {{.node = top}}, {}).network;
    const bool is_costly = has_fine_nodes(network) || !recipes_.priors().empty() ||
                           question.kind == QuestionKind::MeanUnavailability;
    if (is_costly && event.has_onset[0] && !event.is_counted) step = points_in_network;
  }
  std::vector<Limit> all;
  while (all.size() < points.size()) {
    const std::size_t left = points.size() - all.size();
    std::span<const Point> next = std::span(points).subspan(all.size(), std::min(step, left));
    // The end of time would stretch the grid of the others.
    const auto is_endless = [](const Point& point) { return point.time == ir::forever; };
    if (std::ranges::any_of(next, is_endless)) next = next.first(1);
    try {
      std::ranges::copy(at_points(question, next, (left + step - 1) / step),
                        std::back_inserter(all));
    } catch (const Refused&) {
      if (next.size() == 1) throw;
      step = 1;
    }
  }
  return all;
}

std::vector<Limit> Answers::at_points(const ir::Question& question, std::span<const Point> points,
                                      std::size_t networks_left) {
  Translation translation(recipes_, survey_);
  std::vector<Readout> readouts;
  std::vector<ir::ExprId> events;
  bool is_endless = false;
  for (const auto& [event, time, complement] : points) {
    events.push_back(event);
    is_endless = time == ir::forever;
    Readout readout{.complement = complement, .time = time};
    if (question.kind == QuestionKind::Density) {
      readout.kind = Readout::Kind::Density;
      readout.reach = (time > 0 ? time : backends::time_scale(recipes_.model())) / 64;
    } else if (question.kind == QuestionKind::MeanUnavailability && !is_endless) {
      readout.kind = Readout::Kind::Share;
    } else if (question.kind != QuestionKind::Unavailability && !is_endless &&
               !survey_.events[ir::index_of(event)].has_onset[0]) {
      translation.onset(event);
    }
    const bool is_snapshot = readout.kind == Readout::Kind::Chance;
    readout.node = !is_snapshot ? translation.nodes.distinct(translation.onset(event))
                   : is_endless && question.kind != QuestionKind::MeanUnavailability
                       ? translation.nodes.holds(translation.onset(event), time)
                       : translation.value(event, time);
    readouts.push_back(readout);
  }
  Problem problem = pose(translation, question, std::move(readouts), std::move(events));
  const auto clocks = static_cast<double>(std::ranges::count_if(problem.network, &Node::is_clock));
  std::vector<Limit> readings = solve(std::move(problem), networks_left);
  if (is_endless) readings[0].error += 2 * clocks * neglected_tail / likelihood_.value;
  return readings;
}

Limit Answers::mean_time(const ir::Question& question) {
  if (!recipes_.priors().empty()) {
    throw Refused{{}, "no one grid of times holds the mean time for all values of the parameters"};
  }
  Translation translation(recipes_, survey_);
  const NodeId top = translation.nodes.distinct(translation.onset(question.event));
  Problem beyond = pose(translation, question, {{Readout::Kind::Beyond, top, false, ir::forever}},
                        {question.event});
  if (may_never_come(beyond.network, beyond.readouts[0].node)) {
    const Limit never = solve(std::move(beyond), 1)[0];
    if (never.value > 2 * never.error + 1e-9 / likelihood_.value) return {ir::forever, 0};
    throw Refused{{}, "whether the event is sure to come cannot be told from the discretisation"};
  }
  Problem problem = pose(translation, question,
                         {{Readout::Kind::Mean, top, false, ir::forever},
                          {Readout::Kind::Beyond, top, false, ir::forever}},
                         {question.event});
  const double end = problem.marks.back();
  const std::vector<Limit> readings = solve(std::move(problem), 1);
  return {readings[0].value,
          readings[0].error + 10 * end * (readings[1].value + readings[1].error)};
}

Limit Answers::time_to(const ir::Question& question) {
  ir::Question passage = question;
  passage.kind = QuestionKind::Unreliability;
  // The smaller of the two chances keeps its digits.
  passage.complement = question.level < 0.5;
  const double sign = passage.complement ? -1 : 1;
  const backends::Bounded time = backends::time_at_level(
      [&](std::span<const double> times) {
        std::vector<backends::Bounded> points;
        for (const auto& [value, error] : curve(passage, times)) {
          points.push_back({sign * value, sign * value - error, sign * value + error});
        }
        return points;
      },
      passage.complement ? -question.level : 1 - question.level,
      backends::time_scale(recipes_.model()));
  return {time.value, time.error()};
}

/// Adds the evidence, and puts a finite time in the place of `forever`.
Problem Answers::pose(Translation& translation, const ir::Question& question,
                      std::vector<Readout> readouts, std::vector<ir::ExprId> events) {
  std::vector<NodeId> roots;
  NodeId fine = at_start;
  for (const Readout& readout : readouts) {
    roots.push_back(readout.node);
    const bool is_mean =
        readout.kind == Readout::Kind::Mean || readout.kind == Readout::Kind::Share;
    if (is_mean) fine = readout.node;
  }
  for (const ir::Observation& observation : question.evidence) {
    roots.push_back(translation.value(observation.event, observation.time));
    events.push_back(observation.event);
  }
  translation.check_exposure(events);
  Problem problem{.network = translation.nodes.finish(roots, fine),
                  .readouts = std::move(readouts)};
  problem.evidence.assign(roots.begin() + std::ssize(problem.readouts), roots.end());
  std::vector<double*> times;
  for (std::size_t i = 0; i < problem.readouts.size(); ++i) {
    problem.readouts[i].node = roots[i];
    times.push_back(&problem.readouts[i].time);
  }
  for (Node& node : problem.network) {
    if (node.kind == Node::Kind::Holds) times.push_back(&node.time);
  }
  double end = 0;
  for (const double* time : times) end = *time < ir::forever ? std::max(end, *time) : end;
  if (std::ranges::any_of(times, [](const double* time) { return *time == ir::forever; })) {
    end = 1.01 * (end + end_of_time(problem.network, recipes_.priors()));
  }
  for (double* time : times) problem.marks.push_back(*time = std::min(*time, end));
  std::ranges::sort(problem.marks);
  return problem;
}

std::vector<Limit> Answers::solve(Problem problem, std::size_t networks_left) {
  const std::size_t nodes = problem.network.size();
  const auto left = static_cast<double>(networks_left);
  const double overhead = work_for_node * static_cast<double>(nodes);
  const double at_most = work_left_ / left - overhead;
  if (at_most <= 0) throw Refused{{}, "it takes too many networks, or too large ones"};
  const Allowance allowance{std::min(at_most, work_for_digits / std::sqrt(left)), at_most};
  std::optional<Inference> inference =
      infer(std::move(problem), recipes_.priors(), allowance, options_);
  if (!inference) throw Impossible();
  work_left_ -= inference->work + overhead;
  likelihood_ = inference->likelihood;
  statistics_ = {std::max(statistics_.nodes, nodes),
                 std::max(statistics_.states, inference->states),
                 std::max(statistics_.clique, inference->width)};
  return std::move(inference->readings);
}

backends::Solution Answers::solution_of(const ir::Question& question,
                                        std::span<const Limit> points) const {
  const bool is_chance = question.kind != QuestionKind::Mttf &&
                         question.kind != QuestionKind::TimeTo &&
                         question.kind != QuestionKind::Density;
  backends::Solution solution{.likelihood = likelihood_.value,
                              .likelihood_error = likelihood_.error};
  for (const Limit& point : points) {
    solution.values.push_back(is_chance ? std::min(point.value, 1.0) : point.value);
    solution.errors.push_back(point.error);
  }
  const double error = std::ranges::max(solution.errors);
  const double floor = is_chance ? 1e-11 : 0;
  if (error == ir::forever ||
      !(error <= usable_error * std::ranges::max(solution.values) + floor) ||
      !(likelihood_.error <= 10 * usable_error * likelihood_.value)) {
    throw Refused{{}, "finer intervals do not settle the answer to three digits within the budget"};
  }
  return solution;
}

}  // namespace ftm::bayes
