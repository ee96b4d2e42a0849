#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/logs/filter.h"
#include "runtime/logs/labels.h"
#include "runtime/logs/ledger.h"
#include "runtime/logs/source.h"

// The rows of a log, by role. All of it throws tables::TableError.
namespace ftm::runtime::logs {

/// The columns that a table of this source must have.
tables::Wanted wanted_by(const Source& source);

/// One table of a log, without the rows that its filters leave out.
class Rows {
 public:
  /// The cells of one role in the present row.
  class Role {
   public:
    Role(const Source& source, const tables::Table& table, const std::vector<Column>& columns);

    /// Several columns are joined by `:`. Valid until the next call or row.
    std::string_view text() { return cells_.size() == 1 ? cells_[0].text() : joined(); }
    std::optional<double> number();

   private:
    friend class Rows;
    std::string_view joined();

    std::vector<Cell> cells_;
    std::string joined_;
    std::optional<tables::NumberColumn> numbers_;
    std::optional<tables::TimeColumn> times_;
  };

  /// It counts in `ledger` the rows that it reads and drops. All three must outlive it.
  Rows(const Source& source, tables::Table& table, Ledger& ledger);

  /// Nothing if the source does not have it.
  std::optional<Role> role(std::string_view name) const;

  /// Moves to the next row that is kept. A flawed row is dropped, after `on_flaw` is told why.
  bool next();
  std::function<void(std::string_view)> on_flaw;
  /// Is called on each row that the filters leave out.
  std::function<void()> on_filtered;

  /// With the offsets that apply; nothing if the role's cells are not a time.
  std::optional<tables::Moment> time(Role& role) {
    tables::Moment moment;
    return time(role, moment) ? std::optional(moment) : std::nullopt;
  }
  bool time(Role& role, tables::Moment& moment);
  bool is_corrective() { return corrective_.holds(); }

  /// As in Filter, for any condition of the source.
  std::optional<Doubt> near_miss() const;
  /// For each offset, whether it has applied to any row.
  const std::vector<bool>& offsets_used() const { return offsets_used_; }

  /// Drops the present row as being at fault; `cell` is the text to show.
  void reject(std::string_view reason, std::string_view cell);

  const tables::Table& table() const { return table_; }

 private:
  bool passes_filters();
  void count_filtered();
  void count_blank_rows();

  const Source& source_;
  tables::Table& table_;
  Ledger& ledger_;
  Filter keep_;
  Filter corrective_;
  std::vector<Filter> offsets_;
  std::vector<bool> offsets_used_;
  /// Where the ledger counts those that the filters leave out.
  std::optional<std::size_t> filtered_;
  std::uint64_t empty_rows_ = 0;
  std::uint64_t repeated_headers_ = 0;
};

struct Reading {
  Ledger rows;
  std::vector<Doubt> doubts;
};

/// Hands each file and sheet of the source to `read`, which calls `next` until it is false.
Reading read_rows(const Source& source, const std::function<void(Rows&)>& read);

}  // namespace ftm::runtime::logs
