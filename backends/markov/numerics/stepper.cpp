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
  const bool is_forward = direction == Stepper::Direction::Forward;
  for (std::uint32_t state = 0; state < states; ++state) {
    for (const auto [target, code] : chain.flow.to.row(state)) {
      visit(is_forward ? target : state, is_forward ? state : target, code);
    }
    if (!is_forward) continue;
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
      rate_(chain.top_rate()) {
  for (const double rate : chain.flow.to.values()) values_.push_back(rate / rate_);
  for (const double earning : chain.flow.earns.values()) values_.push_back(earning);
  std::vector<double> stays = zeros<double>(states_);
  for (std::size_t state = 0; state < states_; ++state) {
    stays[state] = (rate_ - chain.flow.to.row_sum(state)) / rate_;
    longest_ = std::max(longest_, chain.flow.to.row(state).size());
  }
  stays_ = Patterned(std::exchange(stays, {}));
  lay_out(chain, direction);
  for (LooseRow& row : loose_rows_) make_dense_if_it_pays(row);
  const auto is_dense = [](const LooseRow& row) { return !row.dense.blocks.empty(); };
  dense_rows_ = loose_rows_.size() - std::ranges::partition(loose_rows_, is_dense).size();
  loose_products_.resize(loose_rows_.size());
  dense_products_.resize(dense_rows_ * block_tasks());
  cost_ = static_cast<double>(2 * bands_.size() + states_ + 30);
  for (const LooseRow& row : loose_rows_) {
    cost_ += static_cast<double>(4 + row.entries.size()) +
             2 * static_cast<double>(row.dense.blocks.size());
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
    loose_rows_.emplace_back(LooseRow{row}).entries.reserve(length);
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
    const auto sort = [&](std::uint32_t row, std::uint32_t column, std::uint32_t code) {
      sorted[ends[row / Bands::lanes]++ - offset] = Bands::entry(row, column, code);
    };
    const auto is_in_part = [first, count = end - first](std::uint32_t row) {
      return row / Bands::lanes - first < count;
    };
    if (first == 0) {
      for_each_step_entry(chain, direction, [&](std::uint32_t row, auto column, auto code) {
        if (places[row] != banded) {
          loose_rows_[places[row]].entries.push_back({column, code});
        } else if (is_in_part(row)) {
          sort(row, column, code);
        }
      });
    } else {
      for_each_step_entry(chain, direction, [&](std::uint32_t row, auto column, auto code) {
        if (is_in_part(row) && places[row] == banded) sort(row, column, code);
      });
    }
    for (std::size_t block = first, start = offset; block < end; start = ends[block++]) {
      bands_.add_block(std::span(sorted).subspan(start - offset, ends[block] - start));
    }
    meter_.borrow(bytes() + bytes_of(sorted) + bytes_of(places));
  }
}

void Stepper::make_dense_if_it_pays(LooseRow& row) const {
  const std::size_t length = row.entries.size();
  if (length <= 1000 || length <= states_ / Bands::lanes) return;
  std::vector<double> numbers = zeros<double>(states_);
  for (const auto [column, code] : row.entries) numbers[column] = values_[code];
  Patterned dense(numbers);
  if (length > states_ / 3 || dense.bytes() < bytes_of(row.entries)) {
    row = {row.row, {}, std::move(dense)};
  }
}

std::size_t Stepper::bytes() const {
  std::size_t count = bands_.bytes() + bytes_of(values_) + stays_.bytes() + bytes_of(loose_rows_);
  for (const LooseRow& row : loose_rows_) count += bytes_of(row.entries) + row.dense.bytes();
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
        loose_rows_[i].dense.dot(start, length, operands.vector);
  }
}

void Stepper::step(const double* vector, double* next, double weight, double* sum) const {
  meter_.spend(cost_);
  if (weight == 0) sum = nullptr;
  const Bands::Operands operands{values_.data(), &stays_, vector, next, weight, sum};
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
