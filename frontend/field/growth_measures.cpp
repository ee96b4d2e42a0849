#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/expect.h"
#include "frontend/field/calls.h"
#include "frontend/field/growth.h"
#include "frontend/source/codes/estimates.h"
#include "frontend/source/codes/model.h"

namespace ftm::frontend::field {
namespace {

/// Each point takes a walk round the region of confidence.
constexpr std::size_t most_growth_points = 10'000;

std::string day_text(double day) {
  if (!(day < 100'000)) return "never";
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(day))))};
  return fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

/// One call of a measure of a growth curve.
class GrowthQuestion {
 public:
  GrowthQuestion(const CallSite& site, std::initializer_list<std::string_view> parameters)
      : site_(site), scope_(site.scope), arguments_(site, parameters, 1) {
    scope_.in_formula = false;
    const Operand given = arguments_.value("curve");
    if (const auto* found = given.value.as<GrowthRef>()) {
      curve_ = found->curve;
    } else {
      wrong_kind(scope_, given, "a growth curve",
                 "declare `const NAME = growth(LOG)`, and name it");
    }
    if (site.scope.in_formula) return;
    curve_ = nullptr;
    scope_.report(codes::misplaced, site.span,
                  fmt::format("the measure `{}` has no value here", site.name()),
                  "use it in a study's `measure` or `require`, outside other measures");
  }

  /// `power` is 1 for the intensity, and -1 for the mean between failures.
  Value intensity(int power) {
    const std::string_view where = arguments_.either("at", "within");
    if (!curve_ || !read_points(where)) return Poison{};
    for (const double x : exposures_) {
      add([&](const PowerLaw& law) {
        return std::pow(law.intensity(x, where == "within"), power);
      });
    }
    return answer(product({}, exposure(), -power));
  }

  Value failures() {
    if (!curve_ || !read_points("within")) return Poison{};
    for (const double x : exposures_) add([x](const PowerLaw& law) { return law.expected(x); });
    return answer({});
  }

  Value growth_rate() {
    if (!curve_) return Poison{};
    add([](const PowerLaw& law) { return 1 - law.beta; });
    return answer({});
  }

  Value until_target(bool in_time) {
    if (!curve_ || !has_exposure_for(in_time)) return Poison{};
    const std::string_view mean = curve_->request.in_distance() ? "mdbf" : "mtbf";
    const std::string_view kind = arguments_.either(mean, "intensity");
    const int power = kind == mean ? -1 : 1;
    const auto target =
        expect_moderate(scope_, arguments_.value(kind), product({}, exposure(), -power),
                        Sign::Positive, "a target");
    const std::optional<bool> cumulative = read_cumulative();
    if (!target || !cumulative) return Poison{};
    const Estimate reach = add([&](const PowerLaw& law) {
      return law.exposure_to(std::pow(*target, power), *cumulative);
    });
    exposures_ = {reach.value};
    if (const std::optional<Mileage>& mileage = curve_->mileage; mileage && curve_->growth) {
      const Estimate hours{mileage->hours_until(reach.value), mileage->hours_until(reach.low),
                           mileage->hours_until(reach.high)};
      if (mileage->first_day && std::isfinite(reach.low)) note_dates(hours, *mileage->first_day);
      if (in_time) estimates_ = {hours};
    }
    return answer(in_time ? dimensions::time : dimensions::distance);
  }

 private:
  Dimension exposure() const {
    return curve_->request.in_distance() ? dimensions::distance : dimensions::time;
  }

  bool refuse(ir::Span span, std::string message, std::string cure) const {
    scope_.report(codes::bad_growth, span, std::move(message), std::move(cure));
    return false;
  }

  bool has_mileage(ir::Span span) const {
    return curve_->mileage ||
           refuse(
               span,
               fmt::format("`{}` goes by distance, and nothing says how fast that grows",
                           curve_->request.name),
               "add to its `growth(...)` the whole fleet's, as in `mileage: 200_000 km / month`");
  }

  bool has_exposure_for(bool in_time) const {
    const bool in_distance = curve_->request.in_distance();
    const char* const wrong_mean = in_distance ? "mtbf" : "mdbf";
    if (arguments_.find(wrong_mean) != nullptr || (!in_distance && !in_time)) return refuse_kind();
    return !in_distance || !in_time || has_mileage(site_.span);
  }

