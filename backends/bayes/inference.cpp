#include "backends/bayes/inference.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "backends/bayes/entropy.h"
#include "backends/bayes/junction_tree.h"

namespace ftm::bayes {
namespace {

constexpr double aimed_error = 1e-5;
/// Of the quadrature within a table, which halving does not lessen.
constexpr double table_error = 1e-7;
/// The error is told from the answers on 1, 2, 4 and this many parts of each interval, at least.
constexpr std::size_t fewest_parts = 8;
constexpr std::size_t most_parts = 1 << 14;
constexpr std::size_t most_splits_in_a_round = 3;

double read_out(const Readout& readout, const Node& node, const Layout& layout,
                std::span<const double> marginal, double reach) {
  double sum = 0;
  for (std::size_t state = 0; state < marginal.size(); ++state) {
    if (readout.kind == Readout::Kind::Chance) {
      sum += (node.values[state] != 0) != readout.complement ? marginal[state] : 0;
      continue;
    }
    const Cell& cell = layout.cells(readout.node)[state];
    const bool is_last = state + 1 == marginal.size();
    double worth = 0;
    if (readout.kind == Readout::Kind::Share) {
      const double before = std::min(cell.middle(), readout.time);
      worth = (readout.complement ? before : readout.time - before) / readout.time;
    } else if (readout.kind == Readout::Kind::Density) {
      const double end = readout.time + reach;
      worth = cell.to > readout.time && cell.to <= end ? 1 / (end - readout.time) : 0;
    } else {
      worth = readout.kind == Readout::Kind::Mean ? (is_last ? cell.from : cell.middle())
                                                  : (is_last ? 1 : 0);
    }
    sum += worth * marginal[state];
  }
  return sum;
}

class Inferrer {
 public:
  Inferrer(Problem problem, std::span<const backends::PriorLaw> priors, const Allowance& allowance,
           const backends::SolverOptions& options)
      : problem_(std::move(problem)),
        network_(problem_.network),
        priors_(priors),
        allowance_(allowance),
        options_(options),
        series_(problem_.readouts.size()) {
    const std::vector<double> marks = marks_for(1);
    outlines_ = outline(problem_.network, marks.back());
    grids_ = first_grids(network_, outlines_, marks);
    is_exact_ = grids_.grids.empty() && marks == marks_for(2);
    tree_ = make_junction_tree(network_, layout_for(fewest_parts).sizes());
  }

  std::optional<Inference> run() {
    check_affordable();
    if (!discretise()) return std::nullopt;
    std::vector<double> errors;
    for (std::size_t parts = 1;; parts *= 2) {
      const Layout layout = layout_for(parts);
      const std::optional<Beliefs> beliefs = solve(layout);
      if (!beliefs) return std::nullopt;
      record(layout, *beliefs, parts);
      if (!is_exact_ && parts < fewest_parts) continue;
      Inference inference = conclude(layout);
      if (is_exact_ || parts == most_parts || is_within(inference, aimed_error)) return inference;
      // More work than is gladly spent is only for an error that is on its way down.
      errors.push_back(std::ranges::max(inference.readings, {}, &Limit::error).error);
      const bool has_stalled = errors.size() > 2 && errors.back() > errors.end()[-3] / 2;
      const bool is_enough = has_stalled || is_within(inference, usable_error);
      const double allowed = is_enough ? allowance_.gladly : allowance_.at_most;
      if (!fits(cost_for(2 * parts), allowed)) return inference;
    }
  }

 private:
  std::vector<double> marks_for(std::size_t parts) const {
    std::vector<double> marks = problem_.marks;
    for (const Readout& readout : problem_.readouts) {
      if (readout.reach > 0)
        marks.push_back(readout.time + readout.reach / static_cast<double>(parts));
    }
    std::ranges::sort(marks);
    marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
    return marks;
  }

