#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <string_view>
#include <vector>

#include "frontend/elaborate/value.h"
#include "frontend/names/reporter.h"

namespace ftm::frontend {

using CellId = std::size_t;

struct CellName {
  std::string_view text;
  ir::Span span;
  /// The path of its part.
  std::string_view prefix;
};

/// Named values that are computed once, on demand, in any order and without recursion.
///
/// While a cell is being computed, reading one that is not ready gives poison. The attempt is then
/// thrown away, and made again once all that it missed is ready. So a computation must be safe to
/// repeat, and must read all its operands even after poison, or it would be repeated for each.
class Cells {
 public:
  explicit Cells(Reporter& reporter) : reporter_(reporter) {}

  /// Adds cells that hold poison, and gives the first.
  CellId reserve(std::size_t count);
  void define(CellId id, CellName name, std::function<Value()> compute);

  const Value& read(CellId id);
  void read_all();

  /// Whether the computation under way has missed a cell, and will be repeated.
  bool is_waiting() const { return !missed_.empty(); }

 private:
  enum class State { Fresh, Started, Ready };

  struct Cell {
    State state = State::Ready;
    bool in_reported_circle = false;
    CellName name;
    std::function<Value()> compute;
    Value value;
    /// Its place in `path_`, once started.
    std::size_t depth = 0;
  };

  void settle(CellId wanted);
  void report_circle(std::size_t depth);

  Reporter& reporter_;
  std::deque<Cell> cells_;
  /// The started cells; each waits for the next.
  std::vector<CellId> path_;
  std::vector<CellId> missed_;
};

}  // namespace ftm::frontend
