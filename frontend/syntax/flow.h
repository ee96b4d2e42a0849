#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "frontend/syntax/expr.h"

namespace ftm::frontend::syntax {

/// The text of one statement, with the places where a line may end.
class Flow {
 public:
  Flow& operator<<(std::string_view text);
  Flow& operator<<(const Name& name);
  Flow& operator<<(const Expr& expr);
  Flow& operator<<(const std::vector<Argument>& arguments);

  /// Parted by commas.
  template <class Item>
  Flow& operator<<(const std::vector<Item>& items) {
    for (const Item& item : items) {
      if (&item != items.data()) comma();
      *this << item;
    }
    return *this;
  }

  void comma() { may_break(","); }

  const std::string& one_line() const { return text_; }
  /// Without a last line end. Lines after the first are indented further.
  std::string wrapped(std::size_t indent) const;

 private:
  /// How tightly a form binds.
  enum class Level {
    Qualified,
    Range,
    Or,
    Xor,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negate,
    Power,
    Atom
  };

  struct Break {
    /// The offset of a space.
    std::size_t at;
    int depth;
  };

  static Level level(const Expr& expr);
  void may_break(std::string_view after);
  /// In parentheses if it binds less tightly than `least`.
  void operand(const Expr& expr, Level least);
  void write(const Expr& expr);

  std::string text_;
  std::vector<Break> breaks_;
  int depth_ = 0;
};

/// In double quotes.
std::string quote_string(std::string_view text);

}  // namespace ftm::frontend::syntax
