#include "frontend/syntax/recognizer.h"

#include <memory>
#include <string_view>
#include <unordered_map>
#include <utility>

#include <fmt/core.h>

#include "frontend/source/codes/text.h"

namespace ftm::frontend::syntax {
namespace {

struct Lexicon {
  /// For each type of token: the keyword or sign, or else its name in the grammar.
  std::vector<std::string> spellings;
  std::unordered_map<std::string_view, std::size_t> keywords;

  Lexicon() {
    const Grammar grammar(nullptr);
    const antlr4::dfa::Vocabulary& vocabulary = grammar.getVocabulary();
    spellings.resize(vocabulary.getMaxTokenType() + 1);
    for (std::size_t type = 1; type < spellings.size(); ++type) {
      const std::string quoted = vocabulary.getLiteralName(type);
      spellings[type] =
          quoted.empty() ? vocabulary.getSymbolicName(type) : quoted.substr(1, quoted.size() - 2);
      if (!quoted.empty()) keywords.emplace(spellings[type], type);
    }
  }
};

const Lexicon& lexicon() {
  static const Lexicon instance;
  return instance;
}

std::size_t type_of(const Token& token) {
  if (token.kind == Token::Kind::QuotedName) return Grammar::QUOTED_NAME;
  if (token.kind == Token::Kind::Number) return Grammar::NUMBER;
  if (token.kind == Token::Kind::String) return Grammar::STRING;
  if (token.is("{")) return Grammar::BLOCK;
  const auto& keywords = lexicon().keywords;
  if (const auto found = keywords.find(token.text); found != keywords.end()) return found->second;
  if (token.kind == Token::Kind::Word) return Grammar::NAME;
  return lexicon().spellings.size();
}

std::vector<std::unique_ptr<antlr4::Token>> antlr_tokens(const Phrase& phrase) {
  std::vector<std::unique_ptr<antlr4::Token>> tokens;
  tokens.reserve(phrase.tokens.size() + 1);
  for (const Token* token : phrase.tokens) {
    tokens.push_back(std::make_unique<antlr4::CommonToken>(type_of(*token)));
  }
  tokens.push_back(std::make_unique<antlr4::CommonToken>(std::size_t{antlr4::Token::EOF}));
  return tokens;
}

/// Throws at the first error, knowing all that could have followed the last good token.
class FirstError : public antlr4::DefaultErrorStrategy {
 public:
  FirstError(const Phrase& phrase, Home home, ir::Span end)
      : phrase_(phrase), home_(home), end_(end) {}

  /// Called before each decision. Later ones at the same token have lost some of the choices.
  void sync(antlr4::Parser* parser) override {
    const std::size_t at = parser->getCurrentToken()->getTokenIndex();
    if (std::exchange(at_, at) == at) return;
    state_ = parser->getState();
    node_ = parser->getContext();
  }
  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException&) override {
    raise(parser);
  }
  antlr4::Token* recoverInline(antlr4::Parser* parser) override { raise(parser); }

 private:
  [[noreturn]] void raise(antlr4::Parser* parser) {
    sync(parser);
    Mismatch mismatch{at_};
    for (const auto type : parser->getATN().getExpectedTokens(state_, node_).toList()) {
      mismatch.expected.push_back(type < 0 ? "EOF"
                                           : lexicon().spellings[static_cast<std::size_t>(type)]);
    }
    throw SyntaxError{explain(mismatch, phrase_, home_, end_)};
  }

  const Phrase& phrase_;
  Home home_;
  ir::Span end_;
  std::size_t at_ = INVALID_INDEX;
  std::size_t state_ = 0;
  antlr4::RuleContext* node_ = nullptr;
};

Relation relation_of(std::string_view sign) {
  if (sign == "==") return Relation::Equal;
  if (sign == "!=") return Relation::NotEqual;
  if (sign == "<") return Relation::Less;
  if (sign == "<=") return Relation::LessEqual;
  return sign == ">" ? Relation::Greater : Relation::GreaterEqual;
}

Operator operator_of(std::string_view sign) {
  if (sign == "+") return Operator::Add;
  if (sign == "-") return Operator::Subtract;
  return sign == "*" ? Operator::Multiply : Operator::Divide;
}

}  // namespace

