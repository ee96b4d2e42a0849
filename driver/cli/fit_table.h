#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/cli/commands.h"
#include "driver/estimates/plain_table.h"
#include "runtime/estimators/fit.h"

namespace ftm::driver {

/// The part of `ftm fit` that takes a plain table instead of a model.
class TableFit {
 public:
  /// Declares its flags, so it must stay where it is until they are parsed.
  explicit TableFit(Flags& flags);
  TableFit(const TableFit&) = delete;

  /// Throws frontend::UsageError if one of its flags was given, for a command that has a model.
  void reject_flags() const;

  Exit run(const std::string& path, bool as_json, const std::optional<std::string>& output) const;

 private:
  void check_flags() const;

  const Flags& flags_;
  std::vector<std::string> own_flags_;
  std::string law_ = "auto";
  TableHints hints_;
  runtime::FitOptions options_;
};

}  // namespace ftm::driver
