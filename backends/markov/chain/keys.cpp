#include "backends/markov/chain/keys.h"

#include "backends/markov/chain/pages.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

void KeyTable::prefetch_key(const Word* key) const {
  const std::uint32_t hash = hash_of(key);
  const std::uint32_t found = slots_[probe(hash, hash)] & mask();
  __builtin_prefetch((*this)[found == 0 ? 0 : found - 1]);
}

std::pair<std::uint32_t, bool> KeyTable::intern(const Word* key) {
  if (2 * size_ >= slots_.size()) grow();
  const std::uint32_t hash = hash_of(key);
  const std::uint32_t slot = slot_of(key, hash);
  if (slots_[slot] != 0) return {(slots_[slot] & mask()) - 1, false};
  make_room(keys_, width_);
  for (std::size_t i = 0; i < width_; ++i) keys_.push_back(key[i]);
  slots_[slot] = (hash & ~mask()) | static_cast<std::uint32_t>(++size_);
  return {static_cast<std::uint32_t>(size_ - 1), true};
}

void KeyTable::grow() {
  const std::size_t size = 2 * std::exchange(slots_, {}).size();
  slots_ = zeros<std::uint32_t>(size);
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
