#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <string>
#include <variant>
#include <vector>

#include "ir/pipeline.h"
#include "ir/question.h"
#include "ir/span.h"

namespace ftm::backends {

/// Why an engine cannot answer a question, in the user's terms, and the line that rules it out.
struct Refusal {
  ir::Span span;
  std::string reason;
};

struct Row {
  std::string name;
  /// For each column, a value for each point of the question.
  std::vector<std::vector<double>> cells;
};

/// An answer that was computed without sampling.
struct Solution {
  /// For each point of the question, a value and a bound on its absolute error.
  std::vector<double> values;
  std::vector<double> errors;
  /// Only for a table.
  std::vector<std::string> columns;
  std::vector<Row> rows;
  /// The chance of the question's evidence, and a bound on its absolute error.
  double likelihood = 1;
  double likelihood_error = 0;
  /// What the user has to know to read the answer rightly.
  std::vector<std::string> notes;
};

using Outcome = std::variant<Solution, Refusal>;

struct SolverOptions {
  unsigned threads = 1;
  /// An engine refuses rather than take more bytes than this.
  std::size_t memory_budget = std::size_t{2} << 30;
  /// Names the engines' own reductions to leave out, too.
  ir::PipelineOptions pipeline;
  /// Once this is set, long work ends by throwing Interrupted.
  const std::atomic<bool>* interrupt = nullptr;
};

class Interrupted : public std::exception {};

/// An engine that does not sample, bound to one Model. It keeps what its questions share.
class Solver {
 public:
  virtual ~Solver() = default;
  virtual Outcome solve(ir::QuestionId question) = 0;
};

}  // namespace ftm::backends
