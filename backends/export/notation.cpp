#include "backends/export/notation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include <fmt/core.h>

#include "backends/export/inexpressible.h"
#include "backends/export/terms.h"
#include "ir/error.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;

constexpr std::size_t longest_repeated = 40;
constexpr std::size_t longest_unnamed = 400;
constexpr std::size_t most_text = std::size_t{1} << 28;

/// A word is a function; anything else stands between its operands.
struct Spelling {
  std::string_view jani;
  std::string_view prism;
  std::string_view uppaal;
};

constexpr std::array<Spelling, 15> spellings{{{"∧", " & ", " && "},
                                              {"∨", " | ", " || "},
                                              {"=", "=", " == "},
                                              {"≠", "!=", " != "},
                                              {"<", "<", " < "},
                                              {"≤", "<=", " <= "},
                                              {">", ">", " > "},
                                              {"≥", ">=", " >= "},
                                              {"+", "+", " + "},
                                              {"-", "-", " - "},
                                              {"*", "*", " * "},
                                              {"/", "/", " / "},
                                              {"pow", "pow", "pow"},
                                              {"min", "min", "fmin"},
                                              {"max", "max", "fmax"}}};

std::string_view arithmetic_symbol(Op op) {
  switch (op) {
    case Op::Add: return "+";
    case Op::Subtract: return "-";
    case Op::Multiply: return "*";
    case Op::Divide: return "/";
    case Op::Power: return "pow";
    case Op::Min: return "min";
    case Op::Max: return "max";
    default: throw ir::Bug("an operator is not plain");
  }
}

}  // namespace

