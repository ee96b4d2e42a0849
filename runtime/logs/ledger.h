#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ftm::runtime::logs {

/// What became of the rows of a log: each is used, or dropped for one reason.
struct Ledger {
  struct Drop {
    /// As in "12 rows: left out by `keep` or `drop`". It quotes no data.
    std::string reason;
    std::uint64_t rows = 0;
    /// The place and text of the first. Only rows that are at fault have one.
    std::string example;
  };

  std::uint64_t read = 0;
  std::vector<Drop> dropped;

  /// Does nothing for no rows.
  void drop(std::string_view reason, std::uint64_t rows, std::string example = {});
  bool has(std::string_view reason) const;
  std::uint64_t used() const;
};

/// Something about the data that may make a result wrong.
struct Doubt {
  enum class Kind {
    BadRows,
    RoundedTimes,
    WrongClock,
    Encoding,
    Coverage,
    Units,
    WholeDays,
    Spelling
  };

  Kind kind = Kind::BadRows;
  std::string message;
  std::string cure;
};

/// `1 row`, `2 rows`
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace ftm::runtime::logs
