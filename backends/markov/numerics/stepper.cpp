#include "backends/markov/numerics/stepper.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "backends/markov/numerics/estimate.h"
#include "runtime/parallel.h"

namespace ftm::markov {
namespace {

/// Rows are sorted by length only among this many neighbours, to keep the vectors in the cache.
constexpr std::size_t sorting_window = 2048;
constexpr std::size_t words_ahead = 512;
constexpr std::size_t slices_a_task = 2048;
constexpr std::size_t entries_a_thread = 200'000;

/// Calls `visit(row, column, code)`. Code 0 pads; those of the rates and the earnings follow.
template <class Visit>
void for_each_step_entry(const Chain& chain, Stepper::Direction direction, Visit visit) {
  const auto states = static_cast<std::uint32_t>(chain.states());
  const std::size_t first_earning = 1 + chain.flow.to.values().size();
  for (std::uint32_t state = 0; state < states; ++state) {
    if (direction == Stepper::Direction::Backward) {
      for (const auto [target, code] : chain.flow.to.row(state)) visit(state, target, 1 + code);
      continue;
    }
    for (const auto [target, code] : chain.flow.to.row(state)) visit(target, state, 1 + code);
    for (const auto [gauge, code] : chain.flow.earns.row(state)) {
      visit(states + gauge, state, first_earning + code);
    }
  }
}

double flushed(double value) { return std::abs(value) < negligible ? 0 : value; }

}  // namespace

Stepper::Stepper(const Chain& chain, Direction direction, Meter& meter)
    : meter_(meter),
      states_(chain.states()),
      size_(states_ + (direction == Direction::Forward ? chain.gauges : 0)),
      rate_(chain.top_rate()),
      column_bits_(static_cast<int>(std::bit_width(states_))),
      values_{0} {
  for (const double rate : chain.flow.to.values()) values_.push_back(rate / rate_);
  for (const double earning : chain.flow.earns.values()) values_.push_back(earning);

  std::vector<std::uint32_t> lengths(size_);
  for_each_step_entry(chain, direction, [&](auto row, auto, auto) { ++lengths[row]; });
  std::vector<std::uint32_t> places = arrange(chain, lengths);

  const auto fill = [&]<class Word>(std::vector<Word>& words) {
    meter.borrow(bytes() + entries_ * sizeof(Word) + bytes_of(lengths) + bytes_of(places));
    words.resize(entries_ + words_ahead);
    for_each_step_entry(chain, direction, [&](std::size_t row, Word column, std::size_t code) {
      words[places[row]] = column | static_cast<Word>(code) << column_bits_;
      places[row] += row >= states_ || lengths[row] > longest_lane ? 1 : lanes;
    });
  };
  if (column_bits_ + std::bit_width(values_.size()) <= 32) {
    fill(narrow_);
  } else {
    fill(wide_);
  }
}

/// Makes the slices and the long rows, and returns where the entries of each row start.
std::vector<std::uint32_t> Stepper::arrange(const Chain& chain,
                                            const std::vector<std::uint32_t>& lengths) {
  const auto stay = [&](std::uint32_t row) {
    if (row >= states_) return 0.0;
    longest_ = std::max(
        {longest_, lengths[row], static_cast<std::uint32_t>(chain.flow.to.row(row).size())});
    return (rate_ - chain.flow.to.row_sum(row)) / rate_;
  };
  std::vector<std::uint32_t> places(size_);
  std::vector<std::uint32_t> window;
  slices_.reserve(states_ / lanes + states_ / sorting_window + 1);
  for (std::size_t first = 0; first < size_; first += sorting_window) {
    window.clear();
    const std::size_t end = std::min(size_, first + sorting_window);
    for (auto row = static_cast<std::uint32_t>(first); row < end; ++row) {
      if (row < states_ && lengths[row] <= longest_lane) {
        window.push_back(row);
        continue;
      }
      places[row] = static_cast<std::uint32_t>(entries_);
      long_rows_.push_back({row, places[row], lengths[row], stay(row)});
      entries_ += (lengths[row] + lanes - 1) / lanes * lanes;
    }
    std::ranges::stable_sort(window, std::greater(), [&](auto row) { return lengths[row]; });
    for (std::size_t i = 0; i < window.size(); i += lanes) {
      Slice& slice = slices_.emplace_back();
      slice.start = static_cast<std::uint32_t>(entries_);
      slice.length = static_cast<std::uint16_t>(lengths[window[i]]);
      slice.count = static_cast<std::uint16_t>(std::min(lanes, window.size() - i));
      for (std::uint32_t lane = 0; lane < slice.count; ++lane) {
        slice.rows[lane] = window[i + lane];
        slice.stays[lane] = stay(window[i + lane]);
        places[window[i + lane]] = slice.start + lane;
      }
      entries_ += lanes * slice.length;
    }
  }
  return places;
}

std::size_t Stepper::bytes() const {
  return bytes_of(slices_) + bytes_of(long_rows_) + bytes_of(narrow_) + bytes_of(wide_) +
         bytes_of(values_);
}

double Stepper::cost() const { return static_cast<double>(entries_ + 2 * size_ + 30); }

double Stepper::rounding() const { return (std::min(longest_, longest_lane) + 8) * roundoff; }

template <class Word>
void Stepper::run_slices(const Word* words, std::span<const Slice> slices,
                         Operands operands) const {
  const auto [vector, next, weight, sum] = operands;
  const double* const values = values_.data();
  const int bits = column_bits_;
  const Word mask = (Word{1} << bits) - 1;
  const auto product = [=](Word word) { return values[word >> bits] * vector[word & mask]; };
  for (const Slice& slice : slices) {
    double a = 0;
    double b = 0;
    double c = 0;
    double d = 0;
    const Word* word = words + slice.start;
    for (const Word* const end = word + lanes * slice.length; word != end; word += lanes) {
      __builtin_prefetch(word + words_ahead);
      a += product(word[0]);
      b += product(word[1]);
      c += product(word[2]);
      d += product(word[3]);
    }
    const auto finish = [&](std::size_t lane, double inflow) {
      const std::uint32_t row = slice.rows[lane];
      const double before = vector[row];
      next[row] = flushed(inflow + slice.stays[lane] * before);
      if (sum != nullptr) sum[row] += weight * before;
    };
    finish(0, a);
    if (slice.count > 1) finish(1, b);
    if (slice.count > 2) finish(2, c);
    if (slice.count > 3) finish(3, d);
  }
}

template <class Word>
void Stepper::run_long_row(const Word* words, const LongRow& row, Operands operands) const {
  const double* const values = values_.data();
  const int bits = column_bits_;
  const Word mask = (Word{1} << bits) - 1;
  const auto product = [&](Word word) {
    return values[word >> bits] * operands.vector[word & mask];
  };
  // Summed in short runs, so that the rounding error does not grow with the length.
  long double total = 0;
  const Word* word = words + row.start;
  for (const Word* const end = word + row.length; word < end;) {
    double run = 0;
    const Word* const stop = word + std::min<std::ptrdiff_t>(end - word, 32);
    for (; word < stop; word += lanes) {
      run += (product(word[0]) + product(word[1])) + (product(word[2]) + product(word[3]));
    }
    total += run;
  }
  if (row.row < states_) {
    total += row.stay * operands.vector[row.row];
    if (operands.sum != nullptr)
      operands.sum[row.row] += operands.weight * operands.vector[row.row];
  }
  operands.next[row.row] = flushed(static_cast<double>(total));
}

void Stepper::step(const double* vector, double* next, double weight, double* sum) const {
  meter_.spend(cost());
  const Operands operands{vector, next, weight, sum};
  constexpr std::size_t long_rows_a_task = 16;
  const std::size_t long_tasks = (long_rows_.size() + long_rows_a_task - 1) / long_rows_a_task;
  const std::size_t tasks = long_tasks + (slices_.size() + slices_a_task - 1) / slices_a_task;
  const auto run_on = [&](const auto* words, std::size_t task) {
    const auto part = [](const auto& all, std::size_t index, std::size_t size) {
      return std::span(all).subspan(index * size, std::min(size, all.size() - index * size));
    };
    if (task >= long_tasks) {
      run_slices(words, part(slices_, task - long_tasks, slices_a_task), operands);
      return;
    }
    for (const LongRow& row : part(long_rows_, task, long_rows_a_task)) {
      run_long_row(words, row, operands);
    }
  };
  const auto run = [&](std::size_t task, unsigned /*worker*/) {
    wide_.empty() ? run_on(narrow_.data(), task) : run_on(wide_.data(), task);
  };
  const std::size_t threads = std::min<std::size_t>(meter_.threads(), entries_ / entries_a_thread);
  if (threads > 1) {
    runtime::parallel_for(tasks, static_cast<unsigned>(threads), run);
  } else {
    for (std::size_t task = 0; task < tasks; ++task) run(task, 0);
  }
}

}  // namespace ftm::markov
