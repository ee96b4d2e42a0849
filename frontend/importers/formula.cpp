#include "frontend/importers/formula.h"

#include <cctype>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "frontend/importers/draft.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend::importers {
namespace {

class FormulaReader {
 public:
  FormulaReader(std::string_view text, ir::Span span) : text_(text), rest_(text), span_(span) {}

  Expr whole() {
    Expr value = sum(0);
    if (next() != '\0') fail();
    return value;
  }

 private:
  [[noreturn]] void fail() const {
    refuse(codes::wrong_value_in_tree, span_, fmt::format("cannot read the value `{}`", text_),
           text_.find(',') != std::string_view::npos && text_.find('(') == std::string_view::npos
               ? "write a decimal point, not a comma"
               : "");
  }

  char next() {
    while (rest_.starts_with(' ') || rest_.starts_with('\t')) rest_.remove_prefix(1);
    return rest_.empty() ? '\0' : rest_[0];
  }

  bool take(char sign) {
    if (next() != sign) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool at_word() { return std::isalpha(static_cast<unsigned char>(next())) != 0 || next() == '_'; }

  Expr sum(int depth) {
    Expr value = product(depth);
    while (next() == '+' || next() == '-') {
      const auto op = take('+') || !take('-') ? syntax::Operator::Add : syntax::Operator::Subtract;
      value = arithmetic(std::move(value), op, product(depth));
    }
    return value;
  }

  Expr product(int depth) {
    for (Expr value = factor(depth);;) {
      if (take('/')) {
        value = std::move(value) / factor(depth);
      } else if (take('*') || at_word()) {
        value = std::move(value) * factor(depth);
      } else {
        return value;
      }
    }
  }

  Expr factor(int depth) {
    limit_depth(depth, span_);
    if (take('+')) return factor(depth + 1);
    if (take('-')) return {span_, syntax::Negate{factor(depth + 1)}};
    Expr base = atom(depth);
    if (!take('^')) return base;
    return {span_, syntax::Power{std::move(base), factor(depth + 1)}};
  }

  Expr atom(int depth) {
    if (take('(')) {
      Expr inner = sum(depth + 1);
      if (!take(')')) fail();
      return inner;
    }
    if (at_word()) return word(depth);
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) fail();
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return number(span_, value);
  }

  Expr word(int depth) {
    std::size_t size = 0;
    while (size < rest_.size() && rest_[size] > 0 && is_word_character(rest_[size])) ++size;
    const std::string_view name = rest_.substr(0, size);
    rest_.remove_prefix(size);
    const char closer = take('(') ? ')' : take('[') ? ']' : '\0';
    if (closer == '\0') return named({std::string(name), span_});
    std::vector<Expr> arguments;
    do {
      arguments.push_back(sum(depth + 1));
    } while (take(',') || take(';'));
    if (!take(closer)) fail();
    return call(span_, lower_case(name), std::move(arguments));
  }

  std::string_view text_;
  std::string_view rest_;
  ir::Span span_;
};

}  // namespace

double read_number(std::string_view text, ir::Span span) {
  std::string_view digits = text;
  while (digits.ends_with(' ')) digits.remove_suffix(1);
  while (digits.starts_with(' ')) digits.remove_prefix(1);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc() || end != digits.data() + digits.size() || !std::isfinite(value)) {
    refuse(codes::wrong_value_in_tree, span, fmt::format("`{}` is not a finite number", text),
           text.find(',') != std::string_view::npos ? "write a decimal point, not a comma" : "");
  }
  return value;
}

Expr read_formula(std::string_view text, ir::Span span) {
  return FormulaReader(text, span).whole();
}

}  // namespace ftm::frontend::importers
