#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <unordered_map>
#include <vector>

#include "ir/network.h"

namespace ftm::exports {

/// The work on one step of a network has passed its limit.
class TooIntricate : public std::exception {};

/// Functions from the variables and draws of a network to numbers, as ordered decision diagrams.
/// Equal functions have equal ids, which settles what can happen and what cannot.
class Diagrams {
 public:
  using Id = std::uint32_t;
  static constexpr Id zero = 0;
  static constexpr Id one = 1;

  /// `ranks` gives each variable its place in the order; draws come last. The network has plain
  /// operators only, and its pool may grow.
  Diagrams(const ir::Network& network, const std::vector<std::uint32_t>& ranks);

  Id of(ir::ExprId expr);
  Id both(Id a, Id b) { return apply(ir::Op::Select, {a, b, zero}); }
  Id negation(Id a) { return apply(ir::Op::Select, {a, zero, one}); }

  /// Whether two functions are equal wherever `care` holds.
  bool agree(Id a, Id b, Id care);
  /// The value of a function that has just one wherever `care` holds.
  std::optional<double> constant_value(Id function, Id care);

  /// A count of the steps taken so far.
  std::size_t work() const { return work_; }

 private:
  static constexpr std::uint32_t leaf_rank = UINT32_MAX;
  static constexpr Id vacant = UINT32_MAX;
  static constexpr std::size_t first_slots = 64;

  /// A leaf with a value, or a child for each value of the variable of this rank.
  struct Vertex {
    std::uint32_t rank = leaf_rank;
    std::uint32_t width = 0;
    /// Its place in `children_`.
    std::size_t first = 0;
    double value = 0;
  };
  /// Three operands and their operator.
  using Call = std::array<Id, 4>;
  struct Applied {
    Call call{};
    Id result = vacant;
  };

  Id leaf(double value);
  Id vertex(std::uint32_t rank, std::span<const Id> children);
  std::span<const Id> children_of(Id id) const;
  /// The slot that holds the entry, or else the vacant one that would.
  Id& slot_of(std::uint32_t rank, std::span<const Id> children);
  Applied& slot_of(const Call& call);
  void remember(const Applied& entry);
  Id child(Id id, std::uint32_t rank, std::size_t value) const;
  Id translate(ir::ExprId expr);
  Id combine(const ir::Node& node, std::vector<Id> operands);
  /// A unary or binary operator, or Select as `first ? second : third`.
  Id apply(ir::Op op, std::array<Id, 3> operands, int depth = 0);

  const ir::Network& network_;
  const std::vector<std::uint32_t>& ranks_;
  std::vector<Vertex> vertices_;
  /// By the bits of their values.
  std::map<std::uint64_t, Id> leaves_;
  std::vector<Id> children_;
  /// The children found so far by the running calls of `apply`.
  std::vector<Id> pending_;
  /// Open addressing, at most half full: an allocation for each entry would take most of the time.
  std::vector<Id> inner_ = std::vector<Id>(first_slots, vacant);
  std::vector<Applied> applied_ = std::vector<Applied>(first_slots);
  std::size_t applied_count_ = 0;
  std::unordered_map<ir::ExprId, Id> translated_;
  std::size_t work_ = 0;
};

}  // namespace ftm::exports
