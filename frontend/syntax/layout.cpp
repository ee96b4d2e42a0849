#include "frontend/syntax/layout.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "frontend/source/codes/text.h"
#include "frontend/syntax/words.h"

namespace ftm::frontend::syntax {
namespace {

bool is_opener(const Token& token) { return token.is("(") || token.is("["); }
bool is_closer(const Token& token) { return token.is(")") || token.is("]"); }

/// Stands between two values.
bool is_infix(const Token& token) {
  if (token.kind == Token::Kind::Word) {
    return token.is("and") || token.is("or") || token.is("xor") || token.is("when");
  }
  return token.kind == Token::Kind::Sign && is_keyword(token.text) && !is_opener(token) &&
         !is_closer(token) && !token.is("%");
}

class BracePairer {
 public:
  BracePairer(const std::vector<Token>& tokens, Diagnostics& diagnostics)
      : tokens_(tokens), diagnostics_(diagnostics) {}

  std::vector<Token> run() {
    for (const Token& token : tokens_)
      missing_ += (token.is("{") ? 1 : 0) - (token.is("}") ? 1 : 0);
    out_.reserve(tokens_.size());
    for (const Token& token : tokens_) {
      if (token.starts_line) mend_before(token);
      if (token.starts_line || token.is("}")) statement_ = &token;
      if (token.is("}")) {
        close_by(token);
        continue;
      }
      if (token.is("{"))
        open(token);
      else
        out_.push_back(token);
    }
    while (!open_.empty()) close_unclosed();
    return std::move(out_);
  }

 private:
  struct Open {
    std::size_t index;
    /// Of the statement that it belongs to.
    std::uint32_t indent;
  };

  /// Then the closing braces are among the text that was not read.
  bool cut_short() const { return tokens_.back().is("/*"); }

  Token made_up(std::string_view text) const {
    const ir::Span last = out_.back().span;
    return {text, {last.file, last.end, last.end}};
  }

  void mend_before(const Token& first) {
    while (missing_ > 0 && !open_.empty() && !cut_short() && is_outside(first)) close_unclosed();
    if (missing_ < 0 && statement_ != nullptr && !first.is("{") &&
        first.indent > statement_->indent && !is_infix(out_.back()) && !is_opener(out_.back()) &&
        (open_.empty() || out_[open_.back().index].span < statement_->span)) {
      const StatementKind* kind = statement_kind(statement_->text);
      if (kind == nullptr || kind->block == Home::File) return;
      const Token brace = made_up("{");
      diagnostics_.add(
          Diagnostic(codes::unbalanced_bracket, brace.span, "a `{` is missing")
              .labelled(fmt::format("the block of this `{}` starts here", kind->keyword)));
      open(brace);
      ++missing_;
    }
    if (const StatementKind* kind = missing_ != 0 ? statement_kind(first.text) : nullptr;
        kind != nullptr || first.is("}")) {
      indent_ = first.indent;
    }
  }

  /// Whether a line that starts with `first` looks as if it came after the innermost block.
  bool is_outside(const Token& first) const {
    const auto [index, indent] = open_.back();
    if (first.is("}")) return first.indent < indent;
    const StatementKind* kind = statement_kind(first.text);
    if (kind == nullptr || first.indent > indent) return false;
    if (kind->home == Home::File && kind->block != Home::File) return true;
    return index + 1 < out_.size() &&
           (!out_[index + 1].starts_line || out_[index + 1].indent > indent);
  }

  void open(const Token& brace) {
    open_.push_back({out_.size(), indent_});
    out_.push_back(brace);
  }

  void close(const Token& brace) {
    const std::size_t index = open_.back().index;
    open_.pop_back();
    out_[index].enclosed = static_cast<std::uint32_t>(out_.size() - index - 1);
    out_.push_back(brace);
  }

  void close_by(const Token& brace) {
    if (!open_.empty()) {
      const Token& opener = out_[open_.back().index];
      if (missing_ >= 0 || brace.indent <= std::max(open_.back().indent, opener.indent)) {
        return close(brace);
      }
    }
    diagnostics_.add(Diagnostic(codes::unbalanced_bracket, brace.span, "this `}` closes nothing")
                         .cured("remove it, or add the `{` that it belongs to"));
    ++missing_;
  }

  void close_unclosed() {
    const Token brace = made_up("}");
    if (!cut_short()) {
      diagnostics_.add(Diagnostic(codes::unbalanced_bracket, out_[open_.back().index].span,
                                  "this `{` is never closed")
                           .also(brace.span, "the block seems to end here")
                           .cured("add a `}`"));
    }
    close(brace);
    --missing_;
  }

