#include "frontend/syntax/mismatch.h"

#include <algorithm>
#include <array>
#include <string_view>

#include <fmt/core.h>

#include "frontend/source/codes/text.h"
#include "frontend/source/suggest.h"
#include "frontend/source/unicode.h"
#include "frontend/syntax/expr.h"

namespace ftm::frontend::syntax {
namespace {

constexpr auto relations = std::to_array<std::string_view>({"==", "!=", "<", "<=", ">", ">="});

/// What can go on after any value; listing it all would hide what is missing.
constexpr auto value_continuations = std::to_array<std::string_view>(
    {"and", "or", "xor", "is", "with", "given", "step", "+", "-",  "*", "/", "^",
     ".",   "..", "[",   "(",  "%",    "==",    "!=",   "<", "<=", ">", ">="});

template <class Words>
bool among(const Words& words, std::string_view word) {
  return std::ranges::find(words, word) != words.end();
}

std::string_view home_name(Home home) {
  switch (home) {
    case Home::Component: return "in a component";
    case Home::Policy: return "in a policy";
    case Home::Task: return "in a task";
    case Home::Study: return "in a study";
    case Home::Log: return "in a log";
    default: return "at the top level of a file";
  }
}

class Explainer {
 public:
  Explainer(const Mismatch& mismatch, const Phrase& phrase, Home home, ir::Span end)
      : tokens_(phrase.tokens), expected_(mismatch.expected), at_(mismatch.at), home_(home) {
    if (at_ < tokens_.size()) found_ = tokens_[at_];
    if (at_ > 0) before_ = tokens_[at_ - 1];
    if (before_ != nullptr) end = {end.file, before_->span.end, before_->span.end};
    span_ = found_ != nullptr ? found_->span : end;
  }

  Diagnostic explain() const {
    if (at_ == 0 && home_ != Home::CommandLine && home_ != Home::Log) return wrong_start();
    if (found_ != nullptr && is_reserved(found_->text) && wants_name() && meant_as_name()) {
      return Diagnostic(codes::reserved_word, span_,
                        fmt::format("`{}` is a reserved word", found_->text))
          .labelled("expected a name")
          .cured(fmt::format("choose another name, or put this one in backquotes: `{}`",
                             found_->text));
    }
    if (found_ != nullptr && among(relations, found_->text) && expects("and")) {
      return Diagnostic(codes::ambiguous_expression, span_, "comparisons cannot be chained")
          .cured("write as in `a < b and b < c`");
    }
    std::string advice = cure();
    return Diagnostic(codes::unexpected_token, span_,
                      fmt::format("expected {}, found {}", expected_text(), found_text()))
        .cured(advice.empty() ? example() : std::move(advice));
  }

 private:
  bool expects(std::string_view what) const { return among(expected_, what); }
  bool finds(std::string_view text) const { return found_ != nullptr && found_->is(text); }
  bool wants_name() const { return expects("QUOTED_NAME"); }
  bool wants_value() const { return expects("true"); }
  bool after_value() const { return expects("or"); }
  bool touches() const { return before_ != nullptr && before_->span.end == span_.begin; }

  /// `task when leak {` lacks a name, but `fault when ~` has a reserved one.
  bool meant_as_name() const {
    if (at_ + 1 == tokens_.size()) return !wants_value() || finds("if") || finds("else");
    const Token& next = *tokens_[at_ + 1];
    if (wants_value()) return next.is(":") || next.is(",") || next.is(")") || next.is(".");
    return next.kind == Token::Kind::Sign || is_keyword(next.text);
  }

  Diagnostic wrong_start() const {
    const std::string_view word = found_->text;
    const auto keywords = statement_keywords(home_);
    if (const StatementKind* kind = statement_kind(word)) {
      return Diagnostic(codes::misplaced_statement, span_,
                        fmt::format("`{}` cannot stand {}", word, home_name(home_)))
          .cured(fmt::format("it belongs {}", home_name(kind->home)));
    }
    Diagnostic diagnostic(codes::misplaced_statement, span_,
                          fmt::format("a statement cannot start with {}", found_text()));
    const std::string_view second = tokens_.size() > 1 ? tokens_[1]->text : "";
    const std::string_view missing = home_ == Home::File && second == "="        ? "const"
                                     : home_ == Home::Component && second == "=" ? "gate"
                                     : home_ == Home::Component && second == "~" ? "fault"
                                     : home_ == Home::Component && second == ":" ? "part"
                                     : home_ == Home::Study && second == "="     ? "measure"
                                                                                 : "";
    if (!missing.empty()) {
      diagnostic.cure = fmt::format("write `{} {} {} ...`", missing, word, second);
    } else if (const auto meant = intended_keyword(word, home_); !meant.empty()) {
      diagnostic.cure = fmt::format("did you mean `{}`?", meant);
    } else if (finds("else")) {
      diagnostic.cure = "`else` follows the block of an `if`";
    } else {
      diagnostic.notes.push_back(
          fmt::format("{}, one starts with {}", home_name(home_), quoted_list(keywords)));
    }
    return diagnostic;
  }

