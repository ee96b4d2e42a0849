#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "backends/export/names.h"
#include "ir/network.h"

namespace ftm::exports {

enum class Language { Prism, Jani, Uppaal };

/// Spells expressions with plain operators in a language that tells truths from numbers.
class Notation {
 public:
  /// A name for an expression that is long. JANI has none.
  struct Definition {
    std::string name;
    std::string text;
    enum class Type { Truth, Whole, Real } type;
  };

  /// Only `roots` and the nodes below them can be spelt. `variables` are identifiers, and
  /// `definitions` get theirs from `identifiers`. Throws Inexpressible if the text is vast.
  Notation(Language language, const ir::Network& network, std::span<const ir::ExprId> roots,
           const std::vector<std::string>& variables, Identifiers& identifiers);

  std::string truth(ir::ExprId id) const { return as_truth(id).text; }
  std::string number(ir::ExprId id) const { return as_number(id).text; }
  /// In brackets, unless it is a single term.
  std::string factor(ir::ExprId id) const { return bracketed(as_number(id), Binding::Term); }

  /// Each comes before its first use.
  const std::vector<Definition>& definitions() const { return definitions_; }
  /// The variables that stand for the Chance nodes.
  const std::vector<std::string>& draws() const { return draws_; }

 private:
  using Type = Definition::Type;
  enum class Binding { Loose, Comparison, Term };

  struct Text {
    std::string text;
    Type type = Type::Real;
    Binding binding = Binding::Term;
  };

  Text spell(ir::ExprId id) const;
  Text spell_constant(double value) const;
  Text spell_logic(const ir::Node& node) const;
  Text spell_comparison(const ir::Node& node, bool is_negated) const;
  Text spell_arithmetic(const ir::Node& node) const;
  Text as_truth(ir::ExprId id) const;
  Text as_number(ir::ExprId id) const;
  Text as_real(const Text& number) const;
  Text conditional(const Text& condition, const Text& then, const Text& otherwise) const;
  /// `symbol` is as in JANI.
  Text joined(std::string_view symbol, std::span<const Text> operands, Type type) const;
  static std::string bracketed(const Text& text, Binding least);

  Language language_;
  const ir::Network& network_;
  double largest_whole_ = 1000;
  std::vector<Text> texts_;
  std::vector<Definition> definitions_;
  std::vector<std::string> draws_;
};

/// With all its digits, and never in the form of an integer.
std::string real_literal(double value);

}  // namespace ftm::exports
