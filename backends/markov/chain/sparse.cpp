#include "backends/markov/chain/sparse.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "backends/markov/chain/pages.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

void combine(Terms& terms) {
  std::ranges::sort(terms, {}, &Term::index);
  std::size_t kept = 0;
  for (const Term term : terms) {
    if (term.value == 0) continue;
    if (kept > 0 && terms[kept - 1].index == term.index) {
      terms[kept - 1].value += term.value;
    } else {
      terms[kept++] = term;
    }
  }
  terms.resize(kept);
}

void Sparse::add_row(std::span<const Term> terms) {
  ++rows_;
  if (entries_.empty()) {
    if (terms.empty()) return;
    starts_.assign(rows_, 0);
  }
  if (entries_.size() + terms.size() > std::numeric_limits<std::int32_t>::max()) {
    throw Refused({}, "the model has more than two billion transitions");
  }
  make_room(entries_, terms.size());
  make_room(starts_, 1);
  for (const Term& term : terms) entries_.push_back({term.index, code_of(term.value)});
  starts_.push_back(static_cast<std::uint32_t>(entries_.size()));
}

void Sparse::reorder(std::span<const std::uint32_t> order, std::span<const std::uint32_t> columns) {
  if (entries_.empty()) return;
  if (!columns.empty()) {
    for (Entry& entry : entries_) entry.column = columns[entry.column];
  }
  std::vector<std::uint32_t> starts{0};
  std::vector<Entry> entries;
  make_room(starts, order.size());
  make_room(entries, entries_.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    constexpr std::size_t ahead = 16;
    if (i + 2 * ahead < order.size()) {
      __builtin_prefetch(&starts_[order[i + 2 * ahead]]);
      __builtin_prefetch(entries_.data() + starts_[order[i + ahead]]);
    }
    for (const Entry entry : row(order[i])) entries.push_back(entry);
    starts.push_back(static_cast<std::uint32_t>(entries.size()));
  }
  starts_ = std::move(starts);
  entries_ = std::move(entries);
}

std::uint32_t Sparse::code_of(double value) {
  const auto slot_for = [this](double wanted) -> std::uint32_t& {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = (std::bit_cast<std::uint64_t>(wanted) * 0x9e3779b97f4a7c15 >> 44) & mask;
    while (slots_[slot] != 0 && values_[slots_[slot] - 1] != wanted) slot = (slot + 1) & mask;
    return slots_[slot];
  };
  constexpr std::size_t most_shared = 1 << 16;
  const bool has_room = values_.size() < most_shared;
  if (has_room && 4 * values_.size() >= slots_.size()) {
    slots_.assign(std::max<std::size_t>(16, 2 * slots_.size()), 0);
    for (std::uint32_t code = 0; code < values_.size(); ++code) slot_for(values_[code]) = code + 1;
  }
  std::uint32_t& slot = slot_for(value);
  if (slot != 0) return slot - 1;
  values_.push_back(value);
  if (has_room) slot = static_cast<std::uint32_t>(values_.size());
  return static_cast<std::uint32_t>(values_.size() - 1);
}

std::size_t Sparse::bytes() const {
  return bytes_of(starts_) + bytes_of(entries_) + bytes_of(values_) + bytes_of(slots_);
}

double Sparse::row_sum(std::size_t index) const {
  double sum = 0;
  for (const Entry entry : row(index)) sum += value(entry);
  return sum;
}

double Sparse::row_times(std::size_t index, std::span<const double> vector) const {
  double sum = 0;
  for (const Entry entry : row(index)) sum += value(entry) * vector[entry.column];
  return sum;
}

std::vector<double> Sparse::column(std::size_t index) const {
  std::vector<double> found(rows_);
  for (std::size_t i = 0; i < rows_; ++i) {
    for (const Entry entry : row(i)) {
      if (entry.column == index) found[i] = value(entry);
    }
  }
  return found;
}

std::vector<double> Sparse::column_maxima(std::size_t columns) const {
  std::vector<double> maxima(columns);
  for (const Entry entry : entries_) {
    maxima[entry.column] = std::max(maxima[entry.column], value(entry));
  }
  return maxima;
}

}  // namespace ftm::markov
