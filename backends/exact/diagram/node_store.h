#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "backends/exact/diagram/limits.h"
#include "backends/exact/diagram/logic.h"

namespace ftm::exact {

/// Tests the variable of its level; level 0 is tested first.
struct Decision {
  std::uint32_t level = 0;
  Edge high = no;
  Edge low = no;

  bool operator==(const Decision&) const = default;
};

constexpr std::uint32_t constant_level = std::numeric_limits<std::uint32_t>::max();

void* allocate_table(std::size_t bytes);
void free_table(void* table, std::size_t bytes);

/// Puts large tables on huge pages, since they are read at random.
template <class Item>
struct TableAllocator {
  using value_type = Item;

  TableAllocator() = default;
  template <class Other>
  explicit TableAllocator(const TableAllocator<Other>&) {}
  Item* allocate(std::size_t n) { return static_cast<Item*>(allocate_table(n * sizeof(Item))); }
  void deallocate(Item* items, std::size_t n) { free_table(items, n * sizeof(Item)); }
  bool operator==(const TableAllocator&) const = default;
};

template <class Item>
using Table = std::vector<Item, TableAllocator<Item>>;

/// The nodes of decision diagrams, each kept once and after its children, with a lossy memo of
/// operations on them. Throws TooLarge past its limits, and stays usable.
class NodeStore {
 public:
  explicit NodeStore(const Limits& limits);

  const Decision& operator[](std::size_t node) const { return nodes_[node]; }
  std::size_t size() const { return nodes_.size(); }
  /// The most nodes that fit in the memory allowed.
  std::size_t capacity() const { return most_slots_ / 4 * 3; }

  /// How many operations were not found in the memo. Unless more is allowed, the limit is in
  /// proportion to the memory.
  std::uint64_t work() const { return work_; }
  void allow_work(std::uint64_t total) { allowed_work_ = total; }

  /// Drops the nodes that the roots do not reach, and renumbers the roots.
  void collect(std::span<Edge> roots);

 protected:
  /// The operands of an operation, of which `a` is not constant, and its result.
  struct Memo {
    Edge a = no;
    Edge b = no;
    Edge c = no;
    Edge result = no;
  };

  static std::uint64_t hash(std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    const std::uint64_t mixed =
        (std::uint64_t{a} << 32 | b) * 0x9e3779b97f4a7c15 + c * 0xc2b2ae3d27d4eb4f;
    return (mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9;
  }

  Edge intern(const Decision& node) {
    const std::uint64_t code = hash(node.high, node.low, node.level);
    const std::uint32_t tag = tag_of(code);
    std::size_t slot = code >> slot_shift_;
    for (; slots_[slot] != 0; slot = (slot + 1) & (slots_.size() - 1)) {
      const std::uint32_t known = slots_[slot] ^ tag;
      if (known < most_nodes && nodes_[known] == node) return edge_to(known);
    }
    if (nodes_.size() == room_) {
      grow();
      return intern(node);
    }
    slots_[slot] = static_cast<std::uint32_t>(nodes_.size()) | tag;
    nodes_.push_back(node);
    return edge_to(nodes_.size() - 1);
  }

  const Edge* recall(Edge a, Edge b, Edge c) {
    const Memo& memo = memos_[hash(a, b, c) >> memo_shift_];
    if (memo.a == a && memo.b == b && memo.c == c) return &memo.result;
    if (++work_ % 1024 == 0) check_limits();
    return nullptr;
  }
  Edge remember(Edge a, Edge b, Edge c, Edge result) {
    memos_[hash(a, b, c) >> memo_shift_] = {a, b, c, result};
    return result;
  }

 private:
  static constexpr std::uint32_t most_nodes = 1U << 28;

  /// A slot holds some bits of the hash above the node, which spares most looks at other nodes.
  static std::uint32_t tag_of(std::uint64_t code) {
    return static_cast<std::uint32_t>(code) & ~(most_nodes - 1);
  }
  void check_limits();
  void grow();
  void grow_memos(std::size_t wanted);
  void rebuild_slots(std::size_t count);

  Limits limits_;
  std::size_t most_slots_;
  std::size_t room_ = 0;
  Table<Decision> nodes_;
  Table<std::uint32_t> slots_;
  Table<Memo> memos_;
  int slot_shift_ = 0;
  int memo_shift_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t allowed_work_;
};

}  // namespace ftm::exact
