#include "ir/expr_printer.h"

#include <array>

#include <fmt/core.h>

namespace ftm::ir {
namespace {

constexpr std::size_t longest_shared_text = 48;
constexpr std::size_t longest_text = 120;

const char* infix_of(Op op) {
  switch (op) {
    case Op::And: return " and ";
    case Op::Or: return " or ";
    case Op::Xor: return " xor ";
    case Op::Less: return " < ";
    case Op::LessEqual: return " <= ";
    case Op::Equal: return " == ";
    case Op::Add: return " + ";
    case Op::Subtract: return " - ";
    case Op::Multiply: return " * ";
    case Op::Divide: return " / ";
    case Op::Power: return " ^ ";
    default: return nullptr;
  }
}

const char* function_of(Op op) {
  switch (op) {
    case Op::Min: return "min";
    case Op::Max: return "max";
    case Op::Exp: return "exp";
    case Op::Ln: return "ln";
    case Op::Sqrt: return "sqrt";
    case Op::Abs: return "abs";
    case Op::AtLeast: return "atleast";
    case Op::Adjacent: return "adjacent";
    default: return "chance";
  }
}

std::string spell_times(const std::vector<double>& times) {
  const auto spell = [](double time) {
    return time == forever ? "forever" : fmt::format("{} h", time);
  };
  if (times.size() == 1) return spell(times[0]);
  return fmt::format("{} points from {} to {}", times.size(), spell(times.front()),
                     spell(times.back()));
}

}  // namespace

ExprPrinter::ExprPrinter(const ExprPool& exprs, std::span<const ExprId> roots, const Speller& spell,
                         const Names& names)
    : texts_(exprs.size()), is_infix_(exprs.size()) {
  const std::vector<ExprId> cone = exprs.cone(roots);
  std::vector<int> uses(exprs.size());
  for (const ExprId root : roots) ++uses[index_of(root)];
  for (const ExprId id : cone) {
    for (const ExprId operand : exprs[id].operands) ++uses[index_of(operand)];
  }
  for (const ExprId id : cone) {
    const Node& node = exprs[id];
    const std::size_t i = index_of(id);
    std::string text = is_pure(node.op) || node.op == Op::Chance
                           ? spell_pure(node)
                           : spell(node, joined(node.operands, ", ", false));
    const auto name = names.find(id);
    const bool is_long = text.size() > (uses[i] > 1 ? longest_shared_text : longest_text);
    if (node.operands.empty() || (name == names.end() && !is_long)) {
      texts_[i] = std::move(text);
      is_infix_[i] = infix_of(node.op) != nullptr;
    } else {
      texts_[i] = name == names.end() ? fmt::format("%{}", i) : name->second;
      definitions_.push_back(fmt::format("{} = {}", texts_[i], text));
    }
  }
}

std::string ExprPrinter::spell_pure(const Node& node) const {
  const std::span<const ExprId> operands = node.operands;
  if (const char* infix = infix_of(node.op)) return joined(operands, infix, true);
  switch (node.op) {
    case Op::Constant: return fmt::format("{}", node.value);
    case Op::Not: return "not " + joined(operands, "", true);
    case Op::Select:
      return fmt::format("[{}][{}]", joined(operands.subspan(1), ", ", false),
                         (*this)(operands[0]));
    case Op::AtLeast:
    case Op::Adjacent:
      return fmt::format("{}({}, {})", function_of(node.op), node.index,
                         joined(operands, ", ", false));
    default: return fmt::format("{}({})", function_of(node.op), joined(operands, ", ", false));
  }
}

std::string ExprPrinter::joined(std::span<const ExprId> operands, const char* separator,
                                bool bracket) const {
  std::string text;
  for (const ExprId operand : operands) {
    if (!text.empty()) text += separator;
    text +=
        bracket && is_infix_[index_of(operand)] ? "(" + (*this)(operand) + ")" : (*this)(operand);
  }
  return text;
}

std::string to_string(const Question& question, const std::string& subject) {
  using Kind = Question::Kind;
  static constexpr std::array functions{
      "unreliability", "unavailability", "unavailability", "mttf",     "time_to",
      "failures",      "causes",         "times",          "cost",     "cut_sets",
      "importance",    "sequences",      "density",        "statistic"};
  std::string_view function = functions.at(static_cast<std::size_t>(question.kind));
  if (question.complement) function.remove_prefix(2);

  std::string arguments = subject;
  const auto add = [&arguments](std::string_view name, const auto& value) {
    arguments += fmt::format("{}{}: {}", arguments.empty() ? "" : ", ", name, value);
  };
  const bool is_span = question.kind == Kind::MeanUnavailability ||
                       (question.kind >= Kind::Failures && question.kind <= Kind::Cost);
  if (!question.times.empty()) add(is_span ? "within" : "at", spell_times(question.times));
  if (question.kind == Kind::TimeTo) add("reliability", question.level);
  if (question.discount != 0) add("discount", question.discount);
  return fmt::format("{}({})", function, arguments);
}

}  // namespace ftm::ir
