#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "backends/bayes/solver.h"
#include "backends/common/solver.h"
#include "backends/exact/solver.h"
#include "backends/markov/solver.h"
#include "driver/plan/options.h"
#include "driver/results.h"
#include "ir/model.h"

namespace ftm::driver {

class Delegates;

/// A way to answer without sampling.
enum class Method {
  Exact,
  /// `exact`, with `markov` or `stpn` for the independent modules that it cannot solve.
  Modular,
  Markov,
  Stpn,
  Bayes,
  /// Only for a statistic: a simulation for each draw of the uncertain parameters.
  Simulated,
};

Engine engine_of(Method method);

/// How much work an engine may put into a question.
enum class Effort {
  /// Too little to notice.
  Slight,
  /// No more work than a usual simulation.
  Quick,
  /// All that memory allows.
  Full,
};

/// What came of putting a question to an engine.
struct Attempt {
  /// `exact`, `exact+markov`, `jit`, ...
  std::string engine;
  backends::Outcome outcome;
  /// How it was solved, a line each.
  std::vector<std::string> details;
  /// With these, the errors are 95% intervals, from draws of the uncertain parameters.
  std::optional<std::uint64_t> draws;
  bool imprecise = false;
  /// For a table whose cells have errors of their own.
  std::optional<Table> table;

  const backends::Solution* solution() const { return std::get_if<backends::Solution>(&outcome); }
};

/// The engines that do not sample, for one model. No attempt is made twice.
class Solvers {
 public:
  Solvers(const ir::Model& model, const RunOptions& options) : model_(model), options_(options) {}

  /// The reference lives as long as this object.
  const Attempt& attempt(Method method, Effort effort, ir::QuestionId question);

  /// Frees the diagrams and chains, but keeps the answers.
  void release();

 private:
  Attempt by_exact(Method method, Effort effort, ir::QuestionId question);
  Attempt by_markov(Effort effort, ir::QuestionId question);
  Attempt by_stpn(Effort effort, ir::QuestionId question);
  Attempt by_bayes(Effort effort, ir::QuestionId question);
  /// Nothing if the question is no total, or is best solved whole.
  std::optional<Attempt> by_summands(Method method, Effort effort, ir::QuestionId question);
  Attempt by_average(Method method, Effort effort, ir::QuestionId question);
  Attempt make_attempt(Method method, Effort effort, ir::QuestionId question);
  void switch_to(Method method, Effort effort);

  const ir::Model& model_;
  const RunOptions& options_;
  bool is_summand_ = false;
  std::map<std::tuple<Method, Effort, ir::QuestionId>, Attempt> attempts_;
  /// Each solver may take the whole memory budget, so only one is kept.
  std::pair<Method, Effort> current_{};
  std::shared_ptr<Delegates> delegates_;
  std::unique_ptr<exact::Solver> exact_;
  std::unique_ptr<markov::Solver> markov_;
  std::unique_ptr<backends::Solver> stpn_;
  std::unique_ptr<bayes::Solver> bayes_;
};

constexpr ir::PassInfo split_sums{"split-sums", "solve a total part by part, and like parts once"};

/// The passes on the IR and the engines' own reductions: all that `--disable-pass` can name.
std::vector<ir::PassInfo> switchable_passes();

}  // namespace ftm::driver
