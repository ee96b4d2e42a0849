#include "backends/markov/chain/keys.h"

#include "backends/markov/meter.h"

namespace ftm::markov {

inline std::uint32_t KeyTable::probe(std::uint32_t hash, std::uint32_t slot) const {
  for (slot &= mask(); slots_[slot] != 0 && (slots_[slot] ^ hash) > mask();) {
    slot = (slot + 1) & mask();
  }
  return slot;
}

void KeyTable::prefetch_key(const Word* key) const {
  const std::uint32_t hash = hash_of(key);
  const std::uint32_t found = slots_[probe(hash, hash)] & mask();
  __builtin_prefetch((*this)[found == 0 ? 0 : found - 1]);
}

std::pair<std::uint32_t, bool> KeyTable::intern(const Word* key) {
  if (2 * size_ >= slots_.size()) grow();
  const std::uint32_t hash = hash_of(key);
  std::uint32_t slot = probe(hash, hash);
  for (; slots_[slot] != 0; slot = probe(hash, slot + 1)) {
    const std::uint32_t number = (slots_[slot] & mask()) - 1;
    Word difference = 0;
    for (std::size_t i = 0; i < width_; ++i) difference |= key[i] ^ (*this)[number][i];
    if (difference == 0) return {number, false};
  }
  keys_.insert(keys_.end(), key, key + width_);
  slots_[slot] = (hash & ~mask()) | static_cast<std::uint32_t>(++size_);
  return {static_cast<std::uint32_t>(size_ - 1), true};
}

void KeyTable::grow() {
  slots_.assign(2 * slots_.size(), 0);
  for (std::uint32_t number = 0; number < size_; ++number) {
    constexpr std::size_t ahead = 16;
    if (number + ahead < size_) prefetch_slot((*this)[number + ahead]);
    const std::uint32_t hash = hash_of((*this)[number]);
    std::uint32_t slot = hash & mask();
    while (slots_[slot] != 0) slot = (slot + 1) & mask();
    slots_[slot] = (hash & ~mask()) | (number + 1);
  }
}

std::size_t KeyTable::bytes() const { return bytes_of(keys_) + bytes_of(slots_); }

}  // namespace ftm::markov
