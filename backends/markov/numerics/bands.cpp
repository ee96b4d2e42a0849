#include "backends/markov/numerics/bands.h"

#include <algorithm>
#include <array>

#include "backends/markov/chain/pages.h"
#include "backends/markov/meter.h"
#include "backends/markov/numerics/estimate.h"

// Each lane does the same operations in every clone, so all give the same digits.
#if defined(__x86_64__) && defined(__linux__)
#define FTM_FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FTM_FOR_EACH_PROCESSOR
#endif

namespace ftm::markov {
namespace {

constexpr std::uint32_t lanes = Bands::lanes;
constexpr std::uint32_t lane_bits = (1U << lanes) - 1;

/// Half a block, which every processor handles well.
using Quad = double __attribute__((vector_size(32), aligned(8), may_alias));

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
  for (std::size_t block = first; block < end; ++block) {
    const std::size_t row = block * lanes;
    const Quad* const own = quads(vector + row);
    Quad low = own[0] * quads(diagonal + row)[0];
    Quad high = own[1] * quads(diagonal + row)[1];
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

FTM_FOR_EACH_PROCESSOR
double short_dot(const double* row, const double* vector, std::size_t length) {
  Quad low = {};
  Quad high = {};
  std::size_t i = 0;
  for (; i + lanes <= length; i += lanes) {
    low += quads(row + i)[0] * quads(vector + i)[0];
    high += quads(row + i)[1] * quads(vector + i)[1];
  }
  low += high;
  double sum = (low[0] + low[1]) + (low[2] + low[3]);
  for (; i < length; ++i) sum += row[i] * vector[i];
  return sum;
}

}  // namespace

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
  multiply_blocks(starts_.data(), bands_.data(), first, end, operands);
}

double dot(std::span<const double> row, const double* vector) {
  constexpr std::size_t run = 256;
  long double total = 0;
  for (std::size_t i = 0; i < row.size(); i += run) {
    total += short_dot(&row[i], vector + i, std::min(run, row.size() - i));
  }
  return static_cast<double>(total);
}

}  // namespace ftm::markov
