#include "frontend/elaborate/value.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace ftm::frontend {

Quantity state_quantity(const ir::ExprPool& exprs, ir::ExprId expr, Dimension dimension) {
  if (const auto value = exprs.constant_value(expr)) return constant_quantity(*value, dimension);
  return {.stage = Quantity::Stage::State, .dimension = dimension, .expr = expr};
}

ir::ExprId node_of(const Quantity& quantity, ir::ExprPool& pool) {
  return quantity.is_constant() ? pool.constant(quantity.value) : quantity.expr;
}

ListValue make_list(std::vector<Value> items, bool open) {
  ListValue list{.open = open};
  for (const Value& item : items) {
    const auto* inner = item.as<ListValue>();
    list.leaves += inner != nullptr ? std::max<std::size_t>(inner->leaves, 1) : 1;
    if (inner != nullptr) list.depth = std::max(list.depth, inner->depth + 1);
  }
  list.items = std::make_shared<const std::vector<Value>>(std::move(items));
  return list;
}

std::string describe(const Value& value) {
  if (const auto* quantity = value.as<Quantity>()) return describe(quantity->dimension);
  if (value.as<Event>() != nullptr) return "an event";
  if (value.as<FaultRef>() != nullptr) return "a fault";
  if (value.as<AlarmRef>() != nullptr) return "an alarm";
  if (value.as<PartRef>() != nullptr) return "a part";
  if (value.as<Age>() != nullptr) return "the age of a fault";
  if (value.as<ModuleRef>() != nullptr) return "an imported file";
  if (value.as<LawValue>() != nullptr) return "a law";
  if (value.as<Text>() != nullptr) return "a text";
  if (value.as<LogRef>() != nullptr) return "a log";
  if (value.as<GrowthRef>() != nullptr) return "a growth curve";
  if (value.as<FleetRef>() != nullptr) return "a fleet";
  return "a list";
}

ir::Dimension to_ir(const Dimension& dimension) {
  return {dimension.time, dimension.distance, dimension.money, std::string(dimension.currency)};
}

bool nearly_equal(double a, double b) {
  return a == b || std::abs(a - b) <= 1e-12 * std::min(std::abs(a), std::abs(b));
}

double tidied(double value) {
  constexpr int digits = 11;
  std::array<char, 32> text{};
  const auto written = std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::scientific, digits);
  double rounded = value;
  std::from_chars(text.data(), written.ptr, rounded);
  const double slack = 4 * std::numeric_limits<double>::epsilon() * std::abs(value);
  return std::abs(rounded - value) <= slack ? rounded : value;
}

}  // namespace ftm::frontend
