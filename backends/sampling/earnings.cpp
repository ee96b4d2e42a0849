#include "backends/sampling/earnings.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "backends/common/formula.h"
#include "ir/nets.h"
#include "ir/walk.h"

namespace ftm::sampling {
namespace {

using backends::Bounded;

/// Times that coincide on paper may differ by this share in floating point.
constexpr double rounding = 1e-12;

double ticks_by(const ir::Periodic& times, double time) {
  return std::max(std::floor((time * (1 + rounding) - times.first) / times.period) + 1, 0.0);
}

/// Bounds on each expression over all values of the variables.
std::vector<Bounded> bounds_of_expressions(const ir::Network& network) {
  std::vector<Bounded> bounds;
  bounds.reserve(network.exprs.size());
  std::vector<Bounded> operands;
  for (std::size_t id = 0; id < network.exprs.size(); ++id) {
    const ir::Node& node = network.exprs[ir::expr_id(id)];
    if (node.op == ir::Op::Variable) {
      const ir::Variable& variable = network.variables[node.index];
      // The limit on tokens says nothing of how many a place may get.
      const double most = variable.max < ir::most_tokens ? variable.max : ir::forever;
      bounds.push_back({1.0 * variable.initial, 1.0 * variable.min, most});
    } else if (!ir::is_pure(node.op) || ir::is_event(node.op)) {
      bounds.push_back({0, 0, 1});
    } else {
      operands.clear();
      for (const ir::ExprId operand : node.operands) {
        operands.push_back(bounds[ir::index_of(operand)]);
      }
      if (node.op == ir::Op::Select) operands[0].value = 1;
      bounds.push_back(backends::evaluate_bounded(node, operands));
    }
  }
  return bounds;
}

void widen(runtime::Interval& interval, double low, double high) {
  interval = {std::min(interval.low, low), std::max(interval.high, high)};
}

}  // namespace

double discount_factor(double time, double discount) {
  return std::pow(1 + discount, -std::max(std::ceil(time / hours_in_year * (1 - rounding)), 1.0));
}

double fees_within(std::span<const ir::Fee> fees, double time, double discount) {
  double total = 0;
  for (const ir::Fee& fee : fees) {
    for (double from = 0; from < time;) {
      const double to = discount == 0 ? time : std::min(from + hours_in_year, time);
      total += fee.amount * (ticks_by(fee.times, to) - ticks_by(fee.times, from)) *
               discount_factor(to, discount);
      from = to;
    }
  }
  return total;
}

std::vector<Gains> possible_gains(const ir::Network& network) {
  const std::vector<Bounded> bounds = bounds_of_expressions(network);
  std::vector<Gains> gains(network.rewards.size());
  for (std::size_t reward = 0; reward < gains.size(); ++reward) {
    const Bounded& rate = bounds[ir::index_of(network.rewards[reward].rate)];
    widen(gains[reward].rate, rate.low, rate.high);
  }
  ir::for_each_block(network, [&](const ir::Block& block) {
    std::map<ir::RewardId, runtime::Interval> sums;
    ir::for_each_statement(block, [&](const ir::Statement& statement) {
      if (const auto* earn = std::get_if<ir::Earn>(&statement.form)) {
        sums[earn->reward].low += std::min(bounds[ir::index_of(earn->amount)].low, 0.0);
        sums[earn->reward].high += std::max(bounds[ir::index_of(earn->amount)].high, 0.0);
      }
    });
    for (const auto& [reward, sum] : sums) widen(gains[reward].step, sum.low, sum.high);
  });
  return gains;
}

}  // namespace ftm::sampling
