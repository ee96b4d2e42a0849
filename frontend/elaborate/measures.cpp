#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/duties.h"
#include "frontend/elaborate/evidence.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/maintenance.h"
#include "frontend/elaborate/nets.h"
#include "frontend/elaborate/questions.h"
#include "frontend/limits.h"
#include "frontend/source/codes/decisions.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/codes/studies.h"
#include "frontend/source/codes/values.h"
#include "frontend/uncertain/uncertain.h"

namespace ftm::frontend {
namespace {

using QuestionKind = ir::Question::Kind;

/// Fills in a question from the arguments of a measure function.
class QuestionReader {
 public:
  QuestionReader(const CallSite& site, QuestionKind kind,
                 std::initializer_list<std::string_view> parameters, std::size_t positional = 1)
      : question{.kind = kind, .span = site.span},
        arguments(site, parameters, positional),
        site_(site),
        scope_(site.scope) {}

  void read_event() {
    const syntax::Expr* expr = arguments.find("event");
    if (expr == nullptr && !arguments.fit()) return;
    const Operand event =
        expr != nullptr ? evaluate(scope_, *expr)
                        : Operand{failure_of(scope_, *scope_.instance, site_.span), site_.span};
    // A time without its name is taken for the event, and has been reported as missing.
    if (event.value.as<Quantity>() != nullptr && !arguments.fit()) return;
    take(question.event, expect_event(scope_, event));
  }

  /// One time, or the points of a curve.
  void read_times(std::string_view name) {
    Flattened points;
    const Operand given = arguments.value(name);
    points.add(given);
    if (points.items.empty()) wrong_kind(scope_, given, "a time", "give the list at least one");
    ir::Axis axis;
    bool in_distance = true;
    for (const Operand& point : points.items) {
      const std::optional<double> time = read_time(point);
      if (!time) break;
      const Quantity& quantity = *point.value.as<Quantity>();
      question.times.push_back(*time);
      axis.points.push_back(quantity.value);
      in_distance = in_distance && (std::isinf(*time) || quantity.dimension.distance != 0);
    }
    sound_ = sound_ && !question.times.empty() && question.times.size() == points.items.size();
    if (!sound_ || given.value.as<ListValue>() == nullptr) return;
    in_distance = in_distance && std::isfinite(std::ranges::min(question.times));
    if (!in_distance) axis.points = question.times;
    axis.dimension = to_ir(in_distance ? dimensions::distance : dimensions::time);
    axis_ = &scope_.context.axes.emplace_back(std::move(axis));
  }

  template <class Field, class Found>
  void take(Field& field, const std::optional<Found>& found) {
    if (found) field = static_cast<Field>(*found);
    sound_ = sound_ && found;
  }

  Value answer(const Dimension& dimension = {}) {
    if (!sound_ || !arguments.fit() || scope_.context.cells.is_waiting()) return Poison{};
    const ir::QuestionId id = add_question(scope_.model(), question);
    const ir::AnswerId answer = ir::answer_id(scope_.context.source, id);
    return Quantity{.stage = Quantity::Stage::Answer,
                    .dimension = dimension,
                    .expr = scope_.context.scenario.formulas.leaf(ir::Op::Answer, answer),
                    .axis = axis_,
                    .is_table = question.kind == QuestionKind::Causes ||
                                question.kind == QuestionKind::Sequences ||
                                question.split != ir::Question::Split::None ||
                                !question.suspects.empty() ||
                                question.kind == QuestionKind::Importance};
  }

  ir::Question question;
  Arguments arguments;

 private:
  std::optional<double> read_time(const Operand& point) const {
    const bool is_mean = question.kind == QuestionKind::MeanUnavailability;
    const auto* quantity = point.value.as<Quantity>();
    if (quantity == nullptr || !std::isinf(quantity->value)) {
      return expect_constant(scope_, point, dimensions::time,
                             is_mean ? Sign::Positive : Sign::NotNegative, "this time");
    }
    if (is_mean || question.kind == QuestionKind::Unreliability) return ir::forever;
    scope_.report(codes::out_of_range, point.span,
                  fmt::format("`{}` needs a finite time here", site_.name()),
                  question.kind == QuestionKind::Unavailability
                      ? "for the long run, write `within: forever`"
                      : "give a long time instead, such as `30 years`");
    return std::nullopt;
  }

