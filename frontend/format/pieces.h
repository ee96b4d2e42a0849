#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "frontend/format/gap.h"
#include "frontend/syntax/layout.h"

// The spaces within a statement, and the places where its lines may end. They follow from the
// tokens alone, so that a new kind of statement needs no code here.
namespace ftm::frontend::format {

/// A token with what comes before it. A `{` stands for its whole block.
struct Piece {
  const syntax::Token* token = nullptr;
  std::string_view text;
  Gap gap;
  bool spaced = false;
  /// Otherwise it is a keyword, an operator or an opening bracket.
  bool ends_value = false;
  /// How bad it is to start a line with it. Nothing where that is not allowed.
  std::optional<int> penalty;

  bool is(std::string_view spelling) const { return text == spelling; }
  bool opens() const { return is("(") || is("["); }
  bool closes() const { return is(")") || is("]"); }
};

/// The token itself or, for a `{`, its `}`.
inline const syntax::Token& end_of(const syntax::Token& token) {
  return token.is("{") ? (&token)[token.enclosed + 1] : token;
}

/// `text` is that of the whole file.
std::vector<Piece> pieces_of(const syntax::Phrase& phrase, std::string_view text);

}  // namespace ftm::frontend::format
