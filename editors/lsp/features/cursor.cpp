#include "editors/lsp/features/cursor.h"

#include <algorithm>
#include <span>

namespace ftm::lsp {
namespace {

using syntax::Token;
using Tokens = std::span<const Token>;

std::size_t count_before(Tokens tokens, std::uint32_t offset) {
  const auto next = std::ranges::lower_bound(tokens, offset, {},
                                             [](const Token& token) { return token.span.begin; });
  return static_cast<std::size_t>(next - tokens.begin());
}

/// The `{` among these tokens, and in no other block, whose block has the offset.
const Token* block_around(Tokens tokens, std::uint32_t offset) {
  for (std::size_t i = 0; i < tokens.size() && tokens[i].span.end <= offset; ++i) {
    if (!tokens[i].is("{")) continue;
    const Token& brace = tokens[i];
    i += brace.enclosed + 1;
    const ir::Span close = tokens[i].span;
    // A `}` that is missing may be still to come, anywhere before the next statement.
    const bool is_open =
        close.begin == close.end && (i + 1 == tokens.size() || offset < tokens[i + 1].span.begin);
    if (offset <= close.begin || is_open) return &brace;
  }
  return nullptr;
}

std::optional<syntax::Phrase> last_phrase(Tokens tokens) {
  frontend::Diagnostics repeated;
  syntax::PhraseReader reader(tokens, repeated);
  std::optional<syntax::Phrase> last;
  while (std::optional<syntax::Phrase> next = reader.next()) last = std::move(next);
  return last;
}

}  // namespace

Cursor::Cursor(Analysis& analysis, std::uint32_t offset)
    : word_{analysis.file(), offset, offset}, scope_{&analysis.main()} {
  const std::string_view text = analysis.text();
  find_word(analysis.tokens(), text, offset);
  Tokens tokens = analysis.tokens();
  while (const Token* brace = block_around(tokens, word_.begin)) {
    const Token& first =
        *last_phrase({tokens.data(), &frontend::format::end_of(*brace) + 1})->tokens.front();
    for (const syntax::Declaration& declaration : analysis.main().file.declarations) {
      if (declaration.span.begin != first.span.begin) continue;
      if (const Definition* around = analysis.names().declared_by(&declaration)) {
        scope_ = around->scope;
      }
    }
    const syntax::StatementKind* kind = syntax::statement_kind(first.text, home_);
    if (kind != nullptr && kind->block != syntax::Home::File) home_ = kind->block;
    tokens = syntax::block_contents(*brace);
  }

  // The statement is the one that a name typed here would be part of.
  const Tokens earlier = tokens.first(count_before(tokens, word_.begin));
  if (earlier.empty()) return;
  std::vector<Token> trial(earlier.begin(), earlier.end());
  const bool starts_line = text.find('\n', earlier.back().span.end) < word_.begin;
  trial.push_back(
      {.text = "name", .span = word_, .kind = Token::Kind::Word, .starts_line = starts_line});
  syntax::Phrase phrase = *last_phrase(trial);
  phrase.tokens.pop_back();
  for (const Token*& token : phrase.tokens) token = earlier.data() + (token - trial.data());
  if (!phrase.tokens.empty()) before_ = frontend::format::pieces_of(phrase, text);
}

void Cursor::find_word(const std::vector<Token>& tokens, std::string_view text,
                       std::uint32_t offset) {
  const auto is_word = [](const Token& token) {
    return token.kind == Token::Kind::Word || token.kind == Token::Kind::QuotedName;
  };
  std::size_t next = count_before(tokens, offset);
  if (next < tokens.size() && tokens[next].span.begin == offset && is_word(tokens[next])) {
    word_ = tokens[next].span;
    return;
  }
  while (next > 0 && tokens[next - 1].span.begin == tokens[next - 1].span.end) --next;
  const std::uint32_t gap_begin = next > 0 ? tokens[next - 1].span.end : 0;
  if (gap_begin >= offset && next > 0) {
    const Token& last = tokens[next - 1];
    if (is_word(last) || last.is("`")) word_ = last.span;
    // A quoted name that is still being typed has no closing quote.
    if (is_word(last) && next > 1 && tokens[next - 2].is("`"))
      word_.begin = tokens[next - 2].span.begin;
    is_in_literal_ = last.kind == Token::Kind::Doc || last.kind == Token::Kind::Number ||
                     (last.kind == Token::Kind::String && offset < last.span.end);
    return;
  }
  const frontend::format::Gap gap(text.substr(gap_begin, offset - gap_begin));
  if (gap.comments.empty()) return;
  const std::string_view comment = gap.comments.back().text;
  is_in_literal_ = comment.data() + comment.size() == text.data() + offset &&
                   (comment.starts_with("//") || !comment.ends_with("*/"));
}

std::string_view Cursor::back(std::size_t count) const {
  return count == 0 || count > depth() ? "" : before_[depth() - count].text;
}

bool Cursor::follows_number() const {
  return !before_.empty() && before_.back().token->kind == Token::Kind::Number;
}

std::string_view Cursor::clause() const {
  std::string_view found;
  int brackets = 0;
  for (const frontend::format::Piece& piece : before_) {
    brackets += (piece.opens() ? 1 : 0) - (piece.closes() ? 1 : 0);
    const bool is_keyword = piece.token->kind == Token::Kind::Word && !piece.ends_value;
    if (brackets == 0 && (is_keyword || piece.is("=") || piece.is("~") || piece.is(":"))) {
      found = piece.text;
    }
  }
  return found;
}

std::optional<Cursor::Call> Cursor::call() const {
  Call call;
  int closed = 0;
  for (std::size_t at = depth(); at-- > 0;) {
    const frontend::format::Piece& piece = before_[at];
    if (piece.opens() && closed == 0) {
      if (piece.is("(")) call.callee = path_before(at);
      if (piece.is("(") && at > 0 && call.callee.empty()) call.keyword = before_[at - 1].text;
      return call;
    }
    closed += (piece.closes() ? 1 : 0) - (piece.opens() ? 1 : 0);
    if (closed == 0 && piece.is(",")) ++call.position;
    if (closed == 0 && piece.is(":") && at > 0)
      call.named.push_back(before_[at - 1].token->unquoted());
  }
  return std::nullopt;
}

std::vector<syntax::Name> Cursor::path_before(std::size_t end) const {
  std::vector<syntax::Name> names;
  for (int closed = 0; end-- > 0;) {
    const frontend::format::Piece& piece = before_[end];
    if (closed > 0 || piece.is("]")) {
      closed += (piece.closes() ? 1 : 0) - (piece.opens() ? 1 : 0);
      continue;
    }
    if (!piece.ends_value || !piece.token->is_name() || names.size() > syntax::max_nesting) break;
    names.insert(names.begin(), {piece.token->unquoted(), piece.token->span});
    if (end == 0 || !before_[end - 1].is(".")) break;
    --end;
  }
  return names;
}

Definitions Cursor::receiver(const Names& names, std::size_t skipped) const {
  const std::vector<syntax::Name> path = path_before(depth() - std::min(skipped, depth()));
  if (path.empty()) return {};
  syntax::Expr expr{{}, path.front()};
  for (std::size_t i = 1; i < path.size(); ++i)
    expr = {{}, syntax::Field{std::move(expr), path[i]}};
  Scope in_model = scope_;
  in_model.in_formula = false;
  return names.origins(in_model, expr);
}

}  // namespace ftm::lsp
