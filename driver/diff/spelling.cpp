#include "driver/diff/spelling.h"

#include <algorithm>

#include <fmt/format.h>

#include "driver/output/labels.h"
#include "frontend/importers/import.h"
#include "frontend/units/units.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::driver::diff {
namespace {

using frontend::syntax::Token;
using ir::Op;

std::uint64_t mixed(std::uint64_t word) {
  word = (word ^ word >> 31) * 0x9e3779b97f4a7c15;
  word = (word ^ word >> 29) * 0xbf58476d1ce4e5b9;
  return word ^ word >> 32;
}

/// What tells a node from others with the same operation and operands.
std::string label_of(const ir::Model& model, const ir::Node& node) {
  if (ir::reads_fault(node.op)) return model.faults[node.index].name + precisely.number(node.value);
  if (node.op == Op::Tokens) return model.places[node.index].name;
  if (node.op == Op::PartFailure) return node.index == 0 ? "" : model.parts[node.index].name;
  if (node.op != Op::Signal) return node.op == Op::Constant ? precisely.number(node.value) : "";
  const ir::Signal& signal = model.signals[node.index];
  return fmt::format("{} {} {} {}", signal.kind == ir::Signal::Kind::Alarm ? signal.name : "",
                     precisely.number(signal.chance), precisely.number(signal.spurious_rate),
                     signal.delay ? precisely.law(*signal.delay) : "");
}

}  // namespace

Quoter::Quote Quoter::operator()(ir::Span span, bool with_block) {
  if (!span.known() || frontend::is_foreign_tree(sources_.path(span.file))) return {};
  const auto [entry, is_new] = tokens_.try_emplace(span.file);
  frontend::Diagnostics reported_already;
  if (is_new) entry->second = frontend::syntax::scan(sources_, span.file, reported_already);
  const std::vector<Token>& tokens = entry->second;
  const auto at_offset = [&tokens](std::uint32_t offset) {
    return std::ranges::lower_bound(tokens, offset, {},
                                    [](const Token& one) { return one.span.begin; });
  };
  const auto first = at_offset(span.begin);
  auto last = at_offset(span.end);
  with_block = with_block && last != tokens.end() && last->is("{");
  for (int depth = 0; with_block && last != tokens.end(); ++last) {
    depth += last->is("{") ? 1 : last->is("}") ? -1 : 0;
    with_block = depth > 0;
  }
  Quote quote;
  for (auto token = first; token != last; ++token) {
    if (token->kind == Token::Kind::Doc) continue;
    if (token != first && (token - 1)->span.end != token->span.begin) quote.text += ' ';
    quote.text += token->text;
    if (token->is(";")) continue;
    const bool follows_number = token != first && (token - 1)->kind == Token::Kind::Number;
    const auto unit =
        token->kind == Token::Kind::Word ? frontend::find_unit(token->text) : std::nullopt;
    if (follows_number && (unit || token->is("%"))) {
      const double count = frontend::syntax::number_value((token - 1)->text).value_or(0);
      quote.tokens.erase(quote.tokens.rfind(' '));
      quote.tokens += " " + precisely.number(unit ? unit->times(count) : count / 100);
      if (unit) quote.tokens += frontend::with_units("", unit->dimension);
    } else if (token->kind == Token::Kind::Number) {
      quote.tokens +=
          " " + precisely.number(frontend::syntax::number_value(token->text).value_or(0));
    } else {
      quote.tokens += " " + token->unquoted();
    }
  }
  return quote;
}

std::vector<std::uint64_t> fingerprints_of(const ir::Model& model) {
  std::vector<std::uint64_t> prints(model.exprs.size());
  std::vector<std::uint64_t> sums(prints.size());
  for (std::size_t i = 0; i < prints.size(); ++i) {
    const ir::Node& node = model.exprs[ir::expr_id(i)];
    const bool nests = node.op == Op::And || node.op == Op::Or || node.op == Op::Xor;
    const bool commutes = nests || node.op == Op::AtLeast || node.op == Op::Equal ||
                          node.op == Op::Add || node.op == Op::Multiply || node.op == Op::Min ||
                          node.op == Op::Max;
    for (const ir::ExprId operand : node.operands) {
      const std::size_t at = index_of(operand);
      sums[i] = (commutes ? sums[i] : mixed(sums[i])) +
                (nests && model.exprs[operand].op == node.op ? sums[at] : prints[at]);
    }
    const std::uint64_t needed = node.op == Op::AtLeast || node.op == Op::Adjacent ? node.index : 0;
    const std::uint64_t kind = mixed(needed << 8 | (static_cast<std::uint64_t>(node.op) + 1));
    prints[i] = mixed(sums[i] + mixed(kind + std::hash<std::string>()(label_of(model, node))));
  }
  return prints;
}

std::string Wording::names(std::vector<ir::FaultId> faults) const {
  std::vector<std::string> all(faults.size());
  std::ranges::transform(faults, all.begin(),
                         [this](ir::FaultId id) { return local(model.faults[id].name); });
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return joined(all);
}

