#include "backends/exact/diagram/order.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace ftm::exact {
namespace {

/// Estimates the logarithm of a diagram's size. At each level it must remember either the finished
/// signals that unfinished gates read, or the states of those gates, whichever are fewer.
class SizeEstimate {
 public:
  SizeEstimate(const Logic& logic, std::size_t levels)
      : finished_(logic.size()), read_until_(logic.size()), signals_(levels), gates_(levels) {
    for (std::uint32_t node = 1; node < logic.size(); ++node) {
      for (const Edge operand : logic[node].operands) operands_.push_back(node_of(operand));
      if (!logic[node].operands.empty()) ends_.emplace_back(node, operands_.size());
    }
    widths_.reserve(logic.size());
    for (std::size_t bits = 0; bits < logic.size(); ++bits) {
      widths_.push_back(std::exp2(std::min(growth * static_cast<double>(bits), 900.0)));
    }
  }

  std::size_t cost() const { return operands_.size() + finished_.size(); }

  double operator()(const Order& order) {
    for (std::uint32_t level = 0; level < order.size(); ++level) finished_[order[level]] = level;
    std::ranges::fill(read_until_, 0);
    std::ranges::fill(signals_, 0);
    std::ranges::fill(gates_, 0);
    std::size_t begin = 0;
    for (const auto& [gate, end] : ends_) {
      std::uint32_t first = finished_[operands_[begin]];
      std::uint32_t last = first;
      for (std::size_t i = begin + 1; i < end; ++i) {
        first = std::min(first, finished_[operands_[i]]);
        last = std::max(last, finished_[operands_[i]]);
      }
      for (; begin < end; ++begin) {
        read_until_[operands_[begin]] = std::max(read_until_[operands_[begin]], last);
      }
      finished_[gate] = last;
      ++gates_[first];
      --gates_[last];
    }
    for (std::size_t node = 1; node + 1 < finished_.size(); ++node) {
      ++signals_[finished_[node]];
      --signals_[read_until_[node]];
    }
    double size = 0;
    int signals = 0;
    int gates = 0;
    for (std::size_t level = 0; level < order.size(); ++level) {
      signals += signals_[level];
      gates += gates_[level];
      size += widths_[static_cast<std::size_t>(std::min(signals, gates))];
    }
    return std::log2(size) / growth;
  }

 private:
  /// Signals imply each other, so each one widens a level by far less than a bit.
  static constexpr double growth = 0.2;

  std::vector<std::uint32_t> operands_;
  /// Each gate, and where its operands end.
  std::vector<std::pair<std::uint32_t, std::size_t>> ends_;
  std::vector<double> widths_;
  std::vector<std::uint32_t> finished_;
  std::vector<std::uint32_t> read_until_;
  /// The change in their numbers at each level.
  std::vector<int> signals_;
  std::vector<int> gates_;
};

}  // namespace

Order depth_first_order(const Function& function, Visit visit) {
  const Logic& logic = function.logic;
  std::vector<double> weights(logic.size());
  for (std::size_t node = 1; node < logic.size(); ++node) {
    weights[node] = logic[node].operands.empty() ? 1 : 0;
    for (const Edge operand : logic[node].operands) weights[node] += weights[node_of(operand)];
  }
  const auto rank = [&](Edge operand) {
    const Gate::Kind kind = logic[node_of(operand)].kind;
    const double weight = weights[node_of(operand)];
    // Only a row of neighbours needs its operands in one particular order.
    const bool can_wait = kind != Gate::Kind::Adjacent;
    switch (visit) {
      case Visit::Heaviest: return std::pair(can_wait, -weight);
      case Visit::Lightest: return std::pair(can_wait, weight);
      case Visit::GatesBeforeVariables: return std::pair(can_wait, weight == 1 ? 1.0 : 0.0);
      default: return std::pair(can_wait, 0.0);
    }
  };
  Order order;
  std::vector<bool> seen(logic.size());
  std::vector<Edge> waiting{function.root};
  while (!waiting.empty()) {
    const std::uint32_t node = node_of(waiting.back());
    waiting.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    if (logic[node].kind == Gate::Kind::Variable) order.push_back(node);
    std::vector<Edge> operands = logic[node].operands;
    if (logic[node].kind != Gate::Kind::Adjacent) std::ranges::stable_sort(operands, {}, rank);
    waiting.insert(waiting.end(), operands.rbegin(), operands.rend());
  }
  return order;
}

Order annealed_order(const Function& function, Order start, std::size_t effort,
                     const Limits& limits) {
  constexpr double first_temperature = 0.05;
  SizeEstimate estimate(function.logic, start.size());
  std::mt19937 random(static_cast<std::uint32_t>(effort));
  const auto uniform = [&random] { return (static_cast<double>(random()) + 0.5) / 0x1p32; };
  const auto levels = static_cast<double>(start.size());
  const std::size_t moves = effort / estimate.cost();
  double size = estimate(start);
  Order trial;
  for (std::size_t move = 0; move < moves; ++move) {
    limits.check_interrupt();
    // Two neighbouring blocks, of any scale, change places.
    auto left = static_cast<std::ptrdiff_t>(std::pow(levels / 3, uniform()));
    auto right = static_cast<std::ptrdiff_t>(std::pow(levels * 2 / 3, uniform()));
    if (uniform() < 0.5) std::swap(left, right);
    trial = start;
    const double places = levels - static_cast<double>(left + right) + 1;
    const auto from = trial.begin() + static_cast<std::ptrdiff_t>(uniform() * places);
    std::rotate(from, from + left, from + left + right);
    const double cooling = 1 - static_cast<double>(move) / static_cast<double>(moves);
    const double trial_size = estimate(trial);
    if (trial_size <= size - first_temperature * cooling * std::log(uniform())) {
      size = trial_size;
      start.swap(trial);
    }
  }
  return start;
}

}  // namespace ftm::exact
