#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ftm::runtime::logs {

/// The same for names of units, or codes, that differ only as spreadsheets change them: in letter
/// case, spacing, zeros before a number or `.0` after it.
std::string label_key(std::string_view label);

/// Tells short texts apart without reading them twice: it is exact up to 16 bytes.
struct Fingerprint {
  std::uint64_t head = 0;
  std::uint64_t tail = 0;
  std::size_t size = 0;

  static constexpr std::size_t exact_up_to = 16;

  Fingerprint() = default;
  [[gnu::always_inline]] explicit Fingerprint(std::string_view text) : size(text.size()) {
    const char* bytes = text.data();
    if (size > 8) {
      head = load<std::uint64_t>(bytes);
      tail = load<std::uint64_t>(bytes + size - 8);
    } else if (size > 1) {
      // Pairs that may overlap, since a branch on the size would often be mispredicted.
      const auto pair = [&](std::size_t at) {
        return load<std::uint16_t>(bytes + std::min(at, size - 2));
      };
      head = pair(0) | pair(2) << 16 | pair(4) << 32 | pair(6) << 48;
    } else if (size == 1) {
      head = load<std::uint8_t>(bytes);
    }
  }

  template <class Word>
  static std::uint64_t load(const char* bytes) {
    Word word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }

  std::uint64_t hash() const {
    const std::uint64_t mixed = (head + size) * 0x9E3779B97F4A7C15 ^ tail * 0xC2B2AE3D27D4EB4F;
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93 >> 32;
  }
  bool operator==(const Fingerprint&) const = default;
};

/// Numbers the names of units, or the codes, in order of appearance. Spellings with the same
/// `label_key` are one.
class Labels {
 public:
  [[gnu::always_inline]] std::uint32_t number(std::string_view text) {
    const Fingerprint print(text);
    for (std::size_t at = print.hash(); !slots_.empty(); ++at) {
      const Slot& slot = slots_[at & (slots_.size() - 1)];
      if (!slot.taken) break;
      if (slot.print == print) return slot.number;
    }
    return number_slowly(text);
  }

  std::optional<std::uint32_t> find(std::string_view text) const;
  /// Those that fit a name, or a pattern with `*` and `?`.
  std::vector<std::uint32_t> matching(std::string_view pattern) const;

  /// As it was first spelt.
  const std::string& name(std::uint32_t number) const { return names_[number]; }
  std::size_t size() const { return names_.size(); }

 private:
  struct Slot {
    Fingerprint print;
    std::uint32_t number = 0;
    bool taken = false;
  };

  std::uint32_t number_slowly(std::string_view text);
  void place(const Slot& slot);

  std::vector<std::string> names_;
  std::unordered_map<std::string, std::uint32_t> by_key_;
  /// The spellings seen: short ones in an open-addressed table, and long ones in a map.
  std::vector<Slot> slots_;
  std::size_t slots_taken_ = 0;
  std::unordered_map<std::string, std::uint32_t> long_spellings_;
  std::string sought_;
};

}  // namespace ftm::runtime::logs