std::string real_literal(double value) {
  std::string text = fmt::format("{}", value);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

Notation::Notation(Language language, const ir::Network& network, std::span<const ExprId> roots,
                   const std::vector<std::string>& variables, Identifiers& identifiers)
    : language_(language), network_(network), texts_(network.exprs.size()), draws_(texts_.size()) {
  for (const ir::Variable& variable : network.variables) {
    largest_whole_ = std::max<double>(largest_whole_, variable.max);
  }
  const std::vector<ExprId> cone = network.exprs.cone(roots);
  std::vector<int> uses(texts_.size());
  for (const ExprId root : roots) ++uses[ir::index_of(root)];
  for (const ExprId id : std::views::reverse(cone)) {
    if (uses[ir::index_of(id)] == 0) continue;
    const std::optional<Choice> choice = as_choice(network.exprs, id);
    for (const ExprId operand :
         choice ? std::vector{choice->condition, choice->then, choice->otherwise}
                : network.exprs[id].operands) {
      ++uses[ir::index_of(operand)];
    }
  }
  std::size_t length = 0;
  for (const ExprId id : cone) {
    const ir::Node& node = network.exprs[id];
    Text& text = texts_[ir::index_of(id)];
    if (node.op == Op::Variable) {
      const std::string& name = variables[node.index];
      text = {language == Language::Jani ? '"' + name + '"' : name, Type::Whole};
    } else if (node.op == Op::Chance) {
      text = {draws_[ir::index_of(id)] = identifiers.make("draw"), Type::Truth};
    } else if (uses[ir::index_of(id)] > 0) {
      text = spell(id);
      const bool is_long =
          text.text.size() > (uses[ir::index_of(id)] > 1 ? longest_repeated : longest_unnamed);
      if (is_long && language != Language::Jani) {
        const std::string name = identifiers.make(fmt::format(
            "{}{}", text.type == Type::Truth ? "gate" : "value", definitions_.size() + 1));
        definitions_.push_back({name, std::move(text.text), text.type});
        text = {language == Language::Uppaal ? name + "()" : name, text.type};
      }
    }
    length += text.text.size() * std::max(uses[ir::index_of(id)], 1);
    if (length > most_text) {
      throw Inexpressible(network.probes.front().question.span,
                          "export writes each gate out in full wherever it is used, and this "
                          "model's would take over 256 MB");
    }
  }
}

Notation::Text Notation::spell(ExprId id) const {
  const ir::Node& node = network_.exprs[id];
  if (node.op == Op::Constant) return spell_constant(node.value);
  if (const std::optional<Choice> choice = as_choice(network_.exprs, id)) {
    const bool is_truth = texts_[ir::index_of(choice->then)].type == Type::Truth &&
                          texts_[ir::index_of(choice->otherwise)].type == Type::Truth;
    const auto arm = [&](ExprId value) { return is_truth ? as_truth(value) : as_number(value); };
    return conditional(as_truth(choice->condition), arm(choice->then), arm(choice->otherwise));
  }
  if (node.op == Op::AtLeast) {
    const Text count = spell_arithmetic({.op = Op::Add, .operands = node.operands});
    return joined("≥", std::array{count, spell_constant(node.index)}, Type::Truth);
  }
  if (node.op >= Op::Less && node.op <= Op::Equal) return spell_comparison(node, false);
  return ir::is_event(node.op) ? spell_logic(node) : spell_arithmetic(node);
}

Notation::Text Notation::spell_constant(double value) const {
  if (!std::isfinite(value)) {
    throw Inexpressible(network_.probes.front().question.span,
                        "has no infinite numbers, and the model compares with one");
  }
  // Large numbers are written as reals, whose products cannot overflow.
  const bool is_whole = value == std::floor(value) && std::abs(value) <= largest_whole_;
  return {is_whole ? fmt::format("{}", static_cast<int>(value)) : real_literal(value),
          is_whole ? Type::Whole : Type::Real, value < 0 ? Binding::Loose : Binding::Term};
}

Notation::Text Notation::spell_logic(const ir::Node& node) const {
  std::vector<Text> operands;
  operands.reserve(node.operands.size());
  for (const ExprId operand : node.operands) operands.push_back(as_truth(operand));
  if (node.op != Op::Not) {
    return joined(node.op == Op::And ? "∧" : node.op == Op::Or ? "∨" : "≠", operands, Type::Truth);
  }
  const ir::Node& inner = network_.exprs[node.operands[0]];
  if (inner.op == Op::Variable) {
    return joined("=", std::array{as_number(node.operands[0]), spell_constant(0)}, Type::Truth);
  }
  // A comparison of reals may involve an undefined one, and then has no opposite.
  if (inner.op >= Op::Less && inner.op <= Op::Equal &&
      std::ranges::all_of(inner.operands, [this](ExprId side) {
        return texts_[ir::index_of(side)].type == Type::Whole;
      })) {
    return spell_comparison(inner, true);
  }
  if (language_ == Language::Jani) {
    return {fmt::format(R"({{"op":"¬","exp":{}}})", operands[0].text), Type::Truth};
  }
  return {fmt::format("!{}", bracketed(operands[0], Binding::Term)), Type::Truth,
          Binding::Comparison};
}

Notation::Text Notation::spell_comparison(const ir::Node& node, bool is_negated) const {
  std::array sides{as_number(node.operands[0]), as_number(node.operands[1])};
  const bool is_swapped = network_.exprs[node.operands[0]].op == Op::Constant;
  if (is_swapped) std::swap(sides[0], sides[1]);
  const bool is_strict = (node.op == Op::Less) != is_negated;
  std::string_view symbol =
      is_swapped != is_negated ? (is_strict ? ">" : "≥") : (is_strict ? "<" : "≤");
  if (node.op == Op::Equal) symbol = is_negated ? "≠" : "=";
  return joined(symbol, sides, Type::Truth);
}

Notation::Text Notation::spell_arithmetic(const ir::Node& node) const {
  std::vector<Text> operands;
  operands.reserve(node.operands.size());
  for (const ExprId operand : node.operands) operands.push_back(as_number(operand));
  if (node.op == Op::Ln) {
    const std::string& x = operands[0].text;
    if (language_ == Language::Uppaal) return {fmt::format("ln({})", x)};
    if (language_ == Language::Prism) return {fmt::format("log({}, 2.718281828459045)", x)};
    return {fmt::format(R"({{"op":"log","left":{},"right":2.718281828459045}})", x)};
  }
  const bool is_whole =
      std::ranges::all_of(operands, [](const Text& x) { return x.type == Type::Whole; });
  if (is_whole && (node.op == Op::Divide || node.op == Op::Power)) {
    operands[0] = as_real(operands[0]);
    return joined(arithmetic_symbol(node.op), operands, Type::Real);
  }
  const bool gives_real =
      language_ == Language::Uppaal && (node.op == Op::Min || node.op == Op::Max);
  return joined(arithmetic_symbol(node.op), operands,
                is_whole && !gives_real ? Type::Whole : Type::Real);
}

Notation::Text Notation::as_truth(ExprId id) const {
  const Text& text = texts_[ir::index_of(id)];
  if (id <= ir::always) return {id == ir::always ? "true" : "false", Type::Truth};
  if (text.type == Type::Truth) return text;
  return joined("=", std::array{text, spell_constant(1)}, Type::Truth);
}

Notation::Text Notation::as_number(ExprId id) const {
  const Text& text = texts_[ir::index_of(id)];
  return text.type == Type::Truth ? conditional(text, spell_constant(1), spell_constant(0)) : text;
}

Notation::Text Notation::as_real(const Text& number) const {
  return joined("*", std::array{Text{"1.0"}, number}, Type::Real);
}

Notation::Text Notation::conditional(const Text& condition, const Text& then,
                                     const Text& otherwise) const {
  const Type type = std::max(then.type, otherwise.type);
  if (language_ == Language::Jani) {
    return {fmt::format(R"({{"op":"ite","if":{},"then":{},"else":{}}})", condition.text, then.text,
                        otherwise.text),
            type};
  }
  const auto arm = [&](const Text& text) {
    const bool is_promoted = language_ == Language::Uppaal && text.type != type;
    return bracketed(is_promoted ? as_real(text) : text, Binding::Comparison);
  };
  return {fmt::format("({} ? {} : {})", condition.text, arm(then), arm(otherwise)), type};
}

Notation::Text Notation::joined(std::string_view symbol, std::span<const Text> operands,
                                Type type) const {
  if (operands.size() == 1) return operands[0];
  const Spelling& spelling = *std::ranges::find(spellings, symbol, &Spelling::jani);
  const std::string_view word = language_ == Language::Prism ? spelling.prism : spelling.uppaal;
  if (language_ == Language::Jani || (word.front() >= 'a' && word.front() <= 'z')) {
    const std::string left = joined(symbol, operands.first(operands.size() / 2), type).text;
    const std::string right = joined(symbol, operands.subspan(operands.size() / 2), type).text;
    if (language_ != Language::Jani) return {fmt::format("{}({}, {})", word, left, right), type};
    return {fmt::format(R"({{"op":"{}","left":{},"right":{}}})", symbol, left, right), type};
  }
  const bool is_junction = symbol == "∧" || symbol == "∨";
  std::string text;
  for (const Text& operand : operands) {
    if (!text.empty()) text += word;
    text += bracketed(operand, is_junction ? Binding::Comparison : Binding::Term);
  }
  return {text, type, type == Type::Truth && !is_junction ? Binding::Comparison : Binding::Loose};
}

std::string Notation::bracketed(const Text& text, Binding least) {
  return text.binding < least ? '(' + text.text + ')' : text.text;
}

}  // namespace ftm::exports
