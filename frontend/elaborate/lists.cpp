#include "frontend/elaborate/lists.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/limits.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

Value bounded_list(const Scope& scope, std::vector<Value> items, bool open, ir::Span span) {
  scope.context.spend(items.size() / limits::values_per_element, span);
  ListValue list = make_list(std::move(items), open);
  if (list.leaves > limits::list_values) return report_long_list(scope, span);
  if (list.depth <= limits::list_nesting) return list;
  return scope.report(codes::past_limit, span,
                      fmt::format("lists are nested more than {} deep", limits::list_nesting),
                      "to join events, use a gate instead of a list");
}

Value steps_between(const Scope& scope, double from, double to, double step,
                    const Dimension& dimension, ir::Span span) {
  const double steps = nearly_equal(from, to) ? 0 : (to - from) / step;
  if (steps < 0) {
    return scope.report(codes::bad_range, span, "this range ends before it starts",
                        "put the smaller end first");
  }
  // A last step that is shorter than this share is a matter of rounding.
  constexpr double slack = 1e-9;
  const double count = std::ceil(steps * (1 - slack));
  if (count >= static_cast<double>(limits::list_values)) return report_long_list(scope, span);
  std::vector<Value> items;
  items.reserve(static_cast<std::size_t>(count) + 1);
  for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
    const double point = tidied(from + static_cast<double>(i) * step);
    items.emplace_back(constant_quantity(point, dimension));
  }
  items.emplace_back(constant_quantity(to, dimension));
  return bounded_list(scope, std::move(items), false, span);
}

/// How many `[*]` the chain of indexes and members holds.
int spread_depth(const syntax::Expr& expr) {
  if (const auto* field = expr.as<syntax::Field>()) return spread_depth(*field->object);
  const auto* index = expr.as<syntax::Index>();
  return index == nullptr ? 0 : spread_depth(*index->object) + (index->index ? 0 : 1);
}

Value map_at_depth(const Scope& scope, const Operand& operand, int depth,
                   const std::function<Value(const Operand&)>& step) {
  const auto* list = operand.value.as<ListValue>();
  if (depth == 0 || list == nullptr) return step(operand);
  std::vector<Value> items;
  items.reserve(list->items->size());
  for (const Value& item : *list->items) {
    items.push_back(map_at_depth(scope, {item, operand.span}, depth - 1, step));
  }
  return bounded_list(scope, std::move(items), list->open, operand.span);
}

/// What stands for any item of the sample's kind.
Value blurred(const Scope& scope, const Value& sample) {
  if (const auto* quantity = sample.as<Quantity>()) return unknown_quantity(quantity->dimension);
  if (sample.as<PartRef>() == nullptr && sample.as<FaultRef>() == nullptr) return Poison{};
  if (scope.context.cells.is_waiting()) return Poison{};
  scope.context.sampled = true;
  return sample;
}

Value select(const Scope& scope, ir::ExprId choice, const std::vector<Value>& options,
             ir::Span span);

/// A row of a table is picked column by column.
Value select_row(const Scope& scope, ir::ExprId choice, const std::vector<Value>& rows,
                 ir::Span span) {
  const std::size_t width = rows.front().as<ListValue>()->items->size();
  std::vector<std::vector<Value>> columns(width);
  for (const Value& row : rows) {
    const auto* list = row.as<ListValue>();
    if (list == nullptr || list->items->size() != width) {
      return scope.report(codes::bad_index, span, "the rows of this table differ in length",
                          "an index that depends on the state needs rows of one length");
    }
    for (std::size_t i = 0; i < width; ++i) columns[i].push_back((*list->items)[i]);
  }
  std::vector<Value> picked;
  picked.reserve(width);
  for (const std::vector<Value>& column : columns) {
    picked.push_back(select(scope, choice, column, span));
  }
  return make_list(std::move(picked));
}

Value select(const Scope& scope, ir::ExprId choice, const std::vector<Value>& options,
             ir::Span span) {
  if (std::ranges::any_of(options, &Value::is_poison)) return Poison{};
  if (options.front().as<ListValue>() != nullptr) return select_row(scope, choice, options, span);
  Flattened flat;
  for (const Value& option : options) flat.items.push_back({option, span});
  if (options.front().as<Quantity>() != nullptr) {
    return select_quantity(scope, choice, flat.items, span);
  }
  std::optional<std::vector<ir::ExprId>> cases = events_of(scope, flat);
  if (!cases) return Poison{};
  ir::ExprPool& exprs = scope.exprs();
  double place = 0;
  for (ir::ExprId& event : *cases) {
    event = exprs.all({exprs.apply(ir::Op::Equal, {choice, exprs.constant(++place)}), event});
  }
  return Event{exprs.any(std::move(*cases))};
}

