#pragma once

#include <string>
#include <vector>

#include <fmt/core.h>

#include "frontend/syntax/expr.h"
#include "ir/overloaded.h"

namespace ftm::frontend::syntax {

/// The tree in prefix form, which owes nothing to the printer's idea of precedence.
inline std::string shape(const Expr& expr) {
  const auto all = [](const std::vector<Expr>& items) {
    std::string text;
    for (const Expr& item : items) text += ' ' + shape(item);
    return text + ')';
  };
  const auto named = [](const std::vector<Argument>& arguments) {
    std::string text;
    for (const auto& [name, value] : arguments) {
      text += ' ' + (name ? name->text + ':' : "") + shape(value);
    }
    return text + ')';
  };
  const auto pick = [](auto which, std::vector<std::string> words) {
    return words.at(static_cast<std::size_t>(which));
  };
  return ir::match(
      expr.form, [](const Invalid&) { return std::string("?"); },
      [](const Name& e) { return e.text; },
      [](const Number& e) {
        return fmt::format("{}{}", e.value, e.unit ? '_' + e.unit->text : "");
      },
      [](const Boolean& e) { return std::string(e.value ? "#t" : "#f"); },
      [](const String& e) { return '"' + e.text + '"'; },
      [&](const List& e) { return "(list" + all(e.items); },
      [&](const Range& e) {
        return "(.." + (e.step ? all({*e.from, *e.to, **e.step}) : all({*e.from, *e.to}));
      },
      [&](const Call& e) { return "(call " + e.callee.text + named(e.arguments); },
      [&](const Index& e) {
        return e.index ? "(index" + all({*e.object, **e.index}) : "(each" + all({*e.object});
      },
      [](const Field& e) { return "(. " + shape(*e.object) + ' ' + e.name.text + ')'; },
      [&](const Negate& e) { return "(neg" + all({*e.operand}); },
      [&](const Not& e) { return "(not" + all({*e.operand}); },
      [&](const Power& e) { return "(^" + all({*e.base, *e.exponent}); },
      [&](const Arithmetic& e) {
        std::string signs = "(";
        for (const Operator sign : e.operators) signs += pick(sign, {"+", "-", "*", "/"});
        return signs + all(e.operands);
      },
      [&](const Comparison& e) {
        return '(' + pick(e.relation, {"==", "!=", "<", "<=", ">", ">="}) +
               all({*e.left, *e.right});
      },
      [](const Is& e) { return "(is " + shape(*e.fault) + ' ' + e.phase.text + ')'; },
      [&](const Logic& e) {
        return '(' + pick(e.connective, {"and", "or", "xor"}) + all(e.operands);
      },
      [&](const With& e) { return "(with " + shape(*e.value) + named(e.settings); },
      [](const Given& e) {
        std::string text = "(given " + shape(*e.value);
        for (const auto& [event, time] : e.evidence) text += ' ' + shape(event) + '@' + shape(time);
        return text + ')';
      });
}

}  // namespace ftm::frontend::syntax
