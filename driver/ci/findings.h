#pragma once

#include <span>
#include <string>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"

// Diagnostics in the formats that CI services read.
namespace ftm::driver::ci {

struct Region {
  /// Relative to the working folder if the file lies within that.
  std::string path;
  /// Line 0 stands for the whole file.
  frontend::Position begin{0, 0};
  frontend::Position end{0, 0};
  /// A label, or the text that takes its place.
  std::string text;
};

/// A diagnostic that no longer needs its sources.
struct Finding {
  struct Repair {
    std::string title;
    std::vector<Region> edits;
  };

  const frontend::Code* code = nullptr;
  bool is_error = false;
  /// With the label, the notes and the cure on lines of their own.
  std::string message;
  Region place;
  std::vector<Region> related;
  std::vector<Repair> repairs;
};

/// One without a place is put on the file that was `checked`.
Finding finding_of(const frontend::Diagnostic& diagnostic, const frontend::Sources& sources,
                   const std::string& checked);

/// SARIF 2.1.0.
std::string to_sarif(std::span<const Finding> findings);

/// Workflow commands, which GitHub Actions shows as annotations.
std::string to_github(std::span<const Finding> findings);

/// A Code Quality report of GitLab CI.
std::string to_gitlab(std::span<const Finding> findings);

}  // namespace ftm::driver::ci
