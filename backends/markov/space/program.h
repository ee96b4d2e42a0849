#pragma once

#include <cstdint>
#include <vector>

#include "ir/network.h"

namespace ftm::markov {

/// Bodies as straight code, so that one can be left at a draw and taken up again.
class Program {
 public:
  using Address = std::uint32_t;

  struct Instruction {
    enum class Kind : std::uint8_t {
      /// Ends a body; what follows is settling.
      End,
      /// `target` is the variable.
      Set,
      Assign,
      /// `target` is the reward.
      Earn,
      /// Go on if `expr` holds, and else to `target`. The condition of a Draw has chances in it.
      Test,
      Draw,
      Jump,
    };

    Kind kind = Kind::End;
    std::uint32_t target = 0;
    ir::ExprId expr = ir::never;
    /// For Set the value; for Draw the index of its chances.
    int constant = 0;
  };

  /// The address of an empty body.
  static constexpr Address settle = 0;

  explicit Program(const ir::ExprPool& exprs);

  Address add(const ir::Block& body);

  const Instruction& operator[](Address address) const { return code_[address]; }
  const std::vector<ir::ExprId>& chances(const Instruction& draw) const {
    return chances_[draw.constant];
  }
  /// All that the code reads.
  std::vector<ir::ExprId> exprs_read() const;

 private:
  void emit(const ir::Block& block);
  void emit(const ir::Branch& branch);
  Address here() const { return static_cast<Address>(code_.size()); }

  const ir::ExprPool& exprs_;
  std::vector<bool> has_chance_;
  std::vector<Instruction> code_;
  std::vector<std::vector<ir::ExprId>> chances_;
};

}  // namespace ftm::markov
