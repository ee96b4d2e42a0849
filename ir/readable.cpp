#include "ir/readable.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

#include <fmt/format.h>

#include "ir/overloaded.h"

namespace ftm::ir {
namespace {

constexpr double hours_a_year = 8760;

/// How many significant digits it takes to write the value, but for rounding.
std::size_t digits_needed(double value) {
  std::string text = fmt::format("{:.11e}", std::abs(value));
  text.erase(std::min(text.find('e'), text.size()));
  return std::max<std::size_t>(text.find_last_not_of('0'), 1);
}

bool is_infix(Op op) {
  return op == Op::Not || op == Op::And || op == Op::Or || op == Op::Xor || op == Op::AgeAtLeast ||
         op == Op::AgeAbove || (op >= Op::Less && op <= Op::Power);
}

bool counts_events(const ExprPool& exprs, const Node& node) {
  return node.op == Op::Add &&
         std::ranges::all_of(node.operands, [&](ExprId id) { return is_event(exprs[id].op); });
}

}  // namespace

std::string Readable::number(double value) const {
  const double size = std::abs(value);
  if (size >= 1000 && size < 1e7 && (digits < 4 || value == std::round(value))) {
    return fmt::format("{:.0f}", value);
  }
  const bool is_tiny = size > 0 && size < 1e-3;
  std::string text =
      is_tiny ? fmt::format("{:.{}e}", value, digits - 1) : fmt::format("{:.{}g}", value, digits);
  const std::size_t mark = text.find('e');
  if (mark == std::string::npos) return text;
  const int power = std::stoi(text.substr(mark + 1));
  text.erase(mark);
  if (text.find('.') != std::string::npos) text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return fmt::format("{}e{}", text, power);
}

std::string Readable::percent(double chance) const {
  return chance > 0 && chance < 1e-3 ? number(chance) : number(100 * chance) + "%";
}

std::string Readable::time(double hours) const {
  struct TimeUnit {
    std::string_view one;
    std::string_view many;
    double size;
  };
  constexpr std::array<TimeUnit, 6> units{{{"year", "years", hours_a_year},
                                           {"month", "months", 730},
                                           {"h", "h", 1},
                                           {"day", "days", 24},
                                           {"min", "min", 1.0 / 60},
                                           {"s", "s", 1.0 / 3600}}};
  if (std::isinf(hours)) return "forever";
  const TimeUnit* best = &units[hours >= 3 * hours_a_year ? 0 : 2];
  for (const TimeUnit& unit : units) {
    const bool suits = unit.size < 1 ? hours < 1 : hours >= unit.size;
    const std::size_t needed = digits_needed(hours / unit.size);
    const std::size_t rival = digits_needed(hours / best->size);
    if (suits && needed <= 6 && (needed < rival || (needed == rival && unit.size > best->size))) {
      best = &unit;
    }
  }
  const std::string count = number(hours / best->size);
  return fmt::format("{} {}", count, count == "1" ? best->one : best->many);
}

std::string Readable::rate(double per_hour) const {
  const std::size_t yearly = digits_needed(per_hour * hours_a_year);
  if (yearly <= 6 && yearly < digits_needed(per_hour)) {
    return number(per_hour * hours_a_year) + " / year";
  }
  return number(per_hour) + " / h";
}

std::string Readable::law(const Law& law) const {
  using fmt::format;
  const auto pace = [this](double stages, double per_hour) {
    const double mean = stages / per_hour;
    const std::size_t by_rate =
        std::min(digits_needed(per_hour), digits_needed(per_hour * hours_a_year));
    std::size_t by_mean = SIZE_MAX;
    for (const double unit : {1.0, 24.0, 730.0, hours_a_year}) {
      if (per_hour > 0) by_mean = std::min(by_mean, digits_needed(mean / unit));
    }
    const bool is_in_years = mean > hours_a_year && by_rate < digits_needed(per_hour);
    const bool is_rounder = by_mean <= by_rate && (by_rate > 5 || is_in_years);
    return (is_rounder || stages > 1) && by_mean <= 6 ? "mean: " + time(mean)
                                                      : "rate: " + rate(per_hour);
  };
  const auto list = [](const auto& items, const auto& spell) {
    std::string text;
    for (const auto& item : items) text += (text.empty() ? "" : ", ") + spell(item);
    return text;
  };
  return match(
      law.form, [&](const Exponential& l) { return format("exponential({})", pace(1, l.rate)); },
      [&](const Erlang& l) {
        return format("erlang(stages: {}, {})", l.stages, pace(l.stages, l.rate));
      },
      [&](const Weibull& l) {
        return format("weibull(shape: {}, scale: {})", number(l.shape), time(l.scale));
      },
      [&](const Gamma& l) {
        return format("gamma(shape: {}, scale: {})", number(l.shape), time(l.scale));
      },
      [&](const Lognormal& l) {
        return format("lognormal(median: {}, sigma: {})", time(l.median), number(l.sigma));
      },
      [&](const Normal& l) { return format("normal(mean: {}, sd: {})", time(l.mean), time(l.sd)); },
      [&](const Uniform& l) {
        return format("uniform(min: {}, max: {})", time(l.min), time(l.max));
      },
      [&](const Fixed& l) { return time(l.time); },
      [&](const Empirical& l) {
        return format("empirical([{}])", list(l.times, [&](double one) { return time(one); }));
      },
      [&](const Probability& l) { return format("probability({})", percent(l.chance)); },
      [&](const Series& l) {
        return format("phases({})", list(l.laws, [&](const Law& one) { return this->law(one); }));
      },
      [&](const auto&) { return to_string(law); });
}

std::string Readable::life(const Fault& fault) const {
  const Phase& first = fault.phases.front();
  const bool is_uniform = std::ranges::all_of(fault.phases, [&first](const Phase& phase) {
    return phase.name.empty() && phase.law == first.law;
  });
  if (is_uniform && fault.phases.size() == 1) return law(first.law);
  if (const auto* stage = first.law.as<Exponential>(); is_uniform && stage != nullptr) {
    return law({Erlang{static_cast<int>(fault.phases.size()), stage->rate}});
  }
  std::string text;
  for (const Phase& phase : fault.phases) {
    text += fmt::format("{}{}{}{}", text.empty() ? "" : ", ", phase.name,
                        phase.name.empty() ? "" : ": ", law(phase.law));
  }
  return "phases(" + text + ")";
}

std::string name_within(const Model& model, PartId part, const std::string& name) {
  const std::string& path = model.parts[part].name;
  const bool is_inside =
      part != 0 && name.size() > path.size() && name.starts_with(path) && name[path.size()] == '.';
  if (part != 0 && name == path) return "failed";
  return is_inside ? name.substr(path.size() + 1) : name;
}

EventSpeller::EventSpeller(const Model& model, Readable values)
    : model_(model), values_(values), names_(model.exprs.size()) {
  for (std::size_t i = 0; i < names_.size(); ++i) {
    const Node& node = model.exprs[expr_id(i)];
    if (node.op == Op::Failed) names_[i] = model.faults[node.index].name;
    if (node.op == Op::PartFailure) {
      names_[i] = node.index == 0 ? "failed" : model.parts[node.index].name;
    }
    if (node.op == Op::Signal && model.signals[node.index].kind == Signal::Kind::Alarm) {
      names_[i] = model.signals[node.index].name;
    }
  }
  for (const Gate& gate : model.gates) {
    std::string& name = names_[index_of(gate.event)];
    if (name.empty() && !model.exprs.constant_value(gate.event)) name = gate.name;
  }
}

std::string EventSpeller::operand(ExprId id, PartId within, int depth) const {
  const Node& node = model_.exprs[id];
  const std::string text = spell(id, within, depth + 1, true);
  const bool is_bare = !name(id).empty() || !is_infix(node.op) || counts_events(model_.exprs, node);
  return is_bare ? text : "(" + text + ")";
}

std::string EventSpeller::joined(const Node& node, const char* sign, PartId within,
                                 int depth) const {
  constexpr std::size_t longest = 200;
  std::string text;
  for (const ExprId id : node.operands) {
    if (!text.empty()) text += sign;
    if (text.size() > longest) return text + "...";
    text += *sign == ',' ? spell(id, within, depth + 1, true) : operand(id, within, depth);
  }
  return text;
}

std::string EventSpeller::comparison(const Node& node, PartId within, int depth) const {
  const bool is_turned = model_.exprs[node.operands[0]].op == Op::Constant;
  const ExprId left = node.operands[is_turned ? 1 : 0];
  const ExprId right = node.operands[is_turned ? 0 : 1];
  const Node& subject = model_.exprs[left];
  const std::optional<double> number = model_.exprs.constant_value(right);
  if (node.op == Op::Equal && subject.op == Op::Phase && number >= 1) {
    const Fault& fault = model_.faults[subject.index];
    const auto phase = static_cast<std::size_t>(std::min<double>(*number, fault.failed_phase()));
    if (phase <= fault.phases.size() && !fault.phases[phase - 1].name.empty()) {
      return name_within(model_, within, fault.name) + " is " + fault.phases[phase - 1].name;
    }
  }
  const auto side = [&](ExprId id) {
    return id == never || id == always ? values_.number(model_.exprs[id].value)
                                       : operand(id, within, depth);
  };
  const std::string_view sign = node.op == Op::Equal ? "=" : is_turned ? ">" : "<";
  return fmt::format("{} {}{} {}", side(left), sign, node.op == Op::Less ? "" : "=", side(right));
}

std::string EventSpeller::signal(const Node& node, PartId within, int depth) const {
  const Signal& signal = model_.signals[node.index];
  std::string text = joined(node, ", ", within, depth);
  if (signal.kind == Signal::Kind::Delay) {
    return fmt::format("delay({}, {})", text, values_.law(signal.delay.value_or(Law{Fixed{}})));
  }
  if (signal.kind == Signal::Kind::LeadTo) {
    return fmt::format("lead_to({}, {})", text, values_.percent(signal.chance));
  }
  if (signal.chance != 1) text += " detects " + values_.percent(signal.chance);
  if (signal.delay) text += " after " + values_.law(*signal.delay);
  if (signal.spurious_rate != 0) text += " spurious " + values_.rate(signal.spurious_rate);
  return text;
}

std::string EventSpeller::spell(ExprId id, PartId within, int depth, bool by_name) const {
  constexpr int deepest = 12;
  if (by_name && !name(id).empty()) return name_within(model_, within, name(id));
  if (depth > deepest) return "...";
  const Node& node = model_.exprs[id];
  const auto infix = [&](const char* sign) { return joined(node, sign, within, depth); };
  const auto call = [&](std::string_view callee) {
    return fmt::format("{}({})", callee, infix(", "));
  };
  const auto fault = [&] { return name_within(model_, within, model_.faults[node.index].name); };
  switch (node.op) {
    case Op::Constant: return values_.number(node.value);
    case Op::Failed: return fault();
    case Op::Phase: return fault() + ".phase";
    case Op::AgeAtLeast: return fault() + ".age >= " + values_.time(node.value);
    case Op::AgeAbove: return fault() + ".age > " + values_.time(node.value);
    case Op::Tokens: return name_within(model_, within, model_.places[node.index].name);
    case Op::PriorityAnd: return call("pand");
    case Op::PriorityOr: return call("por");
    case Op::Spare: return call("spare");
    case Op::Signal: return signal(node, within, depth);
    case Op::PartFailure: return infix(", ");
    case Op::Chance: return call("chance");
    case Op::Not: return "not " + infix(" ");
    case Op::And: return infix(" and ");
    case Op::Or: return infix(" or ");
    case Op::Xor: return infix(" xor ");
    case Op::AtLeast: return fmt::format("atleast({}, {})", node.index, infix(", "));
    case Op::Adjacent: return fmt::format("adjacent({}, [{}])", node.index, infix(", "));
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal: return comparison(node, within, depth);
    case Op::Add: return counts_events(model_.exprs, node) ? call("count") : infix(" + ");
    case Op::Subtract: return infix(" - ");
    case Op::Multiply: return infix(" * ");
    case Op::Divide: return infix(" / ");
    case Op::Power: return infix(" ^ ");
    case Op::Min: return call("min");
    case Op::Max: return call("max");
    case Op::Exp: return call("exp");
    case Op::Ln: return call("ln");
    case Op::Sqrt: return call("sqrt");
    case Op::Abs: return call("abs");
    case Op::Select: {
      const Node items{.operands = {node.operands.begin() + 1, node.operands.end()}};
      return fmt::format("[{}][{}]", joined(items, ", ", within, depth),
                         spell(node.operands[0], within, depth + 1, true));
    }
    default: return "...";
  }
}

}  // namespace ftm::ir
