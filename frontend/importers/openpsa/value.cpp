#include "frontend/importers/openpsa/value.h"

#include <cmath>

namespace ftm::frontend::importers::openpsa {
namespace {

using Form = Value::Form;

double exponential_chance(double rate, double time) { return -std::expm1(-rate * time); }

double tested_and_repaired_chance(double rate, double repair, double period, double first,
                                  double time) {
  if (time <= first) return exponential_chance(rate, time);
  // The chance of being down after `t`, less that of a unit that started up, if under repair at 0.
  const auto carried = [&](double t) {
    const double gap = repair - rate;
    const double up = gap == 0 ? rate * t * std::exp(-rate * t)
                               : repair * (std::exp(-rate * t) - std::exp(-repair * t)) / gap;
    return std::exp(-rate * t) - up;
  };
  const double periods = std::floor((time - first) / period);
  const double rest = time - first - periods * period;
  const double ratio = carried(period);
  const double kept = std::pow(ratio, periods);
  const double at_last_test =
      exponential_chance(rate, first) * kept +
      exponential_chance(rate, period) * (ratio == 1 ? periods : (1 - kept) / (1 - ratio));
  return at_last_test * carried(rest) + exponential_chance(rate, rest);
}

void write_tests(const Name& name, const Value& value, Draft& draft) {
  const std::size_t count = value.arguments.size();
  const Expr& first = value.arguments[count - 1].expr;
  syntax::Task test{draft.claim(name, "test"), hours(value.arguments[count - 2].expr),
                    hours(first)};
  const syntax::Action restore = action(name.span, syntax::Restore{{named(name)}});
  if (value.form == Form::Tested) {
    // At the very time of a test, Open-PSA gives the state before it, and ftm the state after.
    Expr moment{name.span, syntax::Number{1, false, Name{"ms", name.span}}};
    test.from = literal(first) == 0.0 ? std::move(moment) : hours(first) + std::move(moment);
    test.actions = {restore};
    return draft.rule(name.span, std::move(test));
  }
  syntax::Task repair{draft.claim(name, "repair")};
  repair.takes = exponential(value.arguments[1].expr);
  repair.actions = {restore};
  test.actions = {action(
      name.span, syntax::If{named(name), {action(name.span, syntax::Do{named(repair.name)})}})};
  draft.rule(name.span, std::move(test));
  draft.rule(name.span, std::move(repair));
}

void write_repaired(const Name& name, const Value& value, std::string doc, Draft& draft) {
  const Expr& at_start = value.arguments[0].expr;
  syntax::Fault fault{name, std::nullopt, exponential(value.arguments[1].expr)};
  if (literal(value.arguments[2].expr) != 0.0) fault.repair = exponential(value.arguments[2].expr);
  if (literal(at_start) == 0.0) return draft.fault(std::move(fault), std::move(doc));
  const Name start = draft.claim(name, "on_demand");
  draft.fault({start, std::nullopt, call("probability", at_start)});
  if (fault.repair) {
    draft.rule(name.span, syntax::Trigger{{named(name)}, named(start)});
    return draft.fault(std::move(fault), std::move(doc));
  }
  fault.name = draft.claim(name, "running");
  draft.gate(name, logic(name.span, syntax::Connective::Or, {named(start), named(fault.name)}),
             std::move(doc));
  draft.fault(std::move(fault));
}

Expr law_of(const Value& value) {
  const ir::Span span = value.factor.expr.span;
  const auto argument = [&](std::size_t i) { return value.arguments[i].expr; };
  switch (value.form) {
    case Form::One: return call("probability", value.factor.expr);
    case Form::Time:
      if (literal(value.factor.expr) == 0.0) return call("probability", value.factor.expr);
      return law("uniform", {{"min", hours(number(span, 0))},
                             {"max", hours(number(span, 1)) / value.factor.expr}});
    case Form::Survival:
      refuse(codes::unsupported_in_tree, span,
             "a probability that falls with time is not supported",
             "define the event that is its complement, and use `<not>`");
    case Form::Weibull: {
      Expr wear = law("weibull", {{"shape", argument(1)}, {"scale", hours(argument(0))}});
      if (literal(argument(2)) == 0.0) return wear;
      return law("phases", {{"sound", call("fixed", hours(argument(2)))}, {"wearing", wear}});
    }
    default: return exponential(argument(0));
  }
}

}  // namespace

double chance_at(const Value& law, double time) {
  const auto argument = [&](std::size_t i) { return law.arguments[i].value; };
  switch (law.form) {
    case Form::Repaired: {
      const double total = argument(1) + argument(2);
      if (total == 0) return argument(0);
      return argument(0) * std::exp(-total * time) +
             argument(1) / total * exponential_chance(total, time);
    }
    case Form::Weibull:
      if (time <= argument(2)) return 0;
      return -std::expm1(-std::pow((time - argument(2)) / argument(0), argument(1)));
    case Form::Tested: {
      if (time <= argument(2)) return exponential_chance(argument(0), time);
      const double since = std::fmod(time - argument(2), argument(1));
      return exponential_chance(argument(0), since == 0 ? argument(1) : since);
    }
    case Form::TestedAndRepaired:
      return tested_and_repaired_chance(argument(0), argument(1), argument(2), argument(3), time);
    default: return exponential_chance(argument(0), time);
  }
}

void write_event(const Name& name, const Value& value, std::string doc, Draft& draft) {
  if (value.form >= Form::Exponential && literal(value.factor.expr) != 1.0) {
    // A chance times a law is the chance of two independent things.
    const Name share = draft.claim(name, "share");
    const Name event = draft.claim(name, "event");
    draft.fault({share, std::nullopt, call("probability", value.factor.expr)});
    write_event(event, {Scalar::of(name.span, 1), value.form, value.arguments}, {}, draft);
    return draft.gate(name, logic(name.span, syntax::Connective::And, {named(share), named(event)}),
                      std::move(doc));
  }
  if (value.form == Form::Repaired) return write_repaired(name, value, std::move(doc), draft);
  draft.fault({name, std::nullopt, law_of(value)}, std::move(doc));
  if (value.form >= Form::Tested) write_tests(name, value, draft);
}

}  // namespace ftm::frontend::importers::openpsa
