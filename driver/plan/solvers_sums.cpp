// The part of Solvers that solves a total share by share.
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "driver/output/numbers.h"
#include "driver/plan/solvers.h"
#include "driver/plan/summands.h"

namespace ftm::driver {
namespace {

class Sum {
 public:
  explicit Sum(std::size_t points) : zeros_(points) { total_ = {zeros_, zeros_}; }

  void add(const backends::Solution& share, const std::string& row) {
    std::vector<double>& cells = rows_.try_emplace(row, zeros_).first->second;
    for (std::size_t i = 0; i < zeros_.size(); ++i) {
      cells[i] += share.values[i];
      total_.values[i] += share.values[i];
      total_.errors[i] +=
          share.errors[i] + std::numeric_limits<double>::epsilon() * std::abs(total_.values[i]);
    }
    for (const std::string& note : share.notes) {
      if (std::ranges::count(total_.notes, note) == 0) total_.notes.push_back(note);
    }
  }

  backends::Solution take(bool with_rows) {
    if (!with_rows) return std::move(total_);
    total_.columns = {"value"};
    for (auto& [name, cells] : rows_) {
      if (cells != zeros_) total_.rows.push_back({name, {std::move(cells)}});
    }
    return std::move(total_);
  }

 private:
  std::vector<double> zeros_;
  backends::Solution total_;
  std::map<std::string, std::vector<double>> rows_;
};

}  // namespace

std::optional<Attempt> Solvers::by_summands(Method method, Effort effort, ir::QuestionId question) {
  // The others have no rewards.
  if (is_summand_ || (method != Method::Markov && method != Method::Stpn)) return std::nullopt;
  const bool splits = !options_.resources.pipeline.disabled.contains(split_sums.name);
  const std::vector<Summand> summands =
      summands_of(model_, question, splits ? Splitting::ByRowAndPart : Splitting::ByRow);
  if (summands.empty()) return std::nullopt;
  release();

  const ir::Question& asked = model_.questions[question];
  Sum sum(asked.points());
  Attempt whole;
  std::size_t shares = 0;
  for (const Summand& summand : summands) {
    Solvers solvers(summand.model, options_);
    solvers.is_summand_ = true;
    if (summand.must_be_fleeting) {
      const backends::Solution* held = solvers.attempt(method, effort, 1).solution();
      if (held == nullptr || held->values.front() != 0) return std::nullopt;
    }
    const Attempt& attempt = solvers.attempt(method, effort, 0);
    if (attempt.solution() == nullptr) return attempt;
    for (const std::string& row : summand.rows) sum.add(*attempt.solution(), row);
    shares += summand.rows.size();
    whole.engine = attempt.engine;
  }
  whole.outcome = sum.take(asked.split != ir::Question::Split::None);
  whole.details = {
      fmt::format("a sum of {}, of which {} distinct", counted(shares, "share"),
                  summands.size() == 1 ? "1 is" : fmt::format("{} are", summands.size()))};
  return whole;
}

}  // namespace ftm::driver
