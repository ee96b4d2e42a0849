#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "editors/lsp/project/analysis.h"
#include "frontend/format/pieces.h"
#include "frontend/syntax/words.h"

namespace ftm::lsp {

/// What the tokens tell of a place in the main file, whether or not its statement parses.
class Cursor {
 public:
  Cursor(Analysis& analysis, std::uint32_t offset);

  /// The word that the place is in or at the end of; empty if there is none.
  ir::Span word() const { return word_; }
  /// In a comment, a string or a number.
  bool is_in_literal() const { return is_in_literal_; }
  syntax::Home home() const { return home_; }
  const Scope& scope() const { return scope_; }

  /// Of the statement.
  ir::Span first_word() const { return before_.empty() ? word_ : before_.front().token->span; }
  /// The number of tokens of the statement before the word.
  std::size_t depth() const { return before_.size(); }
  /// Counted back from the word. Empty past the start of the statement.
  std::string_view back(std::size_t count = 1) const;
  std::string_view keyword() const { return back(depth()); }
  bool follows_value() const { return !before_.empty() && before_.back().ends_value; }
  bool follows_number() const;
  /// The last keyword, `=`, `~` or `:` outside brackets.
  std::string_view clause() const;

  struct Call {
    /// `exponential`, or `doors.Door`; empty for other brackets.
    std::vector<syntax::Name> callee;
    /// The keyword before the bracket, such as `with`.
    std::string_view keyword;
    /// The names that have been given before the word, and the number of arguments before it.
    std::vector<std::string> named;
    std::size_t position = 0;
  };
  /// The innermost open bracket.
  std::optional<Call> call() const;

  /// What `door[2].drive` stands for, if that ends `skipped` tokens before the word.
  Definitions receiver(const Names& names, std::size_t skipped) const;

 private:
  void find_word(const std::vector<syntax::Token>& tokens, std::string_view text,
                 std::uint32_t offset);
  /// The dotted names that end before `end`, without their indexes.
  std::vector<syntax::Name> path_before(std::size_t end) const;

  ir::Span word_;
  bool is_in_literal_ = false;
  syntax::Home home_ = syntax::Home::File;
  Scope scope_;
  std::vector<frontend::format::Piece> before_;
};

}  // namespace ftm::lsp
