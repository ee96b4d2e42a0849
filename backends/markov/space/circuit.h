#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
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

  /// What the flags and the values that were read depended on, in the state where tracing began.
  struct Trace {
    std::vector<Word> bits;
    /// The cells whose counts mattered.
    std::vector<std::uint32_t> gates;
    /// Otherwise it depended on more.
    bool is_complete = true;
    /// The bits that were assigned.
    std::vector<Word> written;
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
    const Field& field = packing_.fields[variable];
    field.put(state_.data(), bits);
    trace_.written[field.word] |= field.mask;
  }
  void set_draw(ir::ExprId chance, bool succeeded) {
    trace_.is_complete = false;
    change(cell_of(chance), succeeded ? 1 : 0);
  }

  /// Brings the early outputs and the flags up to date.
  void refresh() { sweep(early_words_); }
  void refresh_all() { sweep(stale_.size()); }

  /// As of the last refresh.
  double value(ir::ExprId id) const { return cells_[cell_of(id)].value; }
  /// Of an early output in the present state. Refreshes unless it only tests one variable.
  double read(ir::ExprId id);
  const Word* flags() const { return flags_.data(); }

  bool can_trace() const { return !supports_.empty(); }
  /// From a refreshed state.
  void begin_trace();
  const Trace& end_trace();
  std::int64_t count_of(std::uint32_t gate) const { return cells_[gate].count; }

  /// The work done since the last call.
  std::size_t take_work() { return std::exchange(work_, 0); }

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
    ir::ExprId expr = ir::never;
    /// If it compares a variable with a constant, that variable.
    std::optional<ir::VariableId> tested;
    Kind kind = Kind::Input;
    bool is_whole = false;
    /// It reads so many bits that a Trace had better note its count.
    bool is_broad = false;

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
  void find_supports();
  void depend_on(std::uint32_t index);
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
  /// For each early cell, the bits of a state that it reads; none if the circuit is too large.
  std::vector<Word> supports_;
  bool is_tracing_ = false;
  Trace trace_;
  std::size_t work_ = 0;
};

}  // namespace ftm::markov
