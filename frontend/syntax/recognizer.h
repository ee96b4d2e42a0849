#pragma once

#include <cstddef>
#include <vector>

#include <CommonTokenStream.h>
#include <FtmParser.h>
#include <ListTokenSource.h>

#include "frontend/syntax/mismatch.h"
#include "frontend/syntax/tree.h"

// The side of the parser that sees ANTLR. Only `recognizer.cpp` and `parse.cpp` include this.
namespace ftm::frontend::syntax {

using Grammar = ftm_grammar::FtmParser;

/// Thrown at the first error in a phrase.
struct SyntaxError {
  Diagnostic diagnostic;
};

/// Parses one phrase, owns its parse tree, and builds the values in it.
class Recognizer {
 public:
  /// `depth` is the nesting around the phrase, and `end` the place of an empty one.
  Recognizer(const Phrase& phrase, Home home, int depth, ir::Span end);

  /// Call one start rule on it.
  Grammar& grammar() { return parser_; }

  const Token& token(const antlr4::Token* token) const {
    return *phrase_.tokens[token->getTokenIndex()];
  }
  ir::Span span(const antlr4::ParserRuleContext* node) const {
    return join(token(node->start).span, token(node->stop).span);
  }

  Name name(Grammar::NameContext* node) const;
  Expr expr(Grammar::ExpressionContext* node);
  /// These three take null for what is left out.
  std::optional<Expr> optional(Grammar::ExpressionContext* node);
  std::vector<Expr> exprs(Grammar::ExpressionsContext* node);
  std::vector<Argument> arguments(Grammar::ArgumentsContext* node);

 private:
  /// Stops before the recursion of rules can overflow the stack.
  class BoundedParser : public Grammar {
   public:
    BoundedParser(antlr4::TokenStream* input, const Phrase& phrase)
        : Grammar(input), phrase_(phrase) {}
    void enterRule(antlr4::ParserRuleContext* node, std::size_t state, std::size_t rule) override;

   private:
    const Phrase& phrase_;
    /// The rules under way.
    std::vector<const antlr4::tree::ParseTree*> open_;
  };

  class Nested;

  Expr build(Grammar::RangeContext* node);
  Expr build(Grammar::DisjunctionContext* node);
  Expr build(Grammar::ParityContext* node);
  Expr build(Grammar::ConjunctionContext* node);
  Expr build(Grammar::NegationContext* node);
  Expr build(Grammar::ComparisonContext* node);
  Expr build(Grammar::SumContext* node);
  Expr build(Grammar::ProductContext* node);
  Expr build(Grammar::FactorContext* node);
  Expr build(Grammar::PrimaryContext* node);
  Expr qualify(Expr value, Grammar::QualifierContext* node);
  template <class Node>
  Expr logic(Node* node, Connective connective);
  template <class Node>
  Expr arithmetic(Node* node);

  const Phrase& phrase_;
  int depth_;
  antlr4::ListTokenSource source_;
  antlr4::CommonTokenStream stream_;
  BoundedParser parser_;
};

}  // namespace ftm::frontend::syntax
