#include "frontend/format/pieces.h"

#include <algorithm>
#include <array>
#include <utility>

#include "frontend/syntax/words.h"
#include "frontend/units/units.h"

namespace ftm::frontend::format {
namespace {

using syntax::Token;

/// A line goes on after these. The loosest is the best one to end it.
constexpr auto penalties = std::to_array<std::pair<std::string_view, int>>({
    {",", 0}, {"->", 0}, {"when", 1}, {"or", 2},   {"xor", 3},  {"and", 4},  {"..", 5},
    {"<", 6}, {"<=", 6}, {">", 6},    {">=", 6},   {"==", 6},   {"!=", 6},   {"+", 7},
    {"-", 7}, {"*", 8},  {"/", 8},    {"=", 1000}, {"~", 1000}, {":", 2000},
});
constexpr int penalty_per_bracket = 10;
/// For cutting `3e-5 / h` in two.
constexpr int penalty_before_unit = 3000;

/// Values and keywords take turns, which tells `cost(within: T)` from `cost (a + b) * EUR`.
class Spacer {
 public:
  void place(Piece& piece) {
    if (last_ != nullptr) {
      piece.spaced = is_spaced(piece);
      piece.penalty = penalty_before(piece);
    }
    if (piece.opens()) ++depth_;
    if (piece.closes()) --depth_;
    role_ = role_of(piece);
    last_ = piece.token;
    piece.ends_value = role_ == Role::Value;
  }

  bool after_keyword(std::string_view word) const {
    return role_ == Role::Keyword && last_->is(word);
  }

 private:
  enum class Role { Keyword, Value, Infix, Prefix };

  /// `offline` is the one keyword that no value follows.
  bool expects_value() const { return role_ != Role::Value && !after_keyword("offline"); }

  Role role_of(const Piece& piece) const {
    const Token& token = *piece.token;
    if (token.kind == Token::Kind::Word) {
      if (last_ == nullptr) return Role::Keyword;
      const bool is_unit = last_->kind == Token::Kind::Number && !syntax::is_keyword(token.text);
      const bool is_value =
          token.is("true") || token.is("false") || is_unit || (expects_value() && token.is_name());
      return is_value ? Role::Value : Role::Keyword;
    }
    if (token.kind != Token::Kind::Sign || piece.closes() || piece.is("%") || piece.is("{")) {
      return Role::Value;
    }
    const bool is_unary = (piece.is("-") || piece.is("*")) && expects_value();
    return piece.opens() || is_unary || piece.is(".") || piece.is("^") ? Role::Prefix : Role::Infix;
  }

  bool is_spaced(const Piece& piece) const {
    if (role_ == Role::Prefix || piece.closes()) return false;
    if (piece.opens()) return role_ != Role::Value;
    if (piece.is(".")) return last_->kind == Token::Kind::Number;
    return !piece.is(",") && !piece.is(":") && !piece.is("%") && !piece.is("^");
  }

  std::optional<int> penalty_before(const Piece& piece) const {
    const auto* const sign =
        std::ranges::find(penalties, last_->text, &std::pair<std::string_view, int>::first);
    if (sign == penalties.end() || role_ == Role::Prefix || piece.closes()) return std::nullopt;
    // A fault of that name would be taken for the start of a statement.
    if (piece.is("fails")) return std::nullopt;
    if ((last_->is("/") || last_->is("*")) && find_unit(piece.text)) return penalty_before_unit;
    return sign->second + depth_ * penalty_per_bracket;
  }

  const Token* last_ = nullptr;
  Role role_ = Role::Infix;
  int depth_ = 0;
};

}  // namespace

std::vector<Piece> pieces_of(const syntax::Phrase& phrase, std::string_view text) {
  std::vector<Piece> pieces;
  pieces.reserve(phrase.tokens.size());
  Spacer spacer;
  std::uint32_t end = phrase.tokens.front()->span.begin;
  // Not the phrase's own list, which lacks the comma before a closing bracket.
  for (const Token* token = phrase.tokens.front(); token <= phrase.tokens.back(); ++token) {
    if (token->kind == Token::Kind::Doc) continue;
    Piece piece{token, token->text, Gap(text.substr(end, token->span.begin - end))};
    const bool is_code = token->kind == Token::Kind::Number && spacer.after_keyword("code");
    spacer.place(piece);
    // The code `12A` is another than `12 A`.
    if (is_code && token < phrase.tokens.back() && token[1].kind == Token::Kind::Word &&
        !syntax::is_keyword(token[1].text)) {
      ++token;
      piece.text = text.substr(piece.token->span.begin, token->span.end - piece.token->span.begin);
    }
    token = &end_of(*token);
    end = token->span.end;
    pieces.push_back(std::move(piece));
  }
  return pieces;
}

}  // namespace ftm::frontend::format