  const CallSite& site_;
  const Scope& scope_;
  const ir::Axis* axis_ = nullptr;
  bool sound_ = true;
};

template <QuestionKind kind>
Value over_time(const CallSite& site) {
  const bool is_total = kind == QuestionKind::Failures || kind == QuestionKind::Causes;
  const std::string_view time = is_total ? "within" : "at";
  QuestionReader reader(site, kind, {"event", time});
  reader.question.complement = site.name() == "reliability";
  reader.read_times(time);
  reader.read_event();
  return reader.answer();
}

Value unavailability(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::Unavailability, {"event", "at", "within"});
  const std::string_view time = reader.arguments.either("at", "within");
  if (time == "within") reader.question.kind = QuestionKind::MeanUnavailability;
  reader.question.complement = site.name() == "availability";
  reader.read_times(time);
  reader.read_event();
  return reader.answer();
}

Value density(const CallSite& site) {
  if (std::optional<Value> of_parameter = density_of_parameter(site)) return *of_parameter;
  QuestionReader reader(site, QuestionKind::Density, {"event", "at"});
  reader.read_times("at");
  reader.read_event();
  return reader.answer(dimensions::rate);
}

Value mean_time_to_failure(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::Mttf, {"event"});
  reader.read_event();
  return reader.answer(dimensions::time);
}

Value time_to_level(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::TimeTo, {"event", "reliability"});
  const Operand given = reader.arguments.value("reliability");
  std::optional<double> level = expect_probability(site.scope, given);
  if (level == 0 || level == 1) {
    site.scope.report(codes::out_of_range, given.span,
                      fmt::format("the reliability to fall to cannot be {}", show(*level)),
                      "give a level between 0 and 1, such as 0.9");
    level.reset();
  }
  reader.take(reader.question.level, level);
  reader.read_event();
  return reader.answer(dimensions::time);
}

std::optional<ir::Question::Split> read_split(const Scope& scope, const syntax::Expr& expr) {
  using enum ir::Question::Split;
  const auto* name = expr.as<syntax::Name>();
  const std::string word = name != nullptr ? name->text : "";
  if (word == "task") return Task;
  if (word == "part") return Part;
  if (word == "group") return Group;
  if (word == "planning") return Planning;
  scope.report(codes::bad_split, expr.span, "a cost cannot be split by this",
               "write `by: task`, `by: part`, `by: group` or `by: planning`");
  return std::nullopt;
}

Value expected_cost(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::Cost, {"within", "discount", "by"}, 0);
  reader.read_times("within");
  if (const syntax::Expr* expr = reader.arguments.find("by")) {
    reader.take(reader.question.split, read_split(site.scope, *expr));
  }
  if (const syntax::Expr* expr = reader.arguments.find("discount")) {
    const auto rate = expect_constant(site.scope, evaluate(site.scope, *expr), dimensions::plain,
                                      Sign::NotNegative, "the yearly discount");
    if (rate >= 1) {
      return site.scope.report(codes::out_of_range, expr->span,
                               fmt::format("the yearly discount cannot be {}%", show(*rate * 100)),
                               "give a share below 100%, such as `4%`");
    }
    reader.take(reader.question.discount, rate);
  }
  return reader.answer(site.scope.context.money);
}

void read_table_limits(const Scope& scope, QuestionReader& reader) {
  ir::Question& question = reader.question;
  if (const syntax::Expr* expr = reader.arguments.find("min_probability")) {
    reader.take(question.min_probability, expect_probability(scope, evaluate(scope, *expr)));
  }
  if (const syntax::Expr* expr = reader.arguments.find("rows")) {
    reader.take(question.rows, expect_count(scope, evaluate(scope, *expr), 0, limits::elements,
                                            "the number of rows"));
  }
}

Value cut_sets(const CallSite& site) {
  const Scope& scope = site.scope;
  QuestionReader reader(site, QuestionKind::CutSets,
                        {"event", "at", "max_order", "min_probability", "rows"});
  ir::Question& question = reader.question;
  if (const syntax::Expr* expr = reader.arguments.find("at")) {
    reader.take(question.times.emplace_back(),
                expect_constant(scope, evaluate(scope, *expr), dimensions::time, Sign::NotNegative,
                                "this time"));
  }
  if (const syntax::Expr* expr = reader.arguments.find("max_order")) {
    reader.take(question.max_order.emplace(), expect_count(scope, evaluate(scope, *expr), 1,
                                                           limits::elements, "the highest order"));
  }
  read_table_limits(scope, reader);
  reader.read_event();
  return reader.answer();
}

