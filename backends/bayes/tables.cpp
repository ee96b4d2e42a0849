#include "backends/bayes/tables.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backends/bayes/duration.h"

namespace ftm::bayes {
namespace {

void add_row(Table& table, std::span<const double> row) {
  std::size_t first = 0;
  std::size_t end = row.size();
  while (end > 0 && row[end - 1] == 0) --end;
  while (first < end && row[first] == 0) ++first;
  if (table.offsets.empty()) table.offsets.push_back(0);
  table.first_states.push_back(static_cast<std::uint32_t>(first));
  const std::span<const double> run = row.subspan(first, end - first);
  table.chances.insert(table.chances.end(), run.begin(), run.end());
  table.offsets.push_back(table.chances.size());
}

template <class Outcome>
Table sure_table(std::size_t firsts, std::size_t seconds, const Outcome& outcome) {
  Table table;
  table.first_states.reserve(firsts * seconds);
  for (std::size_t a = 0; a < firsts; ++a) {
    for (std::size_t b = 0; b < seconds; ++b) {
      table.first_states.push_back(static_cast<std::uint32_t>(outcome(a, b)));
    }
  }
  return table;
}

/// The rows of a clock under one law.
class ClockRows {
 public:
  ClockRows(const Node& node, const ir::Law& law, const Cells& cells)
      : law_(law), speeds_(node.speeds), cells_(cells) {
    if (node.has_switch) landmarks_ = law_.landmarks();
    for (std::size_t i = 0; i + 1 < cells.size(); ++i) {
      unswitched_.push_back(
          speeds_.before > 0 ? ended(speeds_.before * cells[i].to, i, has_its_end(i)) : Split{});
    }
  }

  void fill(const Cell& start, std::vector<double>& row) const {
    std::ranges::fill(row, 0);
    Split so_far;
    for (std::size_t i = 0; i + 1 < cells_.size() && so_far.above > 0; ++i) {
      const Split next = ended_by(i, start);
      row[i] = mass_between(so_far, next);
      so_far = next;
    }
    row.back() = so_far.above;
  }

 private:
  bool has_its_end(std::size_t cell) const { return !cells_[cell + 1].is_atom(); }

  Split ended(double work, std::size_t cell, bool is_inclusive) const {
    const double rounding =
        4 * same_time * cells_[cell].to * std::max(speeds_.before, speeds_.after);
    return law_.at(law_.is_atomic() ? work + (is_inclusive ? rounding : -rounding) : work);
  }

  Split ended_by(std::size_t cell, const Cell& start) const {
    const double time = cells_[cell].to;
    if (time < start.to || (time == start.from && !has_its_end(cell))) return unswitched_[cell];
    const auto work = [&](double at) { return speeds_.before * at + speeds_.after * (time - at); };
    if (start.is_atom())
      return ended(work(start.to), cell, has_its_end(cell) || speeds_.after == 0);
    const double first = work(start.from);
    const double last = work(start.to);
    return law_.mean_over(std::min(first, last), std::max(first, last), landmarks_);
  }

