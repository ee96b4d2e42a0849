#include "backends/markov/space/circuit.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace ftm::markov {
namespace {

using ir::ExprId;
using ir::Op;

/// Beyond any sum of variables, and exact as a double.
constexpr double far = 0x1p52;

}  // namespace

Circuit::Circuit(const ir::Network& network, const Packing& packing, const Outputs& outputs)
    : network_(network),
      packing_(packing),
      state_(packing.width),
      owners_(packing.width * word_bits),
      variable_cells_(network.variables.size()),
      cell_of_(network.exprs.size()),
      flags_(words_for(outputs.flagged.size()) + 1) {
  for (ir::VariableId id = 0; id < network.variables.size(); ++id) {
    const Field& field = packing.fields[id];
    std::fill_n(&owners_[field.word * word_bits + field.shift], std::popcount(field.mask), id);
  }
  place(outputs);
  connect(outputs);
  find_supports();
  trace_.bits = trace_.written = state_;

  // All cells start at 0, which agrees with counts of 0; then each takes its true value.
  for (std::uint32_t index = 0; index < cells_.size(); ++index) {
    if (cells_[index].kind != Kind::Input) set_bit(stale_.data(), index);
    const ir::Node& node = network.exprs[cells_[index].expr];
    if (node.op == Op::Constant) change(index, node.value);
  }
  for (ir::VariableId id = 0; id < network.variables.size(); ++id) {
    assign(id, network.variables[id].initial);
    change(variable_cells_[id], network.variables[id].initial);
  }
  known_ = state_;
  refresh_all();
}

void Circuit::place(const Outputs& outputs) {
  cells_.resize(1);
  const auto add = [this](std::span<const ExprId> roots) {
    for (const ExprId id : network_.exprs.cone(roots)) {
      if (cell_of(id) != 0) continue;
      const auto index = static_cast<std::uint32_t>(cells_.size());
      cell_of_[ir::index_of(id)] = index;
      cells_.push_back({.expr = id});
      classify(cells_.back());
      const ir::Node& node = network_.exprs[id];
      if (node.op == Op::Variable) variable_cells_[node.index] = index;
    }
  };
  add(outputs.flagged);
  flagged_cells_ = cells_.size();
  add(outputs.early);
  early_words_ = words_for(cells_.size());
  cells_.resize(early_words_ * word_bits);
  add(outputs.late);
  stale_.resize(words_for(cells_.size()));
}

void Circuit::classify(Cell& cell) const {
  const ir::Node& node = network_.exprs[cell.expr];
  const auto is_truth = [this](ExprId id) {
    const ir::Node& operand = network_.exprs[id];
    if (operand.op != Op::Variable) return ir::is_event(operand.op);
    return network_.variables[operand.index].min >= 0 && network_.variables[operand.index].max <= 1;
  };
  const auto is_whole = [this](ExprId id) { return cells_[cell_of(id)].is_whole; };
  const auto size = static_cast<std::int64_t>(node.operands.size());
  const auto within = [&](std::int64_t low, std::int64_t high) {
    cell.kind = std::ranges::all_of(node.operands, is_truth) ? Kind::Within : Kind::General;
    cell.low = low;
    cell.high = high;
  };
  cell.is_whole = ir::is_event(node.op) || node.op == Op::Variable;
  cell.kind = Kind::General;
  switch (node.op) {
    case Op::Constant:
      cell.is_whole = node.value == std::floor(node.value) && std::abs(node.value) < 1e9;
      [[fallthrough]];
    case Op::Variable:
    case Op::Chance: cell.kind = Kind::Input; break;
    case Op::Not: within(0, 0); break;
    case Op::And: within(size, size); break;
    case Op::Or: within(1, size); break;
    case Op::AtLeast: within(node.index, size); break;
    case Op::Xor:
      if (std::ranges::all_of(node.operands, is_truth)) cell.kind = Kind::Parity;
      break;
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal:
      if (classify_comparison(cell, node)) cell.kind = Kind::Within;
      break;
    case Op::Add:
      // Sums of sums could double their range again and again.
      cell.is_whole = std::ranges::all_of(node.operands, [&](ExprId id) {
        return is_whole(id) && network_.exprs[id].op != Op::Add;
      });
      if (cell.is_whole) cell.kind = Kind::Sum;
      break;
    default: break;
  }
}

/// Turns the comparison of a whole number with a whole constant into bounds on their sum.
bool Circuit::classify_comparison(Cell& cell, const ir::Node& node) const {
  const std::optional<double> left = network_.exprs.constant_value(node.operands[0]);
  const std::optional<double> right = network_.exprs.constant_value(node.operands[1]);
  if (!cells_[cell_of(node.operands[0])].is_whole || !cells_[cell_of(node.operands[1])].is_whole ||
      left.has_value() == right.has_value()) {
    return false;
  }
  const ir::Node& other = network_.exprs[node.operands[left ? 1 : 0]];
  if (other.op == Op::Variable) cell.tested = other.index;
  const double tie = 2 * (left ? *left : *right);
  const double gap = node.op == Op::Less ? 1 : 0;
  const bool is_equality = node.op == Op::Equal;
  cell.low = static_cast<std::int64_t>(left || is_equality ? tie + gap : -far);
  cell.high = static_cast<std::int64_t>(right || is_equality ? tie - gap : far);
  return true;
}