  Layout layout_for(std::size_t parts) const {
    return {network_, grids_.grids, grids_.grid_of, parts, marks_for(parts)};
  }
  Cost cost_for(std::size_t parts) const {
    return cost_of(network_, tree_, layout_for(parts).sizes());
  }
  bool fits(const Cost& cost, double allowed) const {
    return work_ + cost.work <= allowed &&
           cost.bytes <= static_cast<double>(options_.memory_budget);
  }
  void check_affordable() const {
    const Cost cost = cost_for(fewest_parts);
    if (!fits(cost, allowance_.at_most)) throw too_wide(network_, cost);
  }

  std::optional<Beliefs> solve(const Layout& layout) {
    work_ += cost_of(network_, tree_, layout.sizes()).work;
    std::vector<Table> tables;
    tables.reserve(network_.size());
    for (NodeId id = 0; id < network_.size(); ++id) {
      if (options_.interrupt != nullptr && *options_.interrupt) throw backends::Interrupted();
      tables.push_back(make_table(network_, layout, id, priors_));
    }
    return propagate(network_, tree_, layout.sizes(), tables, problem_.evidence,
                     options_.interrupt);
  }

  /// Round by round, each node that has not stopped names its interval of the highest entropy
  /// error, and each grid halves the worst of those. False if the evidence is impossible.
  bool discretise() {
    std::map<NodeId, StoppingRules> active;
    for (NodeId id = 0; id < network_.size(); ++id) {
      if (outlines_[id].is_diffuse || network_[id].kind == Node::Kind::Parameter) active[id];
    }
    for (int round = 0; !grids_.grids.empty(); ++round) {
      const Layout layout = layout_for(1);
      const std::optional<Beliefs> beliefs = solve(layout);
      if (!beliefs) return false;
      if (round >= StoppingRules::most_rounds ||
          !fits(cost_for(2 * fewest_parts), allowance_.gladly)) {
        active.clear();
      }
      const bool has_split = split_worst(layout, *beliefs, active);
      if (!split_too_wide(layout, *beliefs) && !has_split) break;
      check_affordable();
    }
    return true;
  }

  bool split_worst(const Layout& layout, const Beliefs& beliefs,
                   std::map<NodeId, StoppingRules>& active) {
    std::map<std::size_t, std::map<double, double>> nominated;
    for (auto node = active.begin(); node != active.end();) {
      const NodeId id = node->first;
      const std::vector<double> errors =
          entropy_errors(grids_.grids[grids_.grid_of[id]], layout.cells(id), beliefs.marginals[id]);
      double total = 0;
      for (const double error : errors) total += error;
      if (node->second.stops_at(total)) {
        node = active.erase(node);
        continue;
      }
      const auto worst =
          static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin());
      nominated[grids_.grid_of[id]][layout.cells(id)[worst].middle()] += errors[worst];
      ++node;
    }
    for (auto& [grid, middles] : nominated) {
      for (std::size_t i = 0; i < most_splits_in_a_round && !middles.empty(); ++i) {
        const auto worst =
            std::ranges::max_element(middles, {}, [](const auto& e) { return e.second; });
        grids_.grids[grid].add_edge(worst->first);
        middles.erase(worst);
      }
    }
    return !nominated.empty();
  }

  bool split_too_wide(const Layout& layout, const Beliefs& beliefs) {
    bool has_split = false;
    for (NodeId id = 0; id < network_.size(); ++id) {
      if (outlines_[id].widest == ir::forever) continue;
      const Cells& cells = layout.cells(id);
      const double within = 1 - beliefs.marginals[id].back();
      for (std::size_t i = 0; i + 1 < cells.size(); ++i) {
        const double width = cells[i].to - cells[i].from;
        const bool matters = beliefs.marginals[id][i] > 1e-7 * within && width > 1e-9 * cells[i].to;
        if (width <= outlines_[id].widest || !matters) continue;
        grids_.grids[grids_.grid_of[id]].add_edge(cells[i].middle());
        has_split = true;
      }
    }
    return has_split;
  }