  bool refuse_kind() const {
    const bool in_distance = curve_->request.in_distance();
    return refuse(
        site_.span,
        fmt::format("`{}` goes by {}", curve_->request.name, in_distance ? "distance" : "hours"),
        in_distance ? "use `mdbf`" : "use `mtbf` and `time_to`");
  }

  std::optional<bool> read_cumulative() {
    if (arguments_.find("cumulative") == nullptr) return false;
    const Operand given = arguments_.value("cumulative");
    const auto* event = given.value.as<Event>();
    if (event != nullptr && (event->expr == ir::always || event->expr == ir::never)) {
      return event->expr == ir::always;
    }
    wrong_kind(scope_, given, "`true` or `false`");
    return std::nullopt;
  }

  /// The hours from the start of the mileage to a date.
  std::optional<double> hours_to_date(const Operand& point) const {
    const std::optional<double> day = expect_day(scope_, point);
    if (!day) return std::nullopt;
    if (!curve_->mileage || !curve_->mileage->first_day) {
      refuse(point.span, fmt::format("`{}` has no calendar", curve_->request.name),
             R"(give its `growth(...)` a `mileage:` and a `start: "2025-01-01"`)");
      return std::nullopt;
    }
    return 24 * (*day - *curve_->mileage->first_day);
  }

  bool read_point(const Operand& point, ir::Axis& axis) {
    const auto* quantity = point.value.as<Quantity>();
    const bool is_date = point.value.as<Text>() != nullptr;
    const bool in_time =
        is_date || (quantity != nullptr && quantity->dimension.matches(dimensions::time));
    const Dimension given = in_time ? dimensions::time : exposure();
    const std::optional<double> value =
        is_date ? hours_to_date(point)
                : expect_moderate(scope_, point, given, Sign::Positive, "this");
    const bool by_mileage = in_time && curve_->request.in_distance();
    if (!value || (by_mileage && !has_mileage(point.span))) return false;
    if (!axis.points.empty() && axis.dimension != to_ir(given)) {
      return refuse(point.span, "these points mix times and distances", "give them all alike");
    }
    exposures_.push_back(by_mileage ? curve_->mileage->exposure_after(*value) : *value);
    axis.points.push_back(*value);
    axis.dimension = to_ir(given);
    return exposures_.back() > 0 ||
           refuse(point.span, "the fleet has not run by then", "ask about a later time");
  }

  bool read_points(std::string_view name) {
    if (site_.name() == (curve_->request.in_distance() ? "mtbf" : "mdbf")) return refuse_kind();
    const Operand given = arguments_.value(name);
    Flattened points;
    points.add(given);
    if (points.items.empty() || points.items.size() > most_growth_points) {
      return refuse(given.span,
                    fmt::format("a growth curve is read at 1 to {} points", most_growth_points),
                    "change the list or its step");
    }
    ir::Axis axis;
    for (const Operand& point : points.items) {
      if (!read_point(point, axis)) return false;
    }
    if (given.value.as<ListValue>() != nullptr) {
      axis_ = &scope_.context.axes.emplace_back(std::move(axis));
    }
    return true;
  }

  /// Undefined where the data is not read.
  Estimate add(const std::function<double(const PowerLaw&)>& quantity) {
    if (!curve_->growth) return estimates_.emplace_back(Estimate{NAN, -ir::forever, ir::forever});
    if (!region_) region_.emplace(*curve_->growth, curve_->factor);
    return estimates_.emplace_back(region_->of(quantity));
  }

  void note_dates(const Estimate& hours, double first_day) {
    const auto date = [first_day](double after) { return day_text(first_day + after / 24); };
    notes_.push_back(fmt::format("`{}` meets this target: {} (95%: {} to {})", curve_->request.name,
                                 date(hours.value), date(hours.low), date(hours.high)));
  }