void report_nothing_to_count(const Scope& scope, const syntax::Name& name) {
  const Context& context = scope.context;
  if (context.incomplete) return;
  std::vector<std::string_view> names = keys_of(context.labels);
  for (const Instance& instance : context.instances) {
    for (const auto& [task, duty] : instance.tasks) names.push_back(task);
  }
  std::string cure = suggestion(name.text, names, "name a task, or the label of a `count` action");
  for (const Policy& policy : context.workspace.catalogue.policies()) {
    if (!mentions(policy, name.text)) continue;
    cure = fmt::format("it is in the policy `{0}`; apply that with `under {0}` or `--under {0}`",
                       policy.syntax->name.text);
    break;
  }
  scope.report(codes::unknown_name, name.span,
               fmt::format("this model has no task or label `{}`", name.text), cure);
}

/// A bare name counts over all instances. It counts 0 if only a rival policy has it.
void read_counted(const Scope& scope, const syntax::Name& name, ir::Question& question) {
  Context& context = scope.context;
  for (const Instance& instance : context.instances) {
    const auto [first, last] = instance.tasks.equal_range(name.text);
    for (auto at = first; at != last; ++at) question.tasks.push_back(at->second.id);
  }
  std::ranges::sort(question.tasks);
  const bool is_label = context.labels.contains(name.text);
  if (is_label && !question.tasks.empty()) {
    scope.report(codes::ambiguous_count, name.span,
                 fmt::format("`{}` is both a task and a label", name.text), "rename one of them");
  }
  question.labels = transition_labels(context, name.text);
  if (!question.labels.empty() && (is_label || !question.tasks.empty())) {
    scope.report(codes::ambiguous_count, name.span,
                 fmt::format("`{}` is both a transition and a task or label", name.text),
                 "rename one of them");
  }
  if (!question.tasks.empty() || !question.labels.empty()) return;
  const auto has_it = [&name](const Policy* rival) { return mentions(*rival, name.text); };
  if (is_label || std::ranges::any_of(context.job.rivals, has_it)) {
    question.labels.push_back(label_of(context, name.text));
  } else {
    report_nothing_to_count(scope, name);
  }
}

Value expected_times(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::Times, {"label", "within"});
  reader.arguments.require({"label"});
  reader.read_times("within");
  const syntax::Expr* counted = reader.arguments.find("label");
  if (counted == nullptr) return Poison{};
  if (const auto* name = counted->as<syntax::Name>()) {
    read_counted(site.scope, *name, reader.question);
  } else {
    reader.question.tasks = find_tasks(site.scope, *counted, Dropped::Refuse);
  }
  if (reader.question.tasks.empty() && reader.question.labels.empty()) return Poison{};
  return reader.answer();
}

Value posterior(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::Unavailability, {"at", "of"}, 0);
  ir::Question& question = reader.question;
  reader.read_times("at");
  question.event = site.scope.model().top;
  reader.take(question.suspects, suspects_for(site.scope, question, reader.arguments.find("of")));
  return reader.answer();
}

Value sequences(const CallSite& site) {
  QuestionReader reader(site, QuestionKind::Sequences,
                        {"event", "within", "min_probability", "rows"});
  reader.take(reader.question.times.emplace_back(),
              expect_constant(site.scope, reader.arguments.value("within"), dimensions::time,
                              Sign::NotNegative, "this time"));
  read_table_limits(site.scope, reader);
  reader.read_event();
  return reader.answer();
}

/// The arguments of a measure see the model, and no other measures.
template <Value (*ask)(const CallSite&)>
Value as_measure(const CallSite& site) {
  if (!site.scope.in_formula) {
    return site.scope.report(codes::misplaced, site.span,
                             fmt::format("the measure `{}` has no value here", site.name()),
                             "use it in a study's `measure` or `require`, outside other measures");
  }
  Scope inside = site.scope;
  inside.in_formula = false;
  return ask({inside, site.call, site.span});
}

}  // namespace

std::span<const Function> measure_functions() {
  static constexpr auto functions = std::to_array<Function>({
      {"unreliability", as_measure<over_time<QuestionKind::Unreliability>>},
      {"reliability", as_measure<over_time<QuestionKind::Unreliability>>},
      {"unavailability", as_measure<unavailability>},
      {"availability", as_measure<unavailability>},
      {"density", as_measure<density>},
      {"mttf", as_measure<mean_time_to_failure>},
      {"time_to", as_measure<time_to_level>},
      {"failures", as_measure<over_time<QuestionKind::Failures>>},
      {"causes", as_measure<over_time<QuestionKind::Causes>>},
      {"times", as_measure<expected_times>},
      {"cost", as_measure<expected_cost>},
      {"cut_sets", as_measure<cut_sets>},
      {"importance", as_measure<over_time<QuestionKind::Importance>>},
      {"sequences", as_measure<sequences>},
      {"posterior", as_measure<posterior>},
  });
  return functions;
}

}  // namespace ftm::frontend
