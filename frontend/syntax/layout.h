#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/syntax/scan.h"

// From tokens to blocks and statements.
namespace ftm::frontend::syntax {

/// Gives each `{` its `}`. Where one is missing or spare, it reports that and mends the tokens
/// as their indentation suggests.
std::vector<Token> pair_braces(const std::vector<Token>& tokens, Diagnostics& diagnostics);

/// The tokens between a paired `{` and its `}`.
inline std::span<const Token> block_contents(const Token& open) {
  return {&open + 1, open.enclosed};
}

/// The tokens of one statement, in which a `{` stands for its whole block.
struct Phrase {
  std::vector<const Token*> tokens;
  std::string doc;
  /// It has an error that has been reported.
  bool faulty = false;

  /// Up to its first block.
  ir::Span span() const;
};

/// Cuts the tokens of a file or block, with their braces paired, into statements.
class PhraseReader {
 public:
  PhraseReader(std::span<const Token> tokens, Diagnostics& diagnostics)
      : tokens_(tokens), diagnostics_(diagnostics) {}

  std::optional<Phrase> next();

  /// All the tokens as one phrase, whatever their lines.
  Phrase whole();

 private:
  bool ends_before(std::size_t at);
  bool starts_statement(std::size_t at) const;
  void take();
  void track_brackets(const Token& token);
  void track_operands(const Token& token);
  void add_doc(const Token& token);
  void fail(Diagnostic diagnostic);
  Phrase finish();

  std::span<const Token> tokens_;
  Diagnostics& diagnostics_;
  std::size_t at_ = 0;
  Phrase phrase_;
  std::vector<const Token*> open_;
  /// Whether the last token is the end of a value, and whether it is an operator or comma.
  bool after_operand_ = false;
  bool after_operator_ = false;
};

}  // namespace ftm::frontend::syntax
