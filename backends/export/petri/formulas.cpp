#include <array>
#include <charconv>
#include <cmath>
#include <unordered_map>

#include <fmt/format.h>

#include "backends/export/inexpressible.h"
#include "backends/export/petri/steps.h"

namespace ftm::exports {
namespace {

/// A formula has no names for its parts, so a shared gate is written out each time.
constexpr std::size_t longest_formula = 1 << 20;

/// ORIS keeps conditions and numbers apart.
class FormulaWriter {
 public:
  FormulaWriter(const ir::ExprPool& exprs, const std::vector<PetriPlace>& places)
      : exprs_(exprs), places_(places) {}

  std::string write(ir::ExprId root, bool is_condition) {
    for (const ir::ExprId id : exprs_.cone(root)) {
      const ir::Node& node = exprs_[id];
      std::string text = ir::is_event(node.op) ? event_text(node) : number_text(node);
      if (text.size() > longest_formula) {
        throw Inexpressible({}, "would need a formula of over a million letters");
      }
      texts_[id] = std::move(text);
    }
    const std::string text = is_condition ? condition(root) : number(root);
    return text.starts_with('(') ? text.substr(1, text.size() - 2) : text;
  }

 private:
  std::string condition(ir::ExprId id) const {
    if (const std::optional<double> value = exprs_.constant_value(id))
      return *value != 0 ? "true" : "false";
    return ir::is_event(exprs_[id].op) ? texts_.at(id) : "(" + texts_.at(id) + " > 0)";
  }
  std::string number(ir::ExprId id) const {
    return ir::is_event(exprs_[id].op) ? "If(" + texts_.at(id) + ", 1, 0)" : texts_.at(id);
  }

  std::string joined(std::span<const ir::ExprId> operands, const char* between,
                     bool are_conditions) const {
    std::string text;
    for (const ir::ExprId id : operands) {
      text += (text.empty() ? "(" : between) + (are_conditions ? condition(id) : number(id));
    }
    return text + ")";
  }

  std::string event_text(const ir::Node& node) const {
    const std::span<const ir::ExprId> operands = node.operands;
    switch (node.op) {
      case ir::Op::Not:
        return ir::is_event(exprs_[operands[0]].op) ? "(!" + condition(operands[0]) + ")"
                                                    : "(" + number(operands[0]) + " == 0)";
      case ir::Op::And: return joined(operands, " && ", true);
      case ir::Op::Or: return joined(operands, " || ", true);
      case ir::Op::Xor: return "(" + joined(operands, " + ", false) + " % 2 == 1)";
      case ir::Op::AtLeast:
        return fmt::format("({} >= {})", joined(operands, " + ", false), node.index);
      case ir::Op::Less: return joined(operands, " < ", false);
      case ir::Op::LessEqual:
        return exprs_.constant_value(operands[0])
                   ? joined(std::array{operands[1], operands[0]}, " >= ", false)
                   : joined(operands, " <= ", false);
      case ir::Op::Equal: return joined(operands, " == ", false);
      default: break;
    }
    std::string rows;
    for (std::size_t first = 0; first + node.index <= operands.size(); ++first) {
      rows +=
          (first == 0 ? "(" : " || ") + joined(operands.subspan(first, node.index), " && ", true);
    }
    return rows + ")";
  }

  std::string selection_text(const ir::Node& node) const {
    const ir::Node& choice = exprs_[node.operands[0]];
    if (node.operands.size() == 3 && choice.op == ir::Op::Add && choice.operands.size() == 2 &&
        choice.operands[1] == ir::always) {
      return fmt::format("If({}, {}, {})", condition(choice.operands[0]), number(node.operands[2]),
                         number(node.operands[1]));
    }
    std::string text = number(node.operands.back());
    for (std::size_t i = node.operands.size() - 1; i-- > 1 && text.size() <= longest_formula;) {
      text = fmt::format("If({} == {}, {}, {})", number(node.operands[0]), i,
                         number(node.operands[i]), text);
    }
    return text;
  }

  std::string number_text(const ir::Node& node) const {
    const std::span<const ir::ExprId> operands = node.operands;
    switch (node.op) {
      case ir::Op::Constant:
        if (!std::isfinite(node.value)) throw Inexpressible({}, "has no infinite numbers");
        return node.value < 0 ? "(0 - " + plain_decimal(-node.value) + ")"
                              : plain_decimal(node.value) + (node.value >= 0x1p31 ? ".0" : "");
      case ir::Op::Variable: return places_[node.index].id;
      case ir::Op::Add: return joined(operands, " + ", false);
      case ir::Op::Subtract: return joined(operands, " - ", false);
      case ir::Op::Multiply: return joined(operands, " * ", false);
      case ir::Op::Divide: return joined(operands, " / ", false);
      case ir::Op::Power: return joined(operands, " ^ ", false);
      case ir::Op::Min: return "min" + joined(operands, ", ", false);
      case ir::Op::Max: return "max" + joined(operands, ", ", false);
      case ir::Op::Exp: return "(2.718281828459045 ^ " + number(operands[0]) + ")";
      case ir::Op::Sqrt: return "(" + number(operands[0]) + " ^ 0.5)";
      case ir::Op::Abs: return fmt::format("max({0}, 0 - {0})", number(operands[0]));
      case ir::Op::Ln: return "log(1.0 * " + number(operands[0]) + ")";
      default: return selection_text(node);
    }
  }

  const ir::ExprPool& exprs_;
  const std::vector<PetriPlace>& places_;
  std::unordered_map<ir::ExprId, std::string> texts_;
};

}  // namespace

std::string plain_decimal(double value) {
  std::array<char, 700> text{};
  char* const end =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed).ptr;
  return {text.data(), end};
}

std::string density_text(const ir::Expolynomial& law) {
  std::vector<std::string> terms;
  for (const ir::Expolynomial::Term& term : law.pieces[0].terms) {
    std::string& text = terms.emplace_back(plain_decimal(term.coefficient));
    if (term.power != 0) text += fmt::format(" * x^{}", term.power);
    if (term.decay != 0) text += " * Exp[" + plain_decimal(-term.decay) + " x]";
  }
  return fmt::format("{}", fmt::join(terms, " + "));
}

std::string formula_text(const ir::ExprPool& exprs, ir::ExprId root, bool is_condition,
                         const std::vector<PetriPlace>& places) {
  return FormulaWriter(exprs, places).write(root, is_condition);
}

std::vector<ir::ExprId> conjuncts_of(const ir::ExprPool& exprs, ir::ExprId event) {
  std::vector<ir::ExprId> found =
      exprs.cone({&event, 1}, [](const ir::Node& node) { return node.op != ir::Op::And; });
  std::erase_if(found,
                [&](ir::ExprId id) { return exprs[id].op == ir::Op::And || id == ir::always; });
  return found;
}

ir::ExprId with_replaced(ir::ExprPool& exprs, ir::ExprId expr,
                         const std::map<ir::ExprId, ir::ExprId>& replacements) {
  std::unordered_map<ir::ExprId, ir::ExprId> images;
  for (const ir::ExprId id : exprs.cone(expr)) {
    if (const auto given = replacements.find(id); given != replacements.end()) {
      images[id] = given->second;
      continue;
    }
    ir::Node node = exprs[id];
    for (ir::ExprId& operand : node.operands) operand = images[operand];
    images[id] = exprs.add(std::move(node));
  }
  return images[expr];
}

}  // namespace ftm::exports