void Circuit::connect(const Outputs& outputs) {
  std::vector<std::vector<std::uint32_t>> users(cells_.size());
  for (std::uint32_t flag = 0; flag < outputs.flagged.size(); ++flag) {
    users[cell_of(outputs.flagged[flag])].push_back(flag | flag_mark);
  }
  for (std::uint32_t index = 0; index < cells_.size(); ++index) {
    if (cells_[index].kind == Kind::Input) continue;
    for (const ExprId operand : network_.exprs[cells_[index].expr].operands) {
      users[cell_of(operand)].push_back(index);
    }
  }
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    cells_[index].first_user = static_cast<std::uint32_t>(users_.size());
    users_.insert(users_.end(), users[index].begin(), users[index].end());
    cells_[index].end_of_users = static_cast<std::uint32_t>(users_.size());
  }
}

double Circuit::present_value(ir::VariableId variable) const {
  return static_cast<double>(
      static_cast<std::int64_t>(packing_.fields[variable].get(state_.data())) +
      network_.variables[variable].min);
}

double Circuit::read(ExprId id) {
  if (is_tracing_) depend_on(cell_of(id));
  const Cell& cell = cells_[cell_of(id)];
  if (cell.tested) {
    const double step = present_value(*cell.tested) - cells_[variable_cells_[*cell.tested]].value;
    return cell.admits(cell.count + static_cast<std::int64_t>(step)) ? 1 : 0;
  }
  if (network_.exprs[id].op != Op::Constant) refresh();
  return cell.value;
}

void Circuit::change(std::uint32_t index, double value) {
  Cell& cell = cells_[index];
  if (value == cell.value) return;
  const bool flips = (value != 0) != (cell.value != 0);
  const auto step = static_cast<std::int64_t>(cell.is_whole ? value - cell.value : 0);
  cell.value = value;
  work_ += 10 + 2 * std::size_t{cell.end_of_users - cell.first_user};
  for (std::uint32_t i = cell.first_user; i < cell.end_of_users; ++i) {
    const std::uint32_t place = users_[i] & ~flag_mark;
    if (place != users_[i]) {
      flags_[place / word_bits] ^= static_cast<Word>(flips) << (place % word_bits);
      continue;
    }
    Cell& user = cells_[place];
    user.count += step;
    if (is_tracing_ && place < flagged_cells_) depend_on(place);
    const bool holds = user.admits(user.count);
    // Set or cleared without a branch: a change that is undone in time costs nothing more.
    const auto is_stale =
        static_cast<Word>(user.kind != Kind::Within || holds != (user.value != 0));
    Word& word = stale_[place / word_bits];
    word = (word & ~(Word{1} << (place % word_bits))) | is_stale << (place % word_bits);
  }
}

void Circuit::find_supports() {
  constexpr std::size_t most_words = 1 << 18;
  constexpr int most_narrow_bits = 12;
  const std::size_t width = state_.size();
  const std::size_t early_cells = early_words_ * word_bits;
  if (early_cells * width > most_words) return;
  supports_.resize(early_cells * width);
  for (std::size_t index = 0; index < early_cells; ++index) {
    const ir::Node& node = network_.exprs[cells_[index].expr];
    Word* const support = &supports_[index * width];
    if (node.op == Op::Variable) {
      support[packing_.fields[node.index].word] = packing_.fields[node.index].mask;
    }
    int bits = 0;
    for (std::size_t i = 0; i < width; ++i) {
      for (const ExprId operand : node.operands)
        support[i] |= supports_[cell_of(operand) * width + i];
      bits += std::popcount(support[i]);
    }
    cells_[index].is_broad = bits > most_narrow_bits && node.op != Op::Variable;
  }
}

void Circuit::begin_trace() {
  std::ranges::fill(trace_.bits, 0);
  std::ranges::fill(trace_.written, 0);
  trace_.gates.clear();
  trace_.is_complete = true;
  is_tracing_ = true;
}

const Circuit::Trace& Circuit::end_trace() {
  is_tracing_ = false;
  return trace_;
}

/// A broad cell that flags need follows from its count, since the changes to that are traced too.
void Circuit::depend_on(std::uint32_t index) {
  const Cell& cell = cells_[index];
  if (!cell.is_broad || index >= flagged_cells_ || cell.kind == Kind::General) {
    const std::size_t width = state_.size();
    for (std::size_t i = 0; i < width; ++i) trace_.bits[i] |= supports_[index * width + i];
  } else if (std::ranges::find(trace_.gates, index) == trace_.gates.end()) {
    trace_.gates.push_back(index);
  }
}

inline double Circuit::compute(const Cell& cell) {
  if (cell.kind == Kind::Within) return cell.admits(cell.count) ? 1 : 0;
  if (cell.kind == Kind::Sum) return static_cast<double>(cell.count);
  if (cell.kind == Kind::Parity) return static_cast<double>(cell.count & 1);
  const ir::Node& node = network_.exprs[cell.expr];
  operands_.clear();
  for (const ExprId operand : node.operands) operands_.push_back(value(operand));
  return ir::evaluate(node, operands_);
}

void Circuit::sweep(std::size_t words) {
  for (std::size_t word = 0; word < state_.size(); ++word) {
    for (Word changed = known_[word] ^ state_[word]; changed != 0;) {
      const ir::VariableId id = owners_[word * word_bits + std::countr_zero(changed)];
      change(variable_cells_[id], present_value(id));
      changed &= ~packing_.fields[id].mask;
    }
    known_[word] = state_[word];
    // Whether an assignment changes anything depends on the value before it.
    if (is_tracing_) trace_.bits[word] |= trace_.written[word];
  }
  for (std::size_t word = 0; word < words; ++word) {
    while (stale_[word] != 0) {
      const auto index =
          static_cast<std::uint32_t>(word * word_bits + std::countr_zero(stale_[word]));
      stale_[word] &= stale_[word] - 1;
      change(index, compute(cells_[index]));
    }
  }
}

}  // namespace ftm::markov