  void record(const Layout& layout, const Beliefs& beliefs, std::size_t parts) {
    for (std::size_t i = 0; i < series_.size(); ++i) {
      const Readout& readout = problem_.readouts[i];
      series_[i].push_back(read_out(readout, network_[readout.node], layout,
                                    beliefs.marginals[readout.node],
                                    readout.reach / static_cast<double>(parts)));
    }
    likelihoods_.push_back(beliefs.likelihood);
    far_out_ = 0;
    for (NodeId id = 0; id < network_.size(); ++id) {
      const std::vector<double>& marginal = beliefs.marginals[id];
      if (network_[id].kind == Node::Kind::Order) guesses_[id].push_back(marginal[2] + marginal[3]);
      if (network_[id].kind != Node::Kind::Parameter) continue;
      for (std::size_t i = 0; i < marginal.size(); ++i) {
        const double score = std::abs(layout.cells(id)[i].middle());
        if (score > backends::farthest_score - 0.5) far_out_ += marginal[i];
      }
    }
  }

  /// The chance of what finer intervals do not settle: guessed orders, and parameters at the ends.
  double doubt() const {
    double doubt = far_out_;
    for (const auto& [id, series] : guesses_) {
      const Limit guessed = extrapolate(series);
      doubt += std::max(guessed.value - guessed.error, 0.0);
    }
    return doubt;
  }

  Inference conclude(const Layout& layout) const {
    const double rounding = 1e-13 + 2e-15 * static_cast<double>(network_.size());
    const double unsettled = is_exact_ ? 0 : doubt();
    const auto limit_of = [&](const std::vector<double>& series, double size) {
      Limit limit = is_exact_ ? Limit{series.back()} : extrapolate(series);
      limit.value = std::max(limit.value, 0.0);
      limit.error += (is_exact_ ? rounding : table_error) * limit.value + unsettled * size;
      return limit;
    };
    Inference inference{.likelihood = limit_of(likelihoods_, likelihoods_.back()),
                        .work = work_,
                        .states = std::ranges::max(layout.sizes())};
    if (problem_.evidence.empty()) inference.likelihood = {1, 0};
    for (const Clique& clique : tree_)
      inference.width = std::max(inference.width, clique.members.size());
    for (std::size_t i = 0; i < series_.size(); ++i) {
      const Readout::Kind kind = problem_.readouts[i].kind;
      const bool is_chance = kind != Readout::Kind::Mean && kind != Readout::Kind::Density;
      // The far ends of a prior are taken to count for at most 1,000 times their share.
      const double size = is_chance && unsettled > far_out_ ? 1 : 1000 * series_[i].back();
      inference.readings.push_back(limit_of(series_[i], is_chance ? std::min(size, 1.0) : size));
    }
    return inference;
  }

  /// The points of one density or share are judged by the largest.
  bool is_within(const Inference& inference, double share) const {
    double largest = 0;
    for (const Limit& reading : inference.readings) largest = std::max(largest, reading.value);
    for (std::size_t i = 0; i < series_.size(); ++i) {
      const Limit& reading = inference.readings[i];
      const Readout::Kind kind = problem_.readouts[i].kind;
      const double size =
          kind == Readout::Kind::Chance ? std::max(reading.value, 1e-6 * largest) : largest;
      if (kind != Readout::Kind::Beyond && reading.error > share * size) return false;
    }
    return inference.likelihood.error <= share * inference.likelihood.value;
  }

  Problem problem_;
  const Network& network_;
  std::span<const backends::PriorLaw> priors_;
  Allowance allowance_;
  const backends::SolverOptions& options_;
  std::vector<Outline> outlines_;
  Grids grids_;
  JunctionTree tree_;
  /// Nothing is discretised: no node needs more than between which marks it lies.
  bool is_exact_ = false;
  double work_ = 0;
  /// What each halving gave.
  std::vector<std::vector<double>> series_;
  std::vector<double> likelihoods_;
  std::map<NodeId, std::vector<double>> guesses_;
  double far_out_ = 0;
};

}  // namespace

std::optional<Inference> infer(Problem problem, std::span<const backends::PriorLaw> priors,
                               const Allowance& allowance, const backends::SolverOptions& options) {
  return Inferrer(std::move(problem), priors, allowance, options).run();
}

}  // namespace ftm::bayes
