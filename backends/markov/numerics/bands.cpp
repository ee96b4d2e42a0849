#include "backends/markov/numerics/bands.h"

#include <algorithm>
#include <array>
#include <bit>

#include "backends/markov/chain/keys.h"
#include "backends/markov/chain/pages.h"
#include "backends/markov/meter.h"
#include "backends/markov/numerics/estimate.h"

// Each lane does the same operations in every version, so all give the same digits.
#if defined(__x86_64__) && defined(__linux__)
#include <immintrin.h>
#define FTM_HAS_MASKED_LANES
#define FTM_FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FTM_FOR_EACH_PROCESSOR
#endif

namespace ftm::markov {
namespace {

constexpr std::uint32_t lanes = Bands::lanes;
constexpr std::uint32_t lane_bits = (1U << lanes) - 1;

/// Half a block, which every processor handles well.
using Quad [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;

alignas(64) constexpr auto lane_masks = [] {
  std::array<std::array<double, lanes>, lane_bits + 1> masks{};
  for (std::uint32_t bits = 0; bits <= lane_bits; ++bits) {
    for (std::uint32_t lane = 0; lane < lanes; ++lane) masks[bits][lane] = bits >> lane & 1;
  }
  return masks;
}();

const Quad* quads(const double* numbers) { return reinterpret_cast<const Quad*>(numbers); }
Quad* quads(double* numbers) { return reinterpret_cast<Quad*>(numbers); }

FTM_FOR_EACH_PROCESSOR
void multiply_blocks(const std::uint32_t* starts, const Sparse::Entry* bands, std::size_t first,
                     std::size_t end, const Bands::Operands& operands) {
  const auto [values, diagonal, vector, next, weight, sum] = operands;
  const std::uint32_t* const blocks = diagonal->blocks.data();
  const double* const patterns = diagonal->patterns.data();
  for (std::size_t block = first; block < end; ++block) {
    const std::size_t row = block * lanes;
    const Quad* const own = quads(vector + row);
    const Quad* const stays = quads(patterns + std::size_t{blocks[block]} * lanes);
    Quad low = own[0] * stays[0];
    Quad high = own[1] * stays[1];
    for (std::uint32_t i = starts[block]; i < starts[block + 1]; ++i) {
      const Quad* const mask = quads(lane_masks[bands[i].code & lane_bits].data());
      const Quad* const from = quads(vector + bands[i].column);
      const double value = values[bands[i].code >> lanes];
      low += mask[0] * value * from[0];
      high += mask[1] * value * from[1];
    }
    quads(next + row)[0] = low + flushing - flushing;
    quads(next + row)[1] = high + flushing - flushing;
    if (sum != nullptr) {
      quads(sum + row)[0] += weight * own[0];
      quads(sum + row)[1] += weight * own[1];
    }
  }
}

#ifdef FTM_HAS_MASKED_LANES
/// The same with a whole block in a register, and the lanes of a band as its mask.
__attribute__((target("avx512f"))) void multiply_masked(const std::uint32_t* starts,
                                                        const Sparse::Entry* bands,
                                                        std::size_t first, std::size_t end,
                                                        const Bands::Operands& operands) {
  const auto [values, diagonal, vector, next, weight, sum] = operands;
  const std::uint32_t* const blocks = diagonal->blocks.data();
  const double* const patterns = diagonal->patterns.data();
  for (std::size_t block = first; block < end; ++block) {
    const std::size_t row = block * lanes;
    const std::size_t later = std::min(block + 24, end - 1);
    __builtin_prefetch(bands + starts[later]);
    __builtin_prefetch(bands + (starts[later] + starts[later + 1]) / 2);
    __builtin_prefetch(next + later * lanes, 1);
    if (sum != nullptr) __builtin_prefetch(sum + later * lanes, 1);
    const __m512d own = _mm512_loadu_pd(vector + row);
    __m512d total = own * _mm512_loadu_pd(patterns + std::size_t{blocks[block]} * lanes);
    for (const auto [column, code] : std::span(bands + starts[block], bands + starts[block + 1])) {
      const __m512d moved = values[code >> lanes] * _mm512_loadu_pd(vector + column);
      total = _mm512_mask_add_pd(total, static_cast<__mmask8>(code), total, moved);
    }
    _mm512_storeu_pd(next + row, total + flushing - flushing);
    if (sum != nullptr) _mm512_storeu_pd(sum + row, _mm512_loadu_pd(sum + row) + weight * own);
  }
}
#endif

FTM_FOR_EACH_PROCESSOR
double short_dot(const std::uint32_t* blocks, const double* patterns, const double* vector,
                 std::size_t count) {
  Quad low = {};
  Quad high = {};
  for (std::size_t i = 0; i < count; ++i) {
    const Quad* const row = quads(patterns + std::size_t{blocks[i]} * lanes);
    low += row[0] * quads(vector + i * lanes)[0];
    high += row[1] * quads(vector + i * lanes)[1];
  }
  low += high;
  return (low[0] + low[1]) + (low[2] + low[3]);
}

}  // namespace

Patterned::Patterned(std::span<const double> numbers) : is_used(numbers.size() / lanes / run + 1) {
  // More would not stay in the cache.
  constexpr std::size_t most_shared = 4096;
  KeyTable shared(lanes);
  blocks.reserve(numbers.size() / lanes + 1);
  patterns.reserve(numbers.size() + lanes);
  for (std::size_t start = 0; start < numbers.size(); start += lanes) {
    std::array<double, lanes> pattern{};
    std::copy_n(&numbers[start], std::min<std::size_t>(lanes, numbers.size() - start),
                pattern.begin());
    if (pattern != std::array<double, lanes>{}) is_used[blocks.size() / run] = true;
    const auto key = std::bit_cast<std::array<Word, lanes>>(pattern);
    const auto fresh = static_cast<std::uint32_t>(patterns.size() / lanes);
    blocks.push_back(fresh < most_shared ? shared.intern(key.data()).first
                                         : shared.find(key.data()).value_or(fresh));
    if (blocks.back() == fresh) patterns.insert(patterns.end(), pattern.begin(), pattern.end());
  }
}

double Patterned::operator[](std::size_t index) const {
  return patterns[std::size_t{blocks[index / lanes]} * lanes + index % lanes];
}

std::size_t Patterned::bytes() const { return bytes_of(blocks) + bytes_of(patterns); }

double Patterned::dot(std::size_t start, std::size_t length, const double* vector) const {
  const std::size_t end = (start + length) / lanes;
  long double total = 0;
  for (std::size_t i = start / lanes; i < end; i += run) {
    if (!is_used[i / run]) continue;
    total += short_dot(&blocks[i], patterns.data(), vector + i * lanes, std::min(run, end - i));
  }
  for (std::size_t i = end * lanes; i < start + length; ++i) total += (*this)[i] * vector[i];
  return static_cast<double>(total);
}

void Bands::reserve(std::size_t entries) { make_room(bands_, entries); }

void Bands::add_block(std::span<const Sparse::Entry> entries) {
  for (const Sparse::Entry entry : entries) {
    const std::size_t oldest = std::max<std::size_t>(starts_.back() + 12, bands_.size()) - 12;
    std::size_t i = bands_.size();
    while (i > oldest && (bands_[i - 1].column != entry.column ||
                          (bands_[i - 1].code ^ entry.code) > lane_bits)) {
      --i;
    }
    if (i > oldest) {
      bands_[i - 1].code |= entry.code;
    } else {
      bands_.push_back(entry);
    }
  }
  starts_.push_back(static_cast<std::uint32_t>(bands_.size()));
}

std::size_t Bands::bytes() const { return bytes_of(starts_) + bytes_of(bands_); }

void Bands::multiply(std::size_t first, std::size_t end, const Operands& operands) const {
#ifdef FTM_HAS_MASKED_LANES
  if (__builtin_cpu_supports("avx512f")) {
    multiply_masked(starts_.data(), bands_.data(), first, end, operands);
    return;
  }
#endif
  multiply_blocks(starts_.data(), bands_.data(), first, end, operands);
}

}  // namespace ftm::markov