bool is_keyword(std::string_view word) { return lexicon().keywords.contains(word); }

void Recognizer::BoundedParser::enterRule(antlr4::ParserRuleContext* node, std::size_t state,
                                          std::size_t rule) {
  constexpr std::size_t rules_per_level = 14;
  while (!open_.empty() && open_.back() != node->parent) open_.pop_back();
  open_.push_back(node);
  if (open_.size() > rules_per_level * max_nesting) {
    throw SyntaxError{too_deep(phrase_.tokens[getCurrentToken()->getTokenIndex() - 1]->span)};
  }
  Grammar::enterRule(node, state, rule);
}

/// Counts levels of the tree for as long as it lives.
class Recognizer::Nested {
 public:
  Nested(Recognizer& owner, const antlr4::ParserRuleContext* node, std::size_t levels)
      : depth_(owner.depth_), outer_(depth_) {
    if (depth_ > max_nesting || levels > static_cast<std::size_t>(max_nesting - depth_)) {
      throw SyntaxError{too_deep(owner.token(node->start).span)};
    }
    depth_ += static_cast<int>(levels);
  }
  ~Nested() { depth_ = outer_; }

 private:
  int& depth_;
  int outer_;
};

Recognizer::Recognizer(const Phrase& phrase, Home home, int depth, ir::Span end)
    : phrase_(phrase),
      depth_(depth),
      source_(antlr_tokens(phrase)),
      stream_(&source_),
      parser_(&stream_, phrase) {
  parser_.setErrorHandler(std::make_shared<FirstError>(phrase, home, end));
  parser_.getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
      antlr4::atn::PredictionMode::SLL);
}

Name Recognizer::name(Grammar::NameContext* node) const {
  const Token& word = token(node->start);
  return {word.unquoted(), word.span};
}

std::optional<Expr> Recognizer::optional(Grammar::ExpressionContext* node) {
  if (node == nullptr) return std::nullopt;
  return expr(node);
}

std::vector<Expr> Recognizer::exprs(Grammar::ExpressionsContext* node) {
  std::vector<Expr> items;
  if (node == nullptr) return items;
  items.reserve(node->items.size());
  for (auto* item : node->items) items.push_back(expr(item));
  return items;
}

std::vector<Argument> Recognizer::arguments(Grammar::ArgumentsContext* node) {
  std::vector<Argument> items;
  if (node == nullptr) return items;
  items.reserve(node->items.size());
  for (auto* item : node->items) {
    Expr first = expr(item->first);
    if (item->value == nullptr) {
      items.push_back({std::nullopt, std::move(first)});
    } else if (first.as<Name>() != nullptr && item->first->start == item->first->stop) {
      items.push_back({*first.as<Name>(), expr(item->value)});
    } else {
      throw SyntaxError{Diagnostic(codes::unexpected_token, first.span,
                                   "expected the name of an argument before `:`")
                            .cured("write as in `rate: 3e-5 / h`")};
    }
  }
  return items;
}

Expr Recognizer::expr(Grammar::ExpressionContext* node) {
  const Nested nested(*this, node, 1 + node->qualifiers.size());
  Expr value = build(node->value);
  for (auto* qualifier : node->qualifiers) value = qualify(std::move(value), qualifier);
  return value;
}

Expr Recognizer::qualify(Expr value, Grammar::QualifierContext* node) {
  const ir::Span whole = join(value.span, span(node));
  if (token(node->start).is("with")) {
    With with{std::move(value)};
    for (auto* setting : node->setting()) {
      with.settings.push_back({name(setting->name()), expr(setting->expression())});
    }
    return {whole, std::move(with)};
  }
  Given given{std::move(value)};
  for (auto* seen : node->observation()) {
    given.evidence.push_back({expr(seen->event), expr(seen->time)});
  }
  return {whole, std::move(given)};
}

Expr Recognizer::build(Grammar::RangeContext* node) {
  if (node->to == nullptr) return build(node->from);
  Range range{build(node->from), build(node->to)};
  if (node->step != nullptr) range.step = build(node->step);
  return {span(node), std::move(range)};
}

