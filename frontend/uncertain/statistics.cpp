#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/uncertainty.h"
#include "frontend/source/codes/values.h"
#include "frontend/uncertain/priors.h"
#include "frontend/uncertain/uncertain.h"
#include "ir/formulas.h"

namespace ftm::frontend {
namespace {

using StatisticKind = ir::Statistic::Kind;

ir::ExprId ask_statistic(ir::Scenario& scenario, ir::Statistic statistic, ir::Question question,
                         std::size_t source) {
  std::vector<ir::Statistic>& statistics = uncertainty_in(scenario.model).statistics;
  question.kind = ir::Question::Kind::Statistic;
  question.rows = static_cast<int>(statistics.size());
  statistics.push_back(std::move(statistic));
  const auto id = static_cast<ir::QuestionId>(scenario.model.questions.size());
  scenario.model.questions.push_back(std::move(question));
  return scenario.formulas.leaf(ir::Op::Answer, ir::answer_id(source, id));
}

std::optional<double> read_share(const Scope& scope, const Operand& given) {
  const std::optional<double> level = expect_probability(scope, given);
  if (level != 0 && level != 1) return level;
  scope.report(codes::out_of_range, given.span,
               fmt::format("the level of a quantile cannot be {}", show(*level)),
               "give a level between 0 and 1, such as `95%`");
  return std::nullopt;
}

template <StatisticKind kind>
Value statistic_of(const CallSite& site) {
  const Scope& scope = site.scope;
  if (!scope.in_formula) {
    return scope.report(
        codes::misplaced, site.span, fmt::format("`{}` has no value here", site.name()),
        kind == StatisticKind::Mean
            ? "use it in a study's `measure` or `require`, or as `param x = mean(LAW)`"
            : "use it in a study's `measure` or `require`, outside other measures");
  }
  Arguments arguments = kind == StatisticKind::Quantile ? Arguments(site, {"of", "level"}, 2)
                                                        : Arguments(site, {"of"}, 1);
  const Operand operand = arguments.value("of");
  const std::optional<double> level =
      kind == StatisticKind::Quantile ? read_share(scope, arguments.value("level")) : 0;
  std::optional<Quantity> quantity = expect_quantity(scope, operand);
  if (!quantity || !level || !arguments.fit() || !can_combine(scope, {&operand, 1}, site.span) ||
      scope.context.cells.is_waiting()) {
    return Poison{};
  }
  if (kind == StatisticKind::Influence && quantity->axis != nullptr) {
    return scope.report(codes::bad_statistic, operand.span,
                        "`influence` takes one number, not a curve", "ask about one time");
  }
  ir::Scenario& scenario = scope.context.scenario;
  ir::Formula formula{node_of(*quantity, scenario.formulas), to_ir(quantity->dimension)};
  if (quantity->axis != nullptr) formula.axis = *quantity->axis;
  if (!take_statistic(scenario, scope.context.workspace.reporter, {.kind = kind, .level = *level},
                      formula, site.span, scope.context.source)) {
    return Poison{};
  }
  quantity->stage = Quantity::Stage::Answer;
  quantity->expr = formula.expr;
  quantity->is_table = kind == StatisticKind::Influence;
  return *quantity;
}

Value only_for_parameters(const CallSite& site) {
  return site.scope.report(
      codes::misplaced, site.call.callee.span,
      fmt::format("`{}` is the law of a parameter, and has no meaning here", site.name()),
      fmt::format("declare `param p ~ {}(...)`, and use `p`, as in `probability(p)`", site.name()));
}

/// The parameter of a file that the expression names, if it has a law.
const Symbol* uncertain_symbol(const Scope& scope, const syntax::Expr& expr) {
  const syntax::Name* name = expr.as<syntax::Name>();
  const Module* module = scope.module;
  if (const auto* field = expr.as<syntax::Field>()) {
    const auto* file = field->object->as<syntax::Name>();
    const Symbol* imported = file != nullptr ? module->find(Space::Value, file->text) : nullptr;
    if (imported == nullptr || imported->imported == nullptr) return nullptr;
    module = imported->imported;
    name = &field->name;
  } else if (name == nullptr || scope.instance->type->slots.contains(name->text)) {
    return nullptr;
  }
  const Symbol* symbol = module->find(Space::Value, name->text);
  if (symbol == nullptr || symbol->imported != nullptr) return nullptr;
  const auto* constant = symbol->declaration->as<syntax::Constant>();
  return constant != nullptr && law_of_parameter(*constant) != nullptr ? symbol : nullptr;
}

}  // namespace

std::span<const Function> statistic_functions() {
  static constexpr auto functions = std::to_array<Function>({
      {"mean", statistic_of<StatisticKind::Mean>},
      {"quantile", statistic_of<StatisticKind::Quantile>},
      {"influence", statistic_of<StatisticKind::Influence>},
      {"beta", only_for_parameters},
      {"histogram", only_for_parameters},
  });
  return functions;
}

bool take_statistic(ir::Scenario& scenario, Reporter& reporter, ir::Statistic statistic,
                    ir::Formula& formula, ir::Span span, std::size_t source) {
  for (const ir::ExprId id : scenario.formulas.cone(formula.expr)) {
    const ir::Node& node = scenario.formulas[id];
    if (node.op != ir::Op::Answer) continue;
    const bool is_finding = ir::source_of(node.index) == ir::findings_source;
    const bool is_statistic =
        ir::source_of(node.index) == source &&
        scenario.model.questions[ir::question_of(node.index)].kind == ir::Question::Kind::Statistic;
    if (!is_finding && !is_statistic) continue;
    reporter.add(codes::bad_statistic, span,
                 fmt::format("this is worked out for each draw of the uncertain parameters, so it "
                             "cannot hold {}",
                             is_finding ? "a figure from field data" : "a statistic"),
                 "put `mean(...)` or `quantile(...)` around just the part that is uncertain");
    return false;
  }
  statistic.of = formula;
  statistic.of.expr = ir::copy_formula(scenario.formulas, formula.expr, statistic.formulas,
                                       [](ir::AnswerId id) { return id; });
  ir::Question question{.span = span};
  if (formula.axis) question.times = formula.axis->points;
  formula.expr = ask_statistic(scenario, std::move(statistic), std::move(question), source);
  return true;
}

std::optional<Value> density_of_parameter(const CallSite& site) {
  const Scope& scope = site.scope;
  if (site.call.arguments.empty() || site.call.arguments[0].name) return std::nullopt;
  const Symbol* symbol = uncertain_symbol(scope, site.call.arguments[0].value);
  if (symbol == nullptr) return std::nullopt;
  Arguments arguments(site, {"parameter", "at"}, 1);
  const std::optional<Quantity> parameter = expect_quantity(scope, arguments.value("parameter"));
  const Operand given = arguments.value("at");
  if (!parameter) return Poison{};
  Flattened points;
  points.add(given);
  if (points.items.empty())
    return wrong_kind(scope, given, "a value", "give the list at least one");
  ir::Question question{.span = site.span};
  for (const Operand& point : points.items) {
    const auto value =
        expect_constant(scope, point, parameter->dimension, Sign::NotNegative, "this");
    if (!value) return Poison{};
    question.times.push_back(*value);
  }
  Context& context = scope.context;
  if (!arguments.fit() || context.cells.is_waiting()) return Poison{};
  Quantity density{.stage = Quantity::Stage::Answer,
                   .dimension = product({}, parameter->dimension, -1)};
  if (given.value.as<ListValue>() != nullptr) {
    density.axis =
        &context.axes.emplace_back(ir::Axis{question.times, to_ir(parameter->dimension)});
  }
  const ir::Span declared = symbol->declaration->as<syntax::Constant>()->name.span;
  density.expr =
      ask_statistic(context.scenario, {.kind = StatisticKind::Density, .declared = declared},
                    std::move(question), context.source);
  return density;
}

}  // namespace ftm::frontend
