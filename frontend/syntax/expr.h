#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "ir/span.h"

// Expressions as they are written. The parser and the importers bound their depth by
// `max_nesting` levels of brackets and prefixes, so code may recurse over them.
namespace ftm::frontend::syntax {

constexpr int max_nesting = 200;

/// A value on the heap, so that a type can hold itself.
template <class T>
class Box {
 public:
  Box(T value) : value_(std::make_unique<T>(std::move(value))) {}
  Box(const Box& other) : Box(*other) {}
  Box(Box&&) noexcept = default;
  Box& operator=(Box other) noexcept {
    value_.swap(other.value_);
    return *this;
  }

  T& operator*() { return *value_; }
  const T& operator*() const { return *value_; }
  T* operator->() { return value_.get(); }
  const T* operator->() const { return value_.get(); }

 private:
  std::unique_ptr<T> value_;
};

struct Expr;
struct Argument;
struct Observation;

/// Any text, without its backquotes. As an expression it may also be a bare unit (`h`), or a word
/// such as `failed`, `forever` and `coaches`.
struct Name {
  std::string text;
  ir::Span span;
};

/// Stands for text whose error has been reported.
struct Invalid {};

/// `12`, `95%` or `6 years`. Never negative, and always finite.
struct Number {
  /// 0.95 for `95%`.
  double value = 0;
  bool percent = false;
  /// The word after the number; the parser does not know which words are units.
  std::optional<Name> unit;
};

struct Boolean {
  bool value = false;
};

struct String {
  std::string text;
};

struct List {
  std::vector<Expr> items;
};

/// `from .. to step step`
struct Range {
  Box<Expr> from;
  Box<Expr> to;
  std::optional<Box<Expr>> step;
};

/// Laws, gates, functions and measures are all calls.
struct Call {
  Name callee;
  /// In the order written; positional and named ones may be mixed.
  std::vector<Argument> arguments;
};

/// `object[index]`, or `object[*]` without an index.
struct Index {
  Box<Expr> object;
  std::optional<Box<Expr>> index;
};

/// `object.name`
struct Field {
  Box<Expr> object;
  Name name;
};

struct Negate {
  Box<Expr> operand;
};

struct Not {
  Box<Expr> operand;
};

struct Power {
  Box<Expr> base;
  Box<Expr> exponent;
};

enum class Operator { Add, Subtract, Multiply, Divide };

/// A whole chain `a + b - c` or `a * b / c`, to be evaluated from the left.
struct Arithmetic {
  std::vector<Expr> operands;
  /// `operators[i]` stands between operands `i` and `i + 1`.
  std::vector<Operator> operators;
};

enum class Relation { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual };

struct Comparison {
  Relation relation = Relation::Equal;
  Box<Expr> left;
  Box<Expr> right;
};

/// `fault is phase`. The parser reads `f is not worn` as `not f is worn`.
struct Is {
  Box<Expr> fault;
  Name phase;
};

enum class Connective { And, Or, Xor };

/// A whole chain `a or b or c`, of two or more operands.
struct Logic {
  Connective connective = Connective::And;
  std::vector<Expr> operands;
};

/// `value with (p: 1, q: 2)`. Each setting has a name.
struct With {
  Box<Expr> value;
  std::vector<Argument> settings;
};

/// `value given (a at 1 h, not b at 2 h)`
struct Given {
  Box<Expr> value;
  std::vector<Observation> evidence;
};

/// Parentheses leave no node, but the span includes them.
struct Expr {
  ir::Span span;
  std::variant<Invalid, Name, Number, Boolean, String, List, Range, Call, Index, Field, Negate, Not,
               Power, Arithmetic, Comparison, Is, Logic, With, Given>
      form;

  template <class Form>
  const Form* as() const {
    return std::get_if<Form>(&form);
  }
};

struct Argument {
  std::optional<Name> name;
  Expr value;
};

struct Observation {
  Expr event;
  Expr time;
};

}  // namespace ftm::frontend::syntax
