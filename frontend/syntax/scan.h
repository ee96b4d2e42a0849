#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"

namespace ftm::frontend::syntax {

struct Token {
  enum class Kind : std::uint8_t { Word, QuotedName, Number, String, Sign, Doc };

  /// As written, or for a faulty token what was probably meant.
  std::string_view text;
  ir::Span span;
  /// Of the line that it stands on.
  std::uint32_t indent = 0;
  /// For `{`, the number of tokens before its `}`.
  std::uint32_t enclosed = 0;
  Kind kind = Kind::Sign;
  bool starts_line = false;
  /// An error has been reported here.
  bool faulty = false;

  bool is(std::string_view spelling) const { return text == spelling; }
  bool is_name() const;
  /// The text without its quotes, if it has any.
  std::string unquoted() const;
};

/// Text with this many errors is no model, and is not read to its end.
constexpr std::size_t most_errors = 500;

/// Comments are left out, but for `///`. Where the text is cut short, a faulty `/*` comes last.
std::vector<Token> scan(const Sources& sources, ir::FileId file, Diagnostics& diagnostics);

/// The double nearest to a number token times 10^`shift`, or nothing if that is out of range.
std::optional<double> number_value(std::string_view text, int shift = 0);

}  // namespace ftm::frontend::syntax
