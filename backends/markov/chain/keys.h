#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace ftm::markov {

using Word = std::uint64_t;
constexpr std::size_t word_bits = 64;

constexpr std::size_t words_for(std::size_t bits) { return (bits + word_bits - 1) / word_bits; }
inline bool test_bit(const Word* words, std::size_t bit) {
  return (words[bit / word_bits] >> (bit % word_bits) & 1) != 0;
}
inline void set_bit(Word* words, std::size_t bit) {
  words[bit / word_bits] |= Word{1} << (bit % word_bits);
}

/// Spreads the bits of a word, for hashing.
constexpr Word scramble(Word word) {
  word = (word ^ word >> 31) * 0x9e3779b97f4a7c15;
  word = (word ^ word >> 29) * 0xbf58476d1ce4e5b9;
  return word ^ word >> 32;
}

/// Numbers keys of a fixed width in the order in which they come.
class KeyTable {
 public:
  explicit KeyTable(std::size_t width) : width_(width), slots_(16) {}

  /// The key's number, and whether it is new.
  std::pair<std::uint32_t, bool> intern(const Word* key);
  [[gnu::always_inline]] std::optional<std::uint32_t> find(const Word* key) const {
    const std::uint32_t found = slots_[slot_of(key, hash_of(key))] & mask();
    return found == 0 ? std::nullopt : std::optional(found - 1);
  }
  /// Start to fetch what intern() reads first, and what it reads next. GCC drops the call of a
  /// function that only prefetches, unless it is inlined first.
  [[gnu::always_inline]] void prefetch_slot(const Word* key) const {
    __builtin_prefetch(&slots_[hash_of(key) & mask()]);
  }
  void prefetch_key(const Word* key) const;
  /// Does not survive intern().
  const Word* operator[](std::size_t number) const { return keys_.data() + number * width_; }

  std::size_t size() const { return size_; }
  std::size_t bytes() const;
  void clear() { *this = KeyTable(width_); }

 private:
  std::uint32_t mask() const { return static_cast<std::uint32_t>(slots_.size() - 1); }
  std::uint32_t hash_of(const Word* key) const {
    Word hash = 0;
    for (std::size_t i = 0; i < width_; ++i)
      hash = (hash ^ hash >> 29) * 0xd6e8feb86659fd93 + key[i];
    return static_cast<std::uint32_t>(scramble(hash));
  }
  /// From `slot` on, the first that is empty or agrees with the hash.
  std::uint32_t probe(std::uint32_t hash, std::uint32_t slot) const {
    for (slot &= mask(); slots_[slot] != 0 && (slots_[slot] ^ hash) > mask();) {
      slot = (slot + 1) & mask();
    }
    return slot;
  }
  /// The slot that holds the key, or else the empty one where it belongs.
  std::uint32_t slot_of(const Word* key, std::uint32_t hash) const {
    std::uint32_t slot = probe(hash, hash);
    for (; slots_[slot] != 0; slot = probe(hash, slot + 1)) {
      const Word* const other = (*this)[(slots_[slot] & mask()) - 1];
      Word difference = 0;
      for (std::size_t i = 0; i < width_; ++i) difference |= key[i] ^ other[i];
      if (difference == 0) break;
    }
    return slot;
  }
  void grow();

  std::size_t width_;
  std::size_t size_ = 0;
  std::vector<Word> keys_;
  /// Open addressing. A slot is 0, or holds a number plus 1 in the bits of mask() and the rest of
  /// the key's hash above them, which saves looking at most other keys.
  std::vector<std::uint32_t> slots_;
};

}  // namespace ftm::markov
