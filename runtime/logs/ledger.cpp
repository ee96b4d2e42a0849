#include "runtime/logs/ledger.h"

#include <algorithm>
#include <utility>

namespace ftm::runtime::logs {

void Ledger::drop(std::string_view reason, std::uint64_t rows, std::string example) {
  if (rows == 0) return;
  const auto known = std::ranges::find(dropped, reason, &Drop::reason);
  if (known == dropped.end()) {
    dropped.push_back({std::string(reason), rows, std::move(example)});
  } else {
    known->rows += rows;
  }
}

bool Ledger::has(std::string_view reason) const {
  return std::ranges::find(dropped, reason, &Drop::reason) != dropped.end();
}

std::uint64_t Ledger::used() const {
  std::uint64_t rows = read;
  for (const Drop& drop : dropped) rows -= drop.rows;
  return rows;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

}  // namespace ftm::runtime::logs