  Duration law_;
  Speeds speeds_;
  const Cells& cells_;
  std::vector<double> landmarks_;
  std::vector<Split> unswitched_;
};

/// One for each choice of the states of the parents after the switch.
std::vector<ir::Law> laws_of(const Network& network, const Layout& layout, const Node& node,
                             std::span<const backends::PriorLaw> priors) {
  std::vector<ir::Law> laws;
  if (node.kind == Node::Kind::Retime) {
    for (const Cell& cell : layout.cells(node.parents[1])) {
      laws.push_back(cell.to == ir::forever ? ir::Law{ir::Probability{0}}
                     : cell.is_atom()       ? ir::Law{ir::Fixed{cell.to}}
                                            : ir::Law{ir::Uniform{cell.from, cell.to}});
    }
    return laws;
  }
  const std::span<const NodeId> parents = std::span(node.parents).subspan(node.has_switch ? 1 : 0);
  std::vector<std::vector<double>> choices;
  std::size_t count = 1;
  for (const NodeId parent : parents) {
    std::vector<double>& values = choices.emplace_back();
    for (const Cell& cell : layout.cells(parent)) {
      values.push_back(priors[network[parent].parameter].at_score(cell.middle()));
    }
    count *= values.size();
  }
  std::vector<double> values(priors.size());
  for (std::size_t row = 0; row < count; ++row) {
    for (std::size_t i = parents.size(), rest = row; i-- > 0; rest /= choices[i].size()) {
      values[network[parents[i]].parameter] = choices[i][rest % choices[i].size()];
    }
    laws.push_back(node.recipe.at(values));
  }
  return laws;
}

Table clock_table(const Network& network, const Layout& layout, NodeId id,
                  std::span<const backends::PriorLaw> priors) {
  const Node& node = network[id];
  const Cells& cells = layout.cells(id);
  const std::vector<ir::Law> laws = laws_of(network, layout, node, priors);
  Table table;
  std::vector<double> row(cells.size());
  if (!node.has_switch) {
    for (const ir::Law& law : laws) {
      ClockRows(node, law, cells).fill({ir::forever, ir::forever}, row);
      add_row(table, row);
    }
    return table;
  }
  std::vector<ClockRows> clocks;
  clocks.reserve(laws.size());
  for (const ir::Law& law : laws) clocks.emplace_back(node, law, cells);
  for (const Cell& start : layout.cells(node.parents[0])) {
    for (const ClockRows& clock : clocks) {
      clock.fill(start, row);
      add_row(table, row);
    }
  }
  return table;
}

Table parameter_table(const Cells& cells) {
  std::vector<double> row;
  row.reserve(cells.size());
  for (const Cell& cell : cells) {
    row.push_back((cell.to - cell.from) * std::exp(-cell.middle() * cell.middle() / 2));
  }
  const double total = std::accumulate(row.begin(), row.end(), 0.0);
  for (double& chance : row) chance /= total;
  Table table;
  add_row(table, row);
  return table;
}

/// Two times in one interval are equal if they can be, and else either is as likely to be first.
Table order_table(const Node& node, const Cells& cells) {
  Table table;
  for (std::size_t a = 0; a < cells.size(); ++a) {
    const bool is_open = !node.may_tie && !cells[a].is_atom() && a + 1 < cells.size();
    for (std::size_t b = 0; b < cells.size(); ++b) {
      const double in_order = a <= b ? 1 : 0;
      add_row(table, a == b && is_open ? std::array{0.0, 0.0, 0.5, 0.5}
                                       : std::array{1 - in_order, in_order, 0.0, 0.0});
    }
  }
  return table;
}

}  // namespace

Table make_table(const Network& network, const Layout& layout, NodeId id,
                 std::span<const backends::PriorLaw> priors) {
  using Kind = Node::Kind;
  using State = std::size_t;
  const Node& node = network[id];
  if (node.is_clock()) return clock_table(network, layout, id, priors);
  if (node.kind == Kind::Parameter) return parameter_table(layout.cells(id));
  if (node.kind == Kind::Combine) return {node.outcomes};
  const Cells& from = layout.cells(node.parents[0]);
  const std::size_t size = from.size();
  switch (node.kind) {
    case Kind::Earlier:
      return sure_table(size, size, [](State a, State b) { return std::min(a, b); });
    case Kind::Later:
      return sure_table(size, size, [](State a, State b) { return std::max(a, b); });
    case Kind::Order: return order_table(node, from);
    case Kind::Holds:
      return sure_table(size, 1, [&](State a, State) { return from[a].to <= node.time ? 1 : 0; });
    case Kind::Keep: {
      const std::vector<double>& values = network[node.parents[1]].values;
      return sure_table(size, values.size(),
                        [&](State a, State b) { return values[b] != 0 ? a : size - 1; });
    }
    default: break;
  }
  const Cells& to = layout.cells(id);
  return sure_table(size, 1, [&](State a, State) -> State {
    if (&from == &to) return a;
    return std::ranges::lower_bound(to, from[a].to, {}, &Cell::to) - to.begin();
  });
}

double row_width(const Node& node, std::size_t size) {
  const auto all = static_cast<double>(size);
  if (node.has_switch && node.speeds.before == 0) return all / 2 + 1;
  return node.is_clock() || node.kind == Node::Kind::Parameter ? all : 1;
}

}  // namespace ftm::bayes
