#include "backends/markov/space/packing.h"

#include <bit>

namespace ftm::markov {

Packing::Packing(std::span<const ir::Variable> variables) {
  std::uint32_t used = 0;
  fields.reserve(variables.size());
  for (const ir::Variable& variable : variables) {
    const auto span = static_cast<Word>(std::int64_t{variable.max} - variable.min);
    const auto bits = static_cast<std::uint32_t>(std::bit_width(span | 1));
    if (used + bits > word_bits) {
      ++width;
      used = 0;
    }
    fields.push_back(
        {static_cast<std::uint32_t>(width - 1), used, ((Word{1} << bits) - 1) << used});
    used += bits;
  }
}

}  // namespace ftm::markov
