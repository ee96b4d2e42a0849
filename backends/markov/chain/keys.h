#pragma once

#include <cstddef>
#include <cstdint>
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
  /// Start to fetch what intern() reads first, and what it reads next.
  void prefetch_slot(const Word* key) const { __builtin_prefetch(&slots_[hash_of(key) & mask()]); }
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
    for (std::size_t i = 0; i < width_; ++i) hash = scramble(hash + key[i]);
    return static_cast<std::uint32_t>(hash);
  }
  /// From `slot` on, the first that is empty or agrees with the hash.
  std::uint32_t probe(std::uint32_t hash, std::uint32_t slot) const;
  void grow();

  std::size_t width_;
  std::size_t size_ = 0;
  std::vector<Word> keys_;
  /// Open addressing. A slot is 0, or holds a number plus 1 in the bits of mask() and the rest of
  /// the key's hash above them, which saves looking at most other keys.
  std::vector<std::uint32_t> slots_;
};

}  // namespace ftm::markov