  std::string found_text() const {
    if (found_ == nullptr)
      return home_ == Home::CommandLine ? "nothing" : "the end of the statement";
    if (found_->kind == Token::Kind::QuotedName) return std::string(found_->text);
    return fmt::format("`{}`", found_->text);
  }

  /// The expected keywords and signs, but for those that only name or go on with a value.
  std::vector<std::string_view> landmarks() const {
    std::vector<std::string_view> words;
    for (const std::string& word : expected_) {
      const bool is_word = word[0] >= 'a' && word[0] <= 'z';
      if (word == "BLOCK") words.emplace_back("{");
      if (!is_keyword(word) || (wants_name() && is_word)) continue;
      if (wants_value() && word != ")" && word != "]" && word != "*") continue;
      if (after_value() && (among(value_continuations, word) || word == ":")) continue;
      words.emplace_back(word);
    }
    return words;
  }

  std::string expected_text() const {
    std::vector<std::string> choices;
    if (wants_value()) {
      choices.emplace_back("a value");
    } else if (wants_name()) {
      choices.emplace_back("a name");
      if (expects("NUMBER")) choices.emplace_back("a number");
      if (expects("STRING")) choices.emplace_back("text in double quotes");
    }
    if (after_value()) choices.emplace_back("an operator");
    for (const std::string_view word : landmarks()) choices.push_back(fmt::format("`{}`", word));
    if (expects("EOF")) {
      choices.emplace_back(home_ == Home::CommandLine ? "nothing more"
                                                      : "the end of the statement");
    }
    std::string text;
    for (std::size_t i = 0; i < choices.size(); ++i) {
      text += (i == 0 ? "" : i + 1 < choices.size() ? ", " : " or ") + choices[i];
    }
    return text;
  }

  std::string cure() const {
    if (found_ == nullptr) return {};
    if (std::string advice = cure_of_sign(); !advice.empty()) return advice;
    const bool is_number = found_->kind == Token::Kind::Number;
    if (is_number && before_ != nullptr && before_->kind == Token::Kind::Number) {
      return "group digits with `_`, as in `10_000`, and part values with commas";
    }
    if (found_->kind == Token::Kind::String && wants_name()) {
      return fmt::format("put a name in backquotes: `{}`", found_->unquoted());
    }
    const StatementKind* kind = statement_kind(tokens_[0]->text, home_);
    if (kind != nullptr && kind->declares && home_ != Home::CommandLine && !finds("{") &&
        ((at_ == 1 && is_number) ||
         (at_ == 2 && touches() && (finds("-") || finds(".") || finds("/"))))) {
      return "put a name that is not a plain word in backquotes";
    }
    if (found_->kind != Token::Kind::Word) return {};
    if (const std::string lower = lower_case(found_->text); expects(lower) && !wants_name()) {
      return fmt::format("write `{}` in lower case", lower);
    }
    if (before_ != nullptr && before_->kind == Token::Kind::Word && !before_->is("not") &&
        lower_case(before_->text) == "not") {
      return "write `not` in lower case";
    }
    if (std::string guess = did_you_mean(found_->text, landmarks()); !guess.empty()) return guess;
    if (finds("per") || (before_ != nullptr && before_->is("per"))) return "write `/` for `per`";
    const StatementKind* next = statement_kind(found_->text, home_);
    if (next != nullptr && next->home == home_ && expects("EOF")) {
      return "start a new line, or put `;` between two statements";
    }
    return {};
  }

  std::string cure_of_sign() const {
    if (finds(":") && home_ == Home::Log && at_ == 1) {
      return fmt::format("write `{} = ...`", before_->text);
    }
    if (finds("=") && expects(":") && before_->is_name()) {
      return fmt::format("write `{}: ...`", before_->text);
    }
    if (finds("=") && expects("==")) return "compare with `==`";
    if (finds(";") && expects(",")) return "part values with commas";
    if (finds("%") && after_value()) return "`%` can only follow a number, as in `95%`";
    if (finds("{") && wants_value() && tokens_[0]->is("vary")) return "put a list in `[ ]`";
    if (expects("with") && !after_value() && !wants_name() &&
        among(value_continuations, found_->text)) {
      return "to go on after `with` or `given`, put parentheses around all that it applies to";
    }
    return {};
  }

  std::string example() const {
    if (home_ == Home::CommandLine) return {};
    if (home_ == Home::Log) return "write as in `time = ts` or `keep when depot == 0`";
    const StatementKind* kind = statement_kind(tokens_[0]->text, home_);
    return fmt::format("write as in `{}`", kind->example);
  }

  const std::vector<const Token*>& tokens_;
  const std::vector<std::string>& expected_;
  std::size_t at_;
  Home home_;
  const Token* found_ = nullptr;
  const Token* before_ = nullptr;
  ir::Span span_;
};

}  // namespace

Diagnostic explain(const Mismatch& mismatch, const Phrase& phrase, Home home, ir::Span end) {
  return Explainer(mismatch, phrase, home, end).explain();
}

Diagnostic too_deep(ir::Span span) {
  return Diagnostic(codes::nested_too_deeply, span,
                    fmt::format("this is nested more than {} levels deep", max_nesting))
      .cured("give inner parts names of their own");
}

}  // namespace ftm::frontend::syntax
