#include "backends/markov/chain/keys.h"

#include "backends/markov/meter.h"

namespace ftm::markov {

inline std::uint32_t& KeyTable::slot_for(const Word* key) {
  Word hash = 0;
  for (std::size_t i = 0; i < width_; ++i) hash = scramble(hash + key[i]);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t slot = hash & mask;; slot = (slot + 1) & mask) {
    if (slots_[slot] == 0) return slots_[slot];
    const Word* other = (*this)[slots_[slot] - 1];
    Word difference = 0;
    for (std::size_t i = 0; i < width_; ++i) difference |= key[i] ^ other[i];
    if (difference == 0) return slots_[slot];
  }
}

std::pair<std::uint32_t, bool> KeyTable::intern(const Word* key) {
  if (2 * size_ >= slots_.size()) {
    slots_.assign(2 * slots_.size(), 0);
    for (std::uint32_t number = 0; number < size_; ++number) slot_for((*this)[number]) = number + 1;
  }
  std::uint32_t& slot = slot_for(key);
  if (slot != 0) return {slot - 1, false};
  keys_.insert(keys_.end(), key, key + width_);
  slot = static_cast<std::uint32_t>(++size_);
  return {slot - 1, true};
}

std::size_t KeyTable::bytes() const { return bytes_of(keys_) + bytes_of(slots_); }

}  // namespace ftm::markov