  void note_doubts(const Growth& growth) {
    const auto is_beyond = [&](double x) {
      return x > growth.end * (1 + 1e-9) && std::isfinite(x);
    };
    if (std::ranges::any_of(exposures_, is_beyond)) {
      notes_.push_back(fmt::format(
          "`{}` was observed for {:.0f} {}; beyond that, its growth is taken "
          "to go on",
          curve_->request.name, growth.end, curve_->request.in_distance() ? "km" : "h"));
    }
    if (!curve_->request.end && !curve_->request.log->roles.contains("failures")) {
      notes_.push_back(fmt::format("`{}` has no `end:`, so observation stops at its last failure",
                                   curve_->request.name));
    }
    if (growth.p_value.value_or(1) < 0.05) {
      notes_.push_back(
          fmt::format("the data of `{}` does not follow one power law (p = {:.2g}), so "
                      "the bounds are too narrow",
                      curve_->request.name, *growth.p_value));
    }
  }

  Value answer(const Dimension& dimension) {
    if (!arguments_.fit() || scope_.context.cells.is_waiting()) return Poison{};
    if (curve_->growth) note_doubts(*curve_->growth);
    ir::Finding finding{.method = curve_->request.is_duane ? "duane" : "crow-amsaa",
                        .span = site_.span,
                        .notes = std::move(notes_)};
    for (const auto& [value, low, high] : estimates_) {
      finding.values.push_back(value);
      finding.lows.push_back(low);
      finding.highs.push_back(high);
    }
    ir::Scenario& scenario = scope_.context.scenario;
    const auto index = static_cast<ir::QuestionId>(scenario.findings.size());
    scenario.findings.push_back(std::move(finding));
    return Quantity{
        .stage = Quantity::Stage::Answer,
        .dimension = dimension,
        .expr = scenario.formulas.leaf(ir::Op::Answer, ir::answer_id(ir::findings_source, index)),
        .axis = axis_};
  }

  const CallSite& site_;
  Scope scope_;
  Arguments arguments_;
  /// Null after an error.
  std::shared_ptr<const GrowthCurve> curve_;
  std::optional<GrowthRegion> region_;
  std::vector<double> exposures_;
  const ir::Axis* axis_ = nullptr;
  std::vector<Estimate> estimates_;
  std::vector<std::string> notes_;
};

/// A call of `growth`, or the name of a constant that is one.
bool is_written_as_growth(const Scope& scope, const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  const Symbol* symbol = name != nullptr ? scope.module->find(Space::Value, name->text) : nullptr;
  const auto* constant = symbol != nullptr ? symbol->declaration->as<syntax::Constant>() : nullptr;
  const auto* call = (constant != nullptr ? constant->value : expr).as<syntax::Call>();
  return call != nullptr && call->callee.text == "growth";
}

template <int power>
Value growth_intensity(const CallSite& site) {
  return GrowthQuestion(site, {"curve", "at", "within"}).intensity(power);
}

Value growth_rate(const CallSite& site) { return GrowthQuestion(site, {"curve"}).growth_rate(); }

Value growth_target(const CallSite& site) {
  return GrowthQuestion(site, {"curve", "mdbf", "mtbf", "intensity", "cumulative"})
      .until_target(site.name() == "time_to");
}

}  // namespace

std::span<const Function> growth_functions() {
  static constexpr auto functions = std::to_array<Function>({
      {"growth", evaluate_growth},
      {"intensity", growth_intensity<1>},
      {"mdbf", growth_intensity<-1>},
      {"mtbf", growth_intensity<-1>},
      {"growth_rate", growth_rate},
      {"distance_to", growth_target},
      {"fleet", evaluate_fleet},
  });
  return functions;
}

std::optional<Value> as_growth_measure(const CallSite& site) {
  const std::vector<syntax::Argument>& arguments = site.call.arguments;
  if ((site.name() != "failures" && site.name() != "time_to") || arguments.empty() ||
      arguments.front().name) {
    return std::nullopt;
  }
  const syntax::Expr& first = arguments.front().value;
  if (first.as<syntax::Call>() != nullptr && !is_written_as_growth(site.scope, first))
    return std::nullopt;
  // The argument of a measure sees the model, and no other measures.
  Scope inside = site.scope;
  inside.in_formula = false;
  const Value value = evaluate(inside, first).value;
  // Its other arguments must not be blamed as those of an event's measure.
  if (value.is_poison() &&
      (site.scope.context.cells.is_waiting() || is_written_as_growth(site.scope, first))) {
    return Poison{};
  }
  if (value.as<GrowthRef>() == nullptr) return std::nullopt;
  if (site.name() == "time_to") return growth_target(site);
  return GrowthQuestion(site, {"curve", "within"}).failures();
}

}  // namespace ftm::frontend::field
