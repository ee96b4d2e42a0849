#pragma once

#include <exception>
#include <span>
#include <vector>

#include "backends/bayes/inference.h"
#include "backends/bayes/solver.h"
#include "backends/bayes/translation.h"

namespace ftm::bayes {

struct Impossible : std::exception {};

/// Puts questions to networks, within one budget. Throws Refused and Impossible.
class Answers {
 public:
  Answers(const Recipes& recipes, const Survey& survey, const backends::SolverOptions& options,
          const Budget& budget);

  backends::Solution answer(const ir::Question& question);
  /// For questions on what holds at one and the same time, under the same evidence.
  std::vector<backends::Solution> answer_together(std::span<const ir::Question* const> questions);

  const Statistics& statistics() const { return statistics_; }

 private:
  struct Point {
    ir::ExprId event = ir::never;
    double time = 0;
    bool complement = false;
  };

  std::vector<Limit> curve(const ir::Question& question, std::span<const double> times);
  std::vector<Limit> at_points(const ir::Question& question, std::span<const Point> points,
                               std::size_t networks_left);
  Limit mean_time(const ir::Question& question);
  Limit time_to(const ir::Question& question);
  Problem pose(Translation& translation, const ir::Question& question,
               std::vector<Readout> readouts, std::vector<ir::ExprId> events);
  std::vector<Limit> solve(Problem problem, std::size_t networks_left);
  void check_online(const ir::Question& question) const;
  backends::Solution solution_of(const ir::Question& question, std::span<const Limit> points) const;

  const Recipes& recipes_;
  const Survey& survey_;
  const backends::SolverOptions& options_;
  double work_left_;
  Limit likelihood_{1, 0};
  Statistics statistics_;
};

}  // namespace ftm::bayes