Value item_of(const Scope& scope, const ListValue& list, ir::Span list_span, const Operand& index) {
  if (const auto* several = index.value.as<ListValue>()) {
    std::vector<Value> items;
    items.reserve(several->items->size());
    for (const Value& one : *several->items) {
      items.push_back(item_of(scope, list, list_span, {one, index.span}));
    }
    return bounded_list(scope, std::move(items), several->open, index.span);
  }
  const std::optional<Quantity> place = expect_quantity(scope, index, dimensions::plain);
  if (!place) return Poison{};
  const std::vector<Value>& items = *list.items;
  const bool varies = place->stage == Quantity::Stage::State;
  if (!varies && !constant_of(scope, *place, index.span, "an index")) {
    return items.empty() ? Value() : blurred(scope, items.front());
  }
  const std::optional<double> whole = whole_number(place->value);
  const double fixed = whole.value_or(place->value);
  const ir::Range range = varies ? scope.context.ranges.of(scope.model(), place->expr)
                                 : ir::Range{fixed, fixed, whole.has_value()};
  const bool too_high = !list.open && range.max > static_cast<double>(items.size());
  if (range.min < 1 || too_high || !range.whole) {
    std::string wrong = too_high || !varies ? show(range.max) : "a fraction";
    if (range.min < 1) wrong = show(range.min);
    const std::string length = list.open ? "" : fmt::format(" to {}", items.size());
    return scope.report(codes::bad_index, index.span,
                        fmt::format("this index into `{}` {} {}", scope.text(list_span),
                                    varies ? "can be" : "is", wrong),
                        fmt::format("its indexes are the whole numbers from 1{}{}", length,
                                    varies ? "; mind that the failed phase counts too" : ""));
  }
  if (list.open) return blurred(scope, items.front());
  if (!varies) return items[static_cast<std::size_t>(fixed) - 1];
  const auto reachable = static_cast<std::ptrdiff_t>(range.max);
  return select(scope, place->expr, {items.begin(), items.begin() + reachable}, list_span);
}

}  // namespace

Poison report_long_list(const Scope& scope, ir::Span span) {
  return scope.report(codes::past_limit, span,
                      fmt::format("this list has more than {} values", limits::list_values),
                      "use fewer values, or a longer step");
}

Value evaluate_list(const Scope& scope, const syntax::List& list, ir::Span span) {
  std::vector<Value> items;
  items.reserve(list.items.size());
  for (const syntax::Expr& item : list.items) items.push_back(evaluate(scope, item).value);
  return bounded_list(scope, std::move(items), false, span);
}

Value evaluate_range(const Scope& scope, const syntax::Range& range, ir::Span span) {
  std::vector<Operand> parts{evaluate(scope, *range.from), evaluate(scope, *range.to)};
  if (range.step) parts.push_back(evaluate(scope, **range.step));
  const std::optional<Dimension> dimension = common_dimension(scope, parts);
  if (!dimension) return Poison{};
  const auto from = expect_constant(scope, parts[0], *dimension, Sign::Any, "the end of a range");
  const auto to = expect_constant(scope, parts[1], *dimension, Sign::Any, "the end of a range");
  const auto step =
      range.step ? expect_constant(scope, parts[2], *dimension, Sign::Positive, "a step") : 1.0;
  if (!from || !to || !step) return Poison{};
  if (!range.step && !(dimension->is_plain() && whole_number(*from) && whole_number(*to))) {
    return scope.report(
        codes::bad_range, span, "this range needs a step",
        fmt::format("add one, such as `step {}`", show(std::abs(*to - *from) / 10, *dimension)));
  }
  return steps_between(scope, *from, *to, *step, *dimension, span);
}

Value evaluate_index(const Scope& scope, const syntax::Index& index) {
  const Operand place = index.index ? evaluate(scope, **index.index) : Operand{};
  return for_each_spread(scope, *index.object, [&](const Operand& object) -> Value {
    const auto* list = object.value.as<ListValue>();
    if (list == nullptr) return wrong_kind(scope, object, "an array or a list", "remove the index");
    return index.index ? item_of(scope, *list, object.span, place) : object.value;
  });
}

Value for_each_spread(const Scope& scope, const syntax::Expr& object,
                      const std::function<Value(const Operand&)>& step) {
  return map_at_depth(scope, evaluate(scope, object), spread_depth(object), step);
}

}  // namespace ftm::frontend
