#include "backends/exact/diagram/node_store.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

#include <sys/mman.h>

namespace ftm::exact {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t fewest_slots = 64;
constexpr std::size_t slots_a_memo = 8;
/// The slot, its share of the nodes and memos, and the copy made while growing or collecting.
constexpr std::size_t bytes_a_slot = 20;

int shift_for(std::size_t count) { return 64 - std::countr_zero(count); }

}  // namespace

void* allocate_table(std::size_t bytes) {
  void* table = nullptr;
  if (bytes < huge_page) {
    table = std::malloc(bytes);
  } else {
    table = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (table == MAP_FAILED) throw TooLarge();
#ifdef MADV_HUGEPAGE
    madvise(table, bytes, MADV_HUGEPAGE);
#endif
  }
  if (table == nullptr) throw TooLarge();
  return table;
}

void free_table(void* table, std::size_t bytes) {
  if (bytes < huge_page) {
    std::free(table);
  } else {
    munmap(table, bytes);
  }
}

NodeStore::NodeStore(const Limits& limits)
    : limits_(limits),
      most_slots_(std::bit_floor(
          std::clamp<std::size_t>(limits.bytes / bytes_a_slot, fewest_slots, most_nodes))),
      nodes_{{.level = constant_level}},
      memos_(fewest_slots),
      memo_shift_(shift_for(fewest_slots)),
      allowed_work_(limits.bytes / 4) {
  rebuild_slots(fewest_slots);
}

void NodeStore::check_limits() {
  limits_.check_interrupt();
  if (work_ > allowed_work_) throw TooLarge();
  // Much work on few nodes means that results are forgotten and found again.
  if (work_ > 64 * memos_.size())
    grow_memos(std::min(4 * memos_.size(), most_slots_ / slots_a_memo));
}

void NodeStore::grow() {
  if (slots_.size() == most_slots_) throw TooLarge();
  const std::size_t factor = slots_.size() < (1U << 18) ? 4 : 2;
  rebuild_slots(std::min(factor * slots_.size(), most_slots_));
  grow_memos(
      std::max(slots_.size() / slots_a_memo, std::min<std::size_t>(slots_.size() / 2, 1U << 15)));
}

void NodeStore::grow_memos(std::size_t wanted) {
  if (wanted <= memos_.size()) return;
  const Table<Memo> old = std::exchange(memos_, Table<Memo>(wanted));
  memo_shift_ = shift_for(wanted);
  for (const Memo& memo : old) remember(memo.a, memo.b, memo.c, memo.result);
}

void NodeStore::rebuild_slots(std::size_t count) {
  if (count != slots_.size()) slots_ = Table<std::uint32_t>();
  room_ = count / 4 * 3;
  nodes_.reserve(room_);
  slots_.assign(count, 0);
  slot_shift_ = shift_for(count);
  const auto code_of = [this](std::size_t node) {
    return hash(nodes_[node].high, nodes_[node].low, nodes_[node].level);
  };
  constexpr std::size_t lookahead = 16;
  for (std::uint32_t node = 1; node < nodes_.size(); ++node) {
    if (node + lookahead < nodes_.size()) {
      __builtin_prefetch(&slots_[code_of(node + lookahead) >> slot_shift_]);
    }
    const std::uint64_t code = code_of(node);
    std::size_t slot = code >> slot_shift_;
    while (slots_[slot] != 0) slot = (slot + 1) & (count - 1);
    slots_[slot] = node | tag_of(code);
  }
}

void NodeStore::collect(std::span<Edge> roots) {
  // The slots are rebuilt anyway, so they serve first as marks and then as new numbers.
  Table<std::uint32_t>& moved = slots_;
  std::fill_n(moved.begin(), nodes_.size(), 0);
  for (const Edge root : roots) moved[node_of(root)] = 1;
  for (std::size_t node = nodes_.size(); node-- > 1;) {
    if (moved[node] != 0) moved[node_of(nodes_[node].high)] = moved[node_of(nodes_[node].low)] = 1;
  }
  moved[0] = 0;
  const auto renumbered = [&](Edge edge) { return edge_to(moved[node_of(edge)]) | sign_of(edge); };
  std::uint32_t kept = 1;
  for (std::size_t node = 1; node < nodes_.size(); ++node) {
    if (moved[node] == 0) continue;
    const Decision old = nodes_[node];
    nodes_[kept] = {old.level, renumbered(old.high), renumbered(old.low)};
    moved[node] = kept++;
  }
  nodes_.resize(kept);
  for (Edge& root : roots) root = renumbered(root);
  std::ranges::fill(memos_, Memo{});
  rebuild_slots(slots_.size());
}

}  // namespace ftm::exact