template <class Node>
Expr Recognizer::logic(Node* node, Connective connective) {
  if (node->operands.size() == 1) return build(node->operands[0]);
  Logic chain{connective};
  chain.operands.reserve(node->operands.size());
  for (auto* operand : node->operands) chain.operands.push_back(build(operand));
  return {span(node), std::move(chain)};
}

Expr Recognizer::build(Grammar::DisjunctionContext* node) { return logic(node, Connective::Or); }
Expr Recognizer::build(Grammar::ParityContext* node) { return logic(node, Connective::Xor); }
Expr Recognizer::build(Grammar::ConjunctionContext* node) { return logic(node, Connective::And); }

Expr Recognizer::build(Grammar::NegationContext* node) {
  if (node->plain != nullptr) return build(node->plain);
  const Nested nested(*this, node, 1);
  return {span(node), Not{build(node->negated)}};
}

Expr Recognizer::build(Grammar::ComparisonContext* node) {
  if (node->right != nullptr) {
    return {span(node), Comparison{relation_of(token(node->relation).text), build(node->left),
                                   build(node->right)}};
  }
  if (node->phase == nullptr) return build(node->left);
  Expr test{span(node), Is{build(node->left), name(node->phase)}};
  if (node->negated == nullptr) return test;
  return {span(node), Not{std::move(test)}};
}

template <class Node>
Expr Recognizer::arithmetic(Node* node) {
  if (node->operands.size() == 1) return build(node->operands[0]);
  Arithmetic chain;
  chain.operands.reserve(node->operands.size());
  for (auto* operand : node->operands) chain.operands.push_back(build(operand));
  for (auto* sign : node->signs) chain.operators.push_back(operator_of(token(sign).text));
  return {span(node), std::move(chain)};
}

Expr Recognizer::build(Grammar::SumContext* node) { return arithmetic(node); }
Expr Recognizer::build(Grammar::ProductContext* node) { return arithmetic(node); }

Expr Recognizer::build(Grammar::FactorContext* node) {
  const bool has_operator = node->negated != nullptr || node->exponent != nullptr;
  const Nested nested(*this, node, node->suffixes.size() + (has_operator ? 1 : 0));
  if (node->negated != nullptr) return {span(node), Negate{build(node->negated)}};
  Expr value = build(node->base);
  for (auto* suffix : node->suffixes) {
    const ir::Span whole = join(value.span, span(suffix));
    if (suffix->field != nullptr) {
      value = {whole, Field{std::move(value), name(suffix->field)}};
      continue;
    }
    Index index{std::move(value)};
    if (suffix->index != nullptr) index.index = expr(suffix->index);
    value = {whole, std::move(index)};
  }
  if (node->exponent == nullptr) return value;
  if (node->base->unit != nullptr) {
    const std::string_view number = token(node->base->number).text;
    const std::string_view unit = token(node->base->unit).text;
    throw SyntaxError{
        Diagnostic(codes::ambiguous_expression, span(node),
                   "this power could apply to the unit alone, or to the number too")
            .cured(fmt::format("write `{0} * {1}^...` or `({0} {1})^...`", number, unit))};
  }
  return {span(node), Power{std::move(value), build(node->exponent)}};
}

Expr Recognizer::build(Grammar::PrimaryContext* node) {
  const ir::Span whole = span(node);
  if (node->word != nullptr) {
    if (node->call == nullptr) return {whole, name(node->word)};
    return {whole, Call{name(node->word), arguments(node->call)}};
  }
  if (node->number != nullptr) {
    Number number{.percent = node->percent != nullptr};
    number.value = number_value(token(node->number).text, number.percent ? -2 : 0).value_or(0);
    if (node->unit != nullptr) {
      number.unit = Name{std::string(token(node->unit).text), token(node->unit).span};
    }
    return {whole, std::move(number)};
  }
  if (node->inner != nullptr) return {whole, expr(node->inner).form};
  if (node->list != nullptr) return {whole, List{exprs(node->items)}};
  if (node->truth != nullptr) return {whole, Boolean{token(node->truth).is("true")}};
  return {whole, String{token(node->start).unquoted()}};
}

}  // namespace ftm::frontend::syntax