  const std::vector<Token>& tokens_;
  Diagnostics& diagnostics_;
  std::vector<Token> out_;
  std::vector<Open> open_;
  /// How many more `{` there are than `}`.
  std::ptrdiff_t missing_ = 0;
  const Token* statement_ = nullptr;
  std::uint32_t indent_ = 0;
};

}  // namespace

std::vector<Token> pair_braces(const std::vector<Token>& tokens, Diagnostics& diagnostics) {
  return BracePairer(tokens, diagnostics).run();
}

ir::Span Phrase::span() const {
  const auto block =
      std::find_if(tokens.begin() + 1, tokens.end(), [](const Token* t) { return t->is("{"); });
  return join(tokens.front()->span, (*(block - 1))->span);
}

std::optional<Phrase> PhraseReader::next() {
  for (; at_ < tokens_.size(); ++at_) {
    if (tokens_[at_].kind == Token::Kind::Doc) {
      add_doc(tokens_[at_]);
    } else if (!tokens_[at_].is(";")) {
      break;
    }
  }
  if (at_ == tokens_.size()) return std::nullopt;
  for (take(); at_ < tokens_.size(); take()) {
    if (tokens_[at_].kind == Token::Kind::Doc && !tokens_[at_].starts_line) add_doc(tokens_[at_++]);
    std::size_t ahead = at_;
    while (ahead < tokens_.size() && tokens_[ahead].kind == Token::Kind::Doc) ++ahead;
    if (ahead == tokens_.size() || ends_before(ahead)) break;
    at_ = ahead;
  }
  return finish();
}

Phrase PhraseReader::whole() {
  while (at_ < tokens_.size()) take();
  return finish();
}

bool PhraseReader::ends_before(std::size_t at) {
  const Token& token = tokens_[at];
  const Token& first = *phrase_.tokens.front();
  if (phrase_.tokens.back()->is("{")) return !token.is("else");
  if (token.is(";")) return open_.empty() || (at + 1 < tokens_.size() && starts_statement(at + 1));
  if (!token.starts_line || token.is("{")) return false;
  if (!open_.empty() || after_operator_) return starts_statement(at);
  if (phrase_.tokens.back()->is("else")) return !token.is("if");
  const bool is_option = token.is_name() && token.indent > first.indent && is_keyword(token.text) &&
                         statement_kind(token.text) == nullptr;
  if (!is_option && !is_infix(token)) return true;
  // The rest of the statement is still worth checking, so it does not count as faulty.
  if (!token.faulty) {
    const ir::Span last = phrase_.tokens.back()->span;
    diagnostics_.add(
        Diagnostic(codes::unexpected_token, token.span,
                   fmt::format("a line cannot start with `{}`", token.text))
            .also({last.file, last.end, last.end}, "the statement has ended here")
            .cured(is_option ? "join the two lines"
                             : fmt::format("move `{}` to the end of the line before", token.text)));
  }
  return false;
}

/// Whether the tokens at `at` can only be a new statement, although the last one is unfinished.
bool PhraseReader::starts_statement(std::size_t at) const {
  if (statement_kind(tokens_[at].text) == nullptr || at + 1 == tokens_.size()) return false;
  const Token& second = tokens_[at + 1];
  if (second.starts_line || second.kind == Token::Kind::Sign) return false;
  if (!is_keyword(second.text) || (tokens_[at].is("fails") && second.is("when"))) return true;
  return at + 2 < tokens_.size() && (tokens_[at + 2].is("~") || tokens_[at + 2].is("="));
}

void PhraseReader::take() {
  const Token& token = tokens_[at_];
  at_ += token.is("{") ? token.enclosed + 2 : 1;
  phrase_.faulty |= token.faulty;
  auto& taken = phrase_.tokens;
  if (is_closer(token) && taken.size() > 1 && taken.back()->is(",") &&
      !is_opener(*taken[taken.size() - 2]) && !taken[taken.size() - 2]->is(",")) {
    taken.pop_back();
  }
  track_brackets(token);
  track_operands(token);
  taken.push_back(&token);
}

void PhraseReader::track_brackets(const Token& token) {
  if (is_opener(token)) open_.push_back(&token);
  if (!is_closer(token)) return;
  if (open_.empty()) {
    return fail(Diagnostic(codes::unbalanced_bracket, token.span,
                           fmt::format("this `{}` closes nothing", token.text))
                    .cured("remove it, or add the bracket that it belongs to"));
  }
  const Token& opener = *open_.back();
  open_.pop_back();
  if (opener.is("(") == token.is(")")) return;
  fail(Diagnostic(codes::unbalanced_bracket, opener.span,
                  fmt::format("this `{}` is closed by `{}`", opener.text, token.text))
           .also(token.span, fmt::format("expected `{}`", opener.is("(") ? ')' : ']')));
  open_.clear();
}

/// Values and keywords take turns, which tells the operator `with` from a fault of that name.
void PhraseReader::track_operands(const Token& token) {
  if (token.kind != Token::Kind::Word) {
    after_operator_ = is_infix(token);
    after_operand_ = !after_operator_ && !is_opener(token);
    return;
  }
  const bool is_unit = !phrase_.tokens.empty() &&
                       phrase_.tokens.back()->kind == Token::Kind::Number &&
                       !is_keyword(token.text);
  const bool is_value = token.is("true") || token.is("false") || is_unit ||
                        (!phrase_.tokens.empty() && !after_operand_ && token.is_name());
  after_operator_ = !is_value && (is_infix(token) || token.is("not") || token.is("is") ||
                                  token.is("with") || token.is("given") || token.is("step"));
  after_operand_ = is_value;
}

void PhraseReader::add_doc(const Token& token) {
  std::string_view line = token.text.substr(token.text.starts_with("/// ") ? 4 : 3);
  line = line.substr(0, line.find_last_not_of(" \t") + 1);
  if (!phrase_.doc.empty()) phrase_.doc += '\n';
  phrase_.doc += line;
}

void PhraseReader::fail(Diagnostic diagnostic) {
  if (!std::exchange(phrase_.faulty, true)) diagnostics_.add(std::move(diagnostic));
}

Phrase PhraseReader::finish() {
  if (!open_.empty()) {
    const Token& opener = *open_.back();
    const std::uint32_t end = std::max(phrase_.span().end, opener.span.end);
    fail(Diagnostic(codes::unbalanced_bracket, opener.span,
                    fmt::format("this `{}` is never closed", opener.text))
             .also({opener.span.file, end, end},
                   fmt::format("expected `{}` by here", opener.is("(") ? ')' : ']')));
    open_.clear();
  }
  after_operand_ = false;
  return std::exchange(phrase_, {});
}

}  // namespace ftm::frontend::syntax
