#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "backends/markov/chain/keys.h"
#include "ir/network.h"

namespace ftm::markov {

/// Where a packed state keeps a variable, less its minimum.
struct Field {
  std::uint32_t word = 0;
  std::uint32_t shift = 0;
  Word mask = 0;

  Word get(const Word* state) const { return (state[word] & mask) >> shift; }
  void put(Word* state, Word bits) const { state[word] = (state[word] & ~mask) | bits << shift; }
};

struct Packing {
  explicit Packing(std::span<const ir::Variable> variables);

  /// Words in a state.
  std::size_t width = 1;
  std::vector<Field> fields;
};

}  // namespace ftm::markov
