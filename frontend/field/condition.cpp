#include "frontend/field/condition.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/source/codes/field.h"

namespace ftm::frontend::field {
namespace {

std::nullopt_t refuse_part(const Scope& scope, ir::Span span, std::string message,
                           std::string cure) {
  scope.report(codes::bad_log_line, span, std::move(message), std::move(cure));
  return std::nullopt;
}

/// Reports a bare word, which was most likely meant as a text.
bool is_bare_word(const Scope& scope, const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  if (name == nullptr || is_declared(scope, name->text) || scope.module->incomplete) return false;
  refuse_part(scope, expr.span, fmt::format("`{}` is not declared", name->text),
              fmt::format("a text goes between double quotes: `\"{}\"`", name->text));
  return true;
}

bool names_a_column(const syntax::Expr& expr) {
  const auto* call = expr.as<syntax::Call>();
  if (call == nullptr) return expr.as<syntax::Name>() != nullptr;
  return call->arguments.empty() && (call->callee.text == "sheet" || call->callee.text == "file");
}

/// Fills in what the column is compared with.
bool read_bound(const Scope& scope, const syntax::Expr& expr, Condition& test) {
  if (const auto* truth = expr.as<syntax::Boolean>()) {
    test.text = {truth->value ? "true" : "false", expr.span};
  } else if (is_bare_word(scope, expr)) {
    return false;
  } else if (const Operand bound = evaluate(scope, expr);
             const auto* text = bound.value.as<Text>()) {
    test.text = {*text->text, expr.span};
  } else {
    test.number = expect_constant(scope, bound, dimensions::plain, Sign::Any, "a cell");
    return test.number.has_value();
  }
  return test.kind == Condition::Kind::Equal || check_date(scope, test.text);
}

std::optional<Condition> read_comparison(const Scope& scope, const syntax::Comparison& comparison) {
  using syntax::Relation;
  const bool flipped = !names_a_column(*comparison.left) && names_a_column(*comparison.right);
  const Relation relation = comparison.relation;
  const bool is_less = relation == Relation::Less || relation == Relation::LessEqual;
  Condition test{.kind = is_less != flipped ? Condition::Kind::Less : Condition::Kind::Greater,
                 .or_equal = relation == Relation::LessEqual || relation == Relation::GreaterEqual};
  if (relation == Relation::Equal || relation == Relation::NotEqual) {
    test.kind = Condition::Kind::Equal;
  }
  const auto column = read_column(scope, flipped ? *comparison.right : *comparison.left);
  if (!read_bound(scope, flipped ? *comparison.left : *comparison.right, test) || !column) {
    return std::nullopt;
  }
  test.column = *column;
  if (relation != Relation::NotEqual) return test;
  return Condition{Condition::Kind::Not, {std::move(test)}};
}

std::optional<Condition> read_matches(const Scope& scope, const syntax::Call& call, ir::Span span) {
  const auto is_named = [](const syntax::Argument& argument) { return argument.name.has_value(); };
  if (call.arguments.size() < 2 || std::ranges::any_of(call.arguments, is_named)) {
    return refuse_part(scope, span, "`matches` takes a column, and then patterns",
                       R"(write as in `matches(system, "traction*", "brake")`)");
  }
  const std::optional<Column> column = read_column(scope, call.arguments[0].value);
  Condition any{Condition::Kind::Any};
  bool known = column.has_value();
  for (std::size_t i = 1; i < call.arguments.size(); ++i) {
    const auto patterns = read_texts(scope, call.arguments[i].value);
    known = known && patterns;
    if (!known) continue;
    for (const Phrase& pattern : *patterns) {
      any.operands.push_back(
          {.kind = Condition::Kind::Matches, .column = *column, .text = pattern});
    }
  }
  return known ? std::optional(std::move(any)) : std::nullopt;
}

}  // namespace

std::optional<Column> read_column(const Scope& scope, const syntax::Expr& expr) {
  if (const auto* name = expr.as<syntax::Name>()) return Column{.name = {name->text, expr.span}};
  if (const auto* text = expr.as<syntax::String>(); text != nullptr && !text->text.empty()) {
    return Column{.name = {text->text, expr.span}};
  }
  if (names_a_column(expr)) {
    const bool is_sheet = expr.as<syntax::Call>()->callee.text == "sheet";
    return Column{is_sheet ? Column::Kind::Sheet : Column::Kind::File, {{}, expr.span}};
  }
  return refuse_part(scope, expr.span, "expected the name of a column, `sheet()` or `file()`",
                     "put a name with spaces or signs between backquotes");
}

std::optional<Condition> read_condition(const Scope& scope, const syntax::Expr& expr) {
  if (const auto* comparison = expr.as<syntax::Comparison>()) {
    return read_comparison(scope, *comparison);
  }
  if (const auto* truth = expr.as<syntax::Boolean>()) {
    return Condition{truth->value ? Condition::Kind::All : Condition::Kind::Any};
  }
  if (const auto* negation = expr.as<syntax::Not>()) {
    std::optional<Condition> operand = read_condition(scope, *negation->operand);
    if (!operand) return std::nullopt;
    return Condition{Condition::Kind::Not, {std::move(*operand)}};
  }
  if (const auto* call = expr.as<syntax::Call>();
      call != nullptr && call->callee.text == "matches") {
    return read_matches(scope, *call, expr.span);
  }
  const auto* logic = expr.as<syntax::Logic>();
  if (logic == nullptr || logic->connective == syntax::Connective::Xor) {
    return refuse_part(
        scope, expr.span, "this is not a condition on a row",
        "compare a column, as in `state == \"ON\"`; join with `and`, `or` and `not`");
  }
  Condition whole{logic->connective == syntax::Connective::And ? Condition::Kind::All
                                                               : Condition::Kind::Any};
  for (const syntax::Expr& operand : logic->operands) {
    if (auto part = read_condition(scope, operand)) whole.operands.push_back(std::move(*part));
  }
  if (whole.operands.size() < logic->operands.size()) return std::nullopt;
  return whole;
}

std::optional<std::vector<Phrase>> read_texts(const Scope& scope, const syntax::Expr& expr) {
  if (is_bare_word(scope, expr)) return std::nullopt;
  Flattened list;
  list.add(scope, expr);
  std::vector<Phrase> phrases;
  for (const Operand& item : list.items) {
    const auto* quantity = item.value.as<Quantity>();
    if (const auto* text = item.value.as<Text>(); text != nullptr && !text->text->empty()) {
      phrases.push_back({*text->text, item.span});
    } else if (text != nullptr) {
      refuse_part(scope, item.span, "this text is empty", "write it as it stands in the files");
    } else if (quantity != nullptr && quantity->stage == Quantity::Stage::Unknown) {
      continue;
    } else if (quantity != nullptr && quantity->is_constant() && quantity->dimension.is_plain() &&
               whole_number(quantity->value)) {
      phrases.push_back({fmt::format("{:.0f}", quantity->value), item.span});
    } else {
      wrong_kind(scope, item, "a text", "put it between double quotes");
    }
  }
  if (list.items.empty() && !list.open) {
    return refuse_part(scope, expr.span, "this list is empty", "give at least one text");
  }
  if (list.open || phrases.size() < list.items.size()) return std::nullopt;
  return phrases;
}

bool check_date(const Scope& scope, const Phrase& phrase) {
  const auto fits = [](char letter, char form) {
    return form == '-' ? letter == '-' : letter >= '0' && letter <= '9';
  };
  constexpr std::string_view form = "0000-00-00";
  if (std::ranges::equal(std::string_view(phrase.text).substr(0, form.size()), form, fits)) {
    return true;
  }
  refuse_part(scope, phrase.span, "expected a date with its year first",
              R"(write as in `"2021-03-04"` or `"2021-03-04 17:05"`)");
  return false;
}

}  // namespace ftm::frontend::field
