#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "backends/markov/space/packing.h"
#include "ir/network.h"

namespace ftm::markov {

/// One state, and the values of expressions in it. Gates and comparisons
/// keep a count of their inputs, so a refresh costs only as much as has changed.
class Circuit {
 public:
  struct Outputs {
    /// Read during steps.
    std::vector<ir::ExprId> early;
    /// Read only once for each state, and so not kept up to date during steps.
    std::vector<ir::ExprId> late;
    /// Early events whose truths are also kept as the bits of flags().
    std::vector<ir::ExprId> flagged;
  };

  /// In the initial state. The network and the packing must outlive it.
  Circuit(const ir::Network& network, const Packing& packing, const Outputs& outputs);

  const Word* state() const { return state_.data(); }
  void load(const Word* state) {
    for (std::size_t i = 0; i < state_.size(); ++i) state_[i] = state[i];
  }
  /// The value lies in the variable's range.
  void assign(ir::VariableId variable, int value) {
    const auto bits = static_cast<Word>(std::int64_t{value} - network_.variables[variable].min);
    packing_.fields[variable].put(state_.data(), bits);
  }
  void set_draw(ir::ExprId chance, bool succeeded) { change(cell_of(chance), succeeded ? 1 : 0); }

  /// Whether that assignment is sure to change no flag. It is not made. The flags are up to date.
  bool is_quiet(ir::VariableId variable, int value);

  /// Brings the early outputs and the flags up to date.
  void refresh() { sweep(early_words_); }
  void refresh_all() { sweep(stale_.size()); }

  /// As of the last refresh.
  double value(ir::ExprId id) const { return cells_[cell_of(id)].value; }
  /// Of an early output in the present state. Refreshes unless it only tests one variable.
  double read(ir::ExprId id);
  const Word* flags() const { return flags_.data(); }

 private:
  enum class Kind : std::uint8_t { Input, Within, Sum, Parity, General };

  struct Cell {
    double value = 0;
    /// The sum of the operands, where those are whole numbers.
    std::int64_t count = 0;
    std::int64_t low = 0;
    std::int64_t high = 0;
    /// In `users_`: flags first, then cells in order.
    std::uint32_t first_user = 0;
    std::uint32_t end_of_users = 0;
    /// The last call of is_quiet() that came here.
    std::uint64_t visit = 0;
    ir::ExprId expr = ir::never;
    /// If it compares a variable with a constant, that variable.
    std::optional<ir::VariableId> tested;
    Kind kind = Kind::Input;
    bool is_whole = false;

    bool admits(std::int64_t sum) const {
      return static_cast<Word>(sum - low) <= static_cast<Word>(high - low);
    }
  };

  /// Marks a user that is a flag, not a cell.
  static constexpr std::uint32_t flag_mark = 1U << 31;

  std::uint32_t cell_of(ir::ExprId id) const { return cell_of_[ir::index_of(id)]; }
  void place(const Outputs& outputs);
  void classify(Cell& cell) const;
  bool classify_comparison(Cell& cell, const ir::Node& node) const;
  void connect(const Outputs& outputs);
  double compute(const Cell& cell);
  void change(std::uint32_t index, double value);
  bool absorbs(const Cell& cell, std::int64_t step, int depth);
  double present_value(ir::VariableId variable) const;
  void sweep(std::size_t words);

  const ir::Network& network_;
  const Packing& packing_;
  std::vector<Word> state_;
  /// The state as the cells know it.
  std::vector<Word> known_;
  /// The variable that each bit of a state belongs to.
  std::vector<ir::VariableId> owners_;
  /// A variable that nothing reads has the cell 0, which nothing uses.
  std::vector<std::uint32_t> variable_cells_;
  std::vector<std::uint32_t> cell_of_;
  /// Operands before their users, and those that flags need before early ones before late ones.
  std::vector<Cell> cells_;
  std::vector<std::uint32_t> users_;
  std::vector<Word> stale_;
  std::size_t flagged_cells_ = 0;
  std::size_t early_words_ = 0;
  std::vector<Word> flags_;
  std::vector<double> operands_;
  std::uint64_t visit_ = 0;
};

}  // namespace ftm::markov
