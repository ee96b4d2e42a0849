#include "backends/exact/reading/numbers.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>

#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

using ir::Op;

void check_cases(std::size_t count) {
  if (count > 200'000) throw Refused({}, "a comparison reads a number with too many values");
}

std::optional<double> constant_in(const Number& number) {
  const auto* cases = std::get_if<Cases>(&number);
  return cases != nullptr && cases->size() == 1 ? std::optional(cases->front().first)
                                                : std::nullopt;
}

bool is_whole(double value, double limit) {
  return std::abs(value) <= limit && value == std::floor(value);
}

void add_multiple(Tally& sum, const Tally& term, double factor) {
  const auto events = static_cast<double>(term.events.size());
  sum.least += factor * (factor < 0 ? term.least + events : term.least);
  for (int i = 0; i < std::abs(factor); ++i) {
    for (const Edge event : term.events) sum.events.push_back(factor < 0 ? negated(event) : event);
  }
  check_cases(sum.events.size() / 16);
}

}  // namespace

std::optional<Tally> Numbers::tally_of(const Number& number) {
  if (const auto* tally = std::get_if<Tally>(&number)) return *tally;
  if (const auto* phase = std::get_if<PhaseOf>(&number)) {
    Tally tally{.least = 1};
    for (int k = 2; k <= phase->last; ++k) tally.events.push_back(reached_(phase->fault, k));
    return tally;
  }
  const std::optional<double> constant = constant_in(number);
  return constant && is_whole(*constant, 1e9) ? std::optional(Tally{*constant}) : std::nullopt;
}

std::optional<Tally> Numbers::linear(Op op, std::span<const Number> operands) {
  constexpr double largest_factor = 16;
  Tally sum;
  if (op == Op::Multiply) {
    const std::size_t side = constant_in(operands[0]) ? 0 : 1;
    const std::optional<double> factor = constant_in(operands[side]);
    if (!factor || !is_whole(*factor, largest_factor)) return std::nullopt;
    const std::optional<Tally> term = tally_of(operands[1 - side]);
    if (!term) return std::nullopt;
    add_multiple(sum, *term, *factor);
    return sum;
  }
  if (op != Op::Add && op != Op::Subtract) return std::nullopt;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const std::optional<Tally> term = tally_of(operands[i]);
    if (!term) return std::nullopt;
    add_multiple(sum, *term, op == Op::Subtract && i == 1 ? -1 : 1);
  }
  return sum;
}

Edge Numbers::at_least(const Number& whole, double bound) {
  if (const auto* phase = std::get_if<PhaseOf>(&whole)) {
    if (bound <= 1) return yes;
    return bound > phase->last ? no : reached_(phase->fault, static_cast<int>(bound));
  }
  const auto& tally = std::get<Tally>(whole);
  const double needed =
      std::clamp(bound - tally.least, 0.0, static_cast<double>(tally.events.size() + 1));
  return logic_.at_least(static_cast<std::uint32_t>(needed), tally.events);
}

Edge Numbers::compare_with(Op op, const Number& whole, double bound, bool bound_is_left) {
  if (std::isnan(bound)) return no;
  const auto reaches = [&] { return at_least(whole, std::ceil(bound)); };
  const auto exceeds = [&] { return at_least(whole, std::floor(bound) + 1); };
  if (op == Op::Equal) return logic_.all({reaches(), negated(exceeds())});
  if (bound_is_left) return op == Op::Less ? exceeds() : reaches();
  return negated(op == Op::Less ? reaches() : exceeds());
}

Cases Numbers::cases_of(const Number& number) {
  if (const auto* cases = std::get_if<Cases>(&number)) return *cases;
  const Tally tally = *tally_of(number);
  check_cases(tally.events.size() * tally.events.size() / 16);
  Cases cases;
  for (std::size_t count = 0; count <= tally.events.size(); ++count) {
    const double value = tally.least + static_cast<double>(count);
    cases.emplace_back(value, compare_with(Op::Equal, number, value, false));
  }
  return cases;
}

Cases Numbers::merged(Cases cases) {
  // By their bits, as an undefined value equals nothing.
  std::map<std::uint64_t, std::vector<Edge>> events;
  for (const auto& [value, event] : cases) {
    if (event != no) events[std::bit_cast<std::uint64_t>(value)].push_back(event);
  }
  cases.clear();
  for (auto& [bits, alternatives] : events) {
    cases.emplace_back(std::bit_cast<double>(bits), logic_.any(std::move(alternatives)));
  }
  return cases;
}

Cases Numbers::combine(Op op, const Cases& left, const Cases& right) {
  check_cases(left.size() * right.size());
  const ir::Node node{.op = op};
  Cases cases;
  for (const auto& [a, a_event] : left) {
    for (const auto& [b, b_event] : right) {
      cases.emplace_back(ir::evaluate(node, std::array{a, b}), logic_.all({a_event, b_event}));
    }
  }
  return merged(std::move(cases));
}

Cases Numbers::select(std::span<const Number> operands) {
  Cases cases;
  for (const auto& [choice, chosen] : cases_of(operands[0])) {
    // Cases that cannot come about may lie outside the list.
    if (!(choice >= 1 && choice < static_cast<double>(operands.size()))) continue;
    for (const auto& [value, event] : cases_of(operands[static_cast<std::size_t>(choice)])) {
      cases.emplace_back(value, logic_.all({chosen, event}));
    }
    check_cases(cases.size());
  }
  return merged(std::move(cases));
}

Number Numbers::calculate(const ir::Node& node, std::span<const Number> operands) {
  if (node.op == Op::Select) return select(operands);
  if (std::optional<Tally> tally = linear(node.op, operands)) return std::move(*tally);
  Cases cases = cases_of(operands[0]);
  if (operands.size() == 1) {
    for (auto& [value, event] : cases) value = ir::evaluate(node, {&value, 1});
    return merged(std::move(cases));
  }
  for (const Number& operand : operands.subspan(1))
    cases = combine(node.op, cases, cases_of(operand));
  return cases;
}

Edge Numbers::compare(Op op, const Number& left, const Number& right) {
  const bool left_is_whole = !std::holds_alternative<Cases>(left);
  const bool right_is_whole = !std::holds_alternative<Cases>(right);
  if (left_is_whole && right_is_whole) {
    return compare_with(op, *linear(Op::Subtract, std::array{left, right}), 0, false);
  }
  std::vector<Edge> alternatives;
  if (left_is_whole || right_is_whole) {
    for (const auto& [bound, event] : std::get<Cases>(left_is_whole ? right : left)) {
      const Edge holds = compare_with(op, left_is_whole ? left : right, bound, right_is_whole);
      alternatives.push_back(logic_.all({event, holds}));
    }
  } else {
    for (const auto& [truth, event] : combine(op, std::get<Cases>(left), std::get<Cases>(right))) {
      if (truth != 0) alternatives.push_back(event);
    }
  }
  return logic_.any(std::move(alternatives));
}

}  // namespace ftm::exact
