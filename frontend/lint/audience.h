#pragma once

#include <optional>
#include <string>

#include "frontend/names/modules.h"

namespace ftm::frontend::lint {

/// Whether files other than the one that is linted may use what it declares.
class Audience {
 public:
  Audience(const Sources& sources, const Module& module) : sources_(sources), module_(module) {}

  bool has_studies() const { return !module_.studies.empty(); }

  /// It declares no component and no study, or a file of its project imports it. Ask this last:
  /// the first time, it reads those files.
  bool is_library();

  /// In a file without studies, a doc comment offers a declaration to importers.
  bool may_use(const std::string& doc) { return (!has_studies() && !doc.empty()) || is_library(); }

 private:
  const Sources& sources_;
  const Module& module_;
  std::optional<bool> is_library_;
};

}  // namespace ftm::frontend::lint
