#pragma once

#include <string_view>
#include <vector>

// The registry of diagnostics. Each family has a header and a table in `codes/`, laid out like
// `codes/text.h` and `codes/text.cpp`, and a line in `code.cpp`.
namespace ftm::frontend {

enum class Severity { Error, Warning };

struct Code {
  /// `E0301` for an error, `W0401` for a warning.
  std::string_view id;
  std::string_view title;
  /// Paragraphs of plain text; they are wrapped when shown.
  std::string_view explanation;
  /// A whole file that draws this diagnostic. Empty if no single text file can.
  std::string_view bad;
  /// The same file without the defect.
  std::string_view mended;
  /// The ending of the examples' file name.
  std::string_view extension = "ftm";

  Severity severity() const { return id.starts_with('W') ? Severity::Warning : Severity::Error; }
};

using CodeTable = std::vector<const Code*>;

/// Ordered by number.
CodeTable all_codes();

/// Accepts any letter case. Null if there is no such code.
const Code* find_code(std::string_view id);

}  // namespace ftm::frontend