Wording::Lines Wording::of(const ir::Fault& fault) const {
  return {joined({precisely.life(fault),
                  fault.dormancy != 1 ? "dormant " + precisely.number(fault.dormancy) : "",
                  fault.repair ? "repair " + precisely.law(*fault.repair) : ""},
                 " ")};
}

Wording::Lines Wording::of(const ir::Task& task) const {
  const std::string schedule = ir::match(
      task.schedule, [](const ir::OnRequest&) { return std::string("on request"); },
      [](const ir::Periodic& calendar) {
        const std::string period = precisely.time(calendar.period);
        const std::string first = precisely.time(calendar.first);
        return "every " + period + (first == period ? "" : " from " + first);
      },
      [](const ir::Renewal& renewal) {
        return "every " + precisely.law(renewal.law) +
               (renewal.first ? " from " + precisely.time(*renewal.first) : "");
      },
      [this](const ir::OnOnset& onset) { return "when " + expr(onset.event); });
  std::vector<std::string> replaced(task.replaces.size());
  std::ranges::transform(task.replaces, replaced.begin(),
                         [this](ir::TaskId id) { return local(model.tasks[id].name); });
  std::ranges::sort(replaced);
  Lines lines = of(task.actions);
  lines.insert(lines.begin(),
               joined({schedule, task.duration ? "takes " + precisely.law(*task.duration) : "",
                       task.offline ? "offline" : "",
                       task.crew ? "uses " + local(model.crews[*task.crew].name) : "",
                       replaced.empty() ? "" : "replaces " + joined(replaced)},
                      " "));
  return lines;
}

Wording::Lines Wording::of(const std::vector<ir::Action>& actions) const {
  Lines lines;
  // The order within a row of restorations has no effect.
  std::map<int, std::vector<ir::FaultId>> restored;
  const auto end_row = [&] {
    for (auto& [phase, faults] : std::exchange(restored, {})) {
      std::ranges::sort(faults);
      faults.erase(std::unique(faults.begin(), faults.end()), faults.end());
      const bool is_all = faults.size() == end_fault - first_fault &&
                          faults.front() == first_fault && faults.back() + 1 == end_fault;
      lines.push_back(fmt::format("restore {}{}", is_all ? "all" : names(faults),
                                  phase == 1 ? "" : fmt::format(" to {}", phase)));
    }
  };
  for (const ir::Action& action : actions) {
    if (!std::holds_alternative<ir::Restore>(action.form)) end_row();
    ir::match(
        action.form,
        [&](const ir::Restore& restore) { restored[restore.phase].push_back(restore.fault); },
        [&](const ir::Pay& pay) {
          lines.push_back(fmt::format("cost {} {}", expr(pay.amount), currency));
        },
        [&](const ir::Count& count) { lines.push_back("count " + model.labels[count.label]); },
        [&](const ir::Clear& clear) { lines.push_back("clear " + expr(clear.alarm)); },
        [&](const ir::Request& other) {
          lines.push_back("do " + local(model.tasks[other.task].name));
        },
        [&](const ir::Decide& decide) {
          const std::string otherwise = joined(of(decide.otherwise), "; ");
          lines.push_back(fmt::format("if {} {{ {} }}{}", expr(decide.condition),
                                      joined(of(decide.then), "; "),
                                      otherwise.empty() ? "" : " else { " + otherwise + " }"));
        });
  }
  end_row();
  return lines;
}

Wording::Lines Wording::of(const ir::Trigger& trigger) const {
  return {fmt::format("{} when {}{}", names(trigger.faults), expr(trigger.when),
                      trigger.chance == 1 ? "" : " chance " + precisely.percent(trigger.chance))};
}

Wording::Lines Wording::of(const ir::Acceleration& acceleration) const {
  return {fmt::format("{} by {}{}", names(acceleration.faults), expr(acceleration.factor),
                      acceleration.when == ir::always ? "" : " when " + expr(acceleration.when))};
}

Wording::Lines Wording::of(const ir::Restriction& restriction) const {
  std::vector<std::string> events(restriction.events.size());
  std::ranges::transform(restriction.events, events.begin(), expr);
  if (restriction.kind == ir::Restriction::Kind::Exclusive) std::ranges::sort(events);
  return {joined(events)};
}

Wording::Lines Wording::of(const ir::RunningCost& cost) const {
  return {fmt::format("{} {} / h{}", expr(cost.rate), currency,
                      cost.when == ir::always ? "" : " while " + expr(cost.when))};
}

Wording::Lines Wording::of(const ir::Transition& transition) const {
  const auto places = [this](const std::vector<ir::PlaceId>& ids) {
    std::vector<std::string> all(ids.size());
    std::ranges::transform(ids, all.begin(),
                           [this](ir::PlaceId id) { return local(model.places[id].name); });
    std::ranges::sort(all);
    return joined(all);
  };
  return {joined({places(transition.inputs), "->", places(transition.outputs),
                  transition.law ? "~ " + precisely.law(*transition.law) : "",
                  transition.when == ir::always ? "" : "when " + expr(transition.when),
                  transition.weight == 1 ? "" : "weight " + precisely.number(transition.weight),
                  transition.priority == 0 ? "" : fmt::format("priority {}", transition.priority)},
                 " ")};
}

}  // namespace ftm::driver::diff
