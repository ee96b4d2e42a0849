#include "backends/markov/numerics/stepper.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "backends/markov/chain/pages.h"
#include "backends/markov/numerics/estimate.h"
#include "runtime/parallel.h"

namespace ftm::markov {
namespace {

/// Longer rows are summed in runs, which bounds the rounding error.
constexpr std::size_t longest_banded_row = 48;
constexpr std::size_t blocks_a_task = 2048;
constexpr std::size_t loose_rows_a_task = 16;
constexpr double work_a_thread = 200'000;

/// Calls `visit(row, column, code)`. The codes of the earnings follow those of the rates.
template <class Visit>
void for_each_step_entry(const Chain& chain, Stepper::Direction direction, Visit visit) {
  const auto states = static_cast<std::uint32_t>(chain.states());
  const auto first_earning = static_cast<std::uint32_t>(chain.flow.to.values().size());
  for (std::uint32_t state = 0; state < states; ++state) {
    if (direction == Stepper::Direction::Backward) {
      for (const auto [target, code] : chain.flow.to.row(state)) visit(state, target, code);
      continue;
    }
    for (const auto [target, code] : chain.flow.to.row(state)) visit(target, state, code);
    for (const auto [gauge, code] : chain.flow.earns.row(state)) {
      visit(states + gauge, state, first_earning + code);
    }
  }
}

}  // namespace

Stepper::Stepper(const Chain& chain, Direction direction, Meter& meter)
    : meter_(meter),
      states_(chain.states()),
      size_(states_ + (direction == Direction::Forward ? chain.gauges : 0)),
      rate_(chain.top_rate()),
      stays_(zeros<double>(states_)) {
  for (const double rate : chain.flow.to.values()) values_.push_back(rate / rate_);
  for (const double earning : chain.flow.earns.values()) values_.push_back(earning);
  for (std::size_t state = 0; state < states_; ++state) {
    stays_[state] = (rate_ - chain.flow.to.row_sum(state)) / rate_;
    longest_ = std::max(longest_, chain.flow.to.row(state).size());
  }
  lay_out(chain, direction);
  const auto is_dense = [](const LooseRow& row) { return !row.dense.empty(); };
  dense_rows_ = loose_rows_.size() - std::ranges::partition(loose_rows_, is_dense).size();
  loose_products_.resize(loose_rows_.size());
  dense_products_.resize(dense_rows_ * block_tasks());
  cost_ = static_cast<double>(2 * bands_.size() + states_ + 30);
  for (const LooseRow& row : loose_rows_) {
    cost_ +=
        static_cast<double>(4 + row.entries.size()) + static_cast<double>(row.dense.size()) / 4;
  }
}

void Stepper::lay_out(const Chain& chain, Direction direction) {
  std::vector<std::uint32_t> lengths(size_);
  std::vector<bool> is_loose(size_);
  for_each_step_entry(chain, direction, [&](std::uint32_t row, auto column, auto code) {
    ++lengths[row];
    if (!Bands::fits(row, column, states_) || code >= Bands::most_codes) is_loose[row] = true;
  });

  // Each row's length gives way to its place among the loose rows.
  constexpr std::uint32_t banded = -1;
  std::vector<std::uint32_t>& places = lengths;
  std::vector<std::uint32_t> ends(states_ / Bands::lanes + 2);
  for (std::uint32_t row = 0; row < size_; ++row) {
    const std::uint32_t length = std::exchange(places[row], banded);
    longest_ = std::max<std::size_t>(longest_, length);
    if (row < states_ && !is_loose[row] && length <= longest_banded_row) {
      ends[row / Bands::lanes + 1] += length;
      continue;
    }
    places[row] = static_cast<std::uint32_t>(loose_rows_.size());
    LooseRow& loose = loose_rows_.emplace_back(LooseRow{row});
    if (length > 1000 && length > states_ / 3) {
      loose.dense = zeros<double>(states_);
    } else {
      loose.entries.reserve(length);
    }
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());

  bands_.reserve(ends.back());
  // The entries are sorted by block for a part of the blocks at a time, to save memory.
  const std::size_t blocks = states_ / Bands::lanes;
  const std::size_t most_entries = ends.back() / 4 + Bands::lanes * longest_banded_row;
  std::vector<Sparse::Entry> sorted = zeros<Sparse::Entry>(most_entries);
  for (std::size_t first = 0, end = 0; first == 0 || first < blocks;
       first = std::max<std::size_t>(end, 1)) {
    const std::uint32_t offset = ends[first];
    while (end < blocks && ends[end + 1] - offset <= most_entries) ++end;
    for_each_step_entry(chain, direction, [&](std::uint32_t row, auto column, auto code) {
      const std::size_t block = row / Bands::lanes;
      if (places[row] == banded) {
        if (block < first || block >= end) return;
        sorted[ends[block]++ - offset] = Bands::entry(row, column, code);
      } else if (first == 0) {
        LooseRow& loose = loose_rows_[places[row]];
        loose.dense.empty() ? loose.entries.push_back({column, code})
                            : void(loose.dense[column] = values_[code]);
      }
    });
    for (std::size_t block = first, start = offset; block < end; start = ends[block++]) {
      bands_.add_block(std::span(sorted).subspan(start - offset, ends[block] - start));
    }
    meter_.borrow(bytes() + bytes_of(sorted) + bytes_of(places));
  }
}

std::size_t Stepper::bytes() const {
  std::size_t count = bands_.bytes() + bytes_of(values_) + bytes_of(stays_) + bytes_of(loose_rows_);
  for (const LooseRow& row : loose_rows_) count += bytes_of(row.entries) + bytes_of(row.dense);
  return count;
}

double Stepper::rounding() const {
  return static_cast<double>(std::min(longest_, longest_banded_row) + 8) * roundoff;
}

double Stepper::product(const LooseRow& row, const double* vector) const {
  long double total = 0;
  for (std::size_t start = 0; start < row.entries.size(); start += longest_banded_row) {
    double run = 0;
    const std::size_t end = std::min(row.entries.size(), start + longest_banded_row);
    for (std::size_t i = start; i < end; ++i) {
      run += values_[row.entries[i].code] * vector[row.entries[i].column];
    }
    total += run;
  }
  return static_cast<double>(total);
}

std::size_t Stepper::block_tasks() const { return bands_.blocks() / blocks_a_task + 1; }

/// Also takes its part of the dense rows, while that part of the vector is in the cache.
void Stepper::run_blocks(std::size_t task, const Bands::Operands& operands) const {
  const std::size_t first = task * blocks_a_task;
  bands_.multiply(first, std::min(bands_.blocks(), first + blocks_a_task), operands);
  const std::size_t start = first * Bands::lanes;
  const std::size_t length = std::min(states_ - start, blocks_a_task * Bands::lanes);
  for (std::size_t i = 0; i < dense_rows_; ++i) {
    dense_products_[i * block_tasks() + task] =
        dot(std::span(loose_rows_[i].dense).subspan(start, length), operands.vector + start);
  }
}

void Stepper::step(const double* vector, double* next, double weight, double* sum) const {
  meter_.spend(cost_);
  if (weight == 0) sum = nullptr;
  const Bands::Operands operands{values_.data(), stays_.data(), vector, next, weight, sum};
  const std::size_t loose_tasks = (loose_rows_.size() + loose_rows_a_task - 1) / loose_rows_a_task;
  const std::size_t tasks = loose_tasks + block_tasks();
  const auto run = [&](std::size_t task, unsigned /*worker*/) {
    if (task >= loose_tasks) {
      run_blocks(task - loose_tasks, operands);
      return;
    }
    const std::size_t end = std::min(loose_rows_.size(), (task + 1) * loose_rows_a_task);
    for (std::size_t i = task * loose_rows_a_task; i < end; ++i) {
      loose_products_[i] = product(loose_rows_[i], vector);
    }
  };
  const double threads = std::min<double>(meter_.threads(), cost_ / work_a_thread);
  if (threads >= 2) {
    runtime::parallel_for(tasks, static_cast<unsigned>(threads), run);
  } else {
    for (std::size_t task = 0; task < tasks; ++task) run(task, 0);
  }

  for (std::size_t row = bands_.blocks() * Bands::lanes; row < states_; ++row) {
    next[row] = stays_[row] * vector[row] + flushing - flushing;
    if (sum != nullptr) sum[row] += weight * vector[row];
  }
  for (std::size_t i = 0; i < dense_rows_; ++i) {
    const std::span parts = std::span(dense_products_).subspan(i * block_tasks(), block_tasks());
    loose_products_[i] = static_cast<double>(std::accumulate(parts.begin(), parts.end(), 0.0L));
  }
  std::fill(next + states_, next + size_, 0);
  for (std::size_t i = 0; i < loose_rows_.size(); ++i) {
    next[loose_rows_[i].row] += loose_products_[i] + flushing - flushing;
  }
}

}  // namespace ftm::markov
