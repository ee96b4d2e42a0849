#include <chrono>

#include <fmt/core.h>

#include "frontend/elaborate/expect.h"
#include "frontend/field/calls.h"
#include "frontend/field/growth.h"
#include "frontend/field/log.h"
#include "frontend/source/codes/estimates.h"

namespace ftm::frontend::field {
namespace {

constexpr std::string_view exposure_roles[] = {"distance", "total_distance", "hours",
                                               "total_hours"};

class GrowthReader {
 public:
  explicit GrowthReader(const CallSite& site)
      : scope_(site.scope),
        arguments_(
            site,
            {"from", "method", "counted_in", "end", "speed", "reference_speed", "mileage", "start"},
            1) {
    curve_.request.span = site.span;
  }

  Value read() {
    GrowthRequest& request = curve_.request;
    request.log = expect_log(scope_, arguments_.value("from"), {});
    if (!request.log || !arguments_.fit() || !read_role()) return Poison{};
    request.name = statement_name(scope_, request.span);
    read_method();
    const Dimension exposure = request.in_distance() ? dimensions::distance : dimensions::time;
    request.unit = amount("counted_in", exposure).value_or(1);
    request.end = amount("end", exposure);
    read_speeds();
    std::optional<Mileage> mileage = read_mileage();
    std::optional<double> start;
    if (arguments_.find("start") != nullptr) {
      start = expect_day(scope_, arguments_.value("start"));
      known_ = known_ && start;
    }
    if (!known_) return Poison{};

    std::vector<Diagnostic> found;
    if (Provider* provider = provider_for(scope_)) curve_.growth = provider->growth(request, found);
    for (Diagnostic& diagnostic : found) scope_.report(std::move(diagnostic));
    if (!mileage && curve_.growth) mileage = curve_.growth->mileage;
    // The data that is not read here may hold the fleet's own.
    if (!mileage && !curve_.growth && request.log->roles.contains("time")) mileage = {{}, 1, 0};
    if (mileage && start) mileage->first_day = start;
    if (request.in_distance()) curve_.mileage = std::move(mileage);
    return GrowthRef{std::make_shared<const GrowthCurve>(std::move(curve_))};
  }

 private:
  void refuse(ir::Span span, std::string message, std::string cure) {
    known_ = false;
    scope_.report(codes::bad_growth, span, std::move(message), std::move(cure));
  }

  std::optional<double> amount(std::string_view name, const Dimension& dimension) {
    if (arguments_.find(name) == nullptr) return std::nullopt;
    const Operand given = arguments_.value(name);
    const auto value = expect_moderate(scope_, given, dimension, Sign::Positive, "this");
    known_ = known_ && value;
    return value;
  }

  bool read_role() {
    GrowthRequest& request = curve_.request;
    const Log& log = *request.log;
    const ir::Span span = arguments_.find("from")->span;
    for (const std::string_view role : exposure_roles) {
      if (!log.roles.contains(role)) continue;
      if (!request.role.empty()) {
        refuse(span, fmt::format("`{}` has both `{}` and `{}`", log.name.text, request.role, role),
               "keep one of them");
      }
      request.role = role;
    }
    if (request.role.empty()) {
      refuse(span, fmt::format("`{}` does not say how far the fleet has run", log.name.text),
             "add `distance = COLUMN` for each row's own, or `total_distance = COLUMN`");
    } else if (log.roles.contains("unit") && (request.is_total() || !log.roles.contains("time"))) {
      refuse(span,
             fmt::format("`{}` goes by unit, but growth is that of a whole fleet", log.name.text),
             "give the fleet's totals without `unit`, or each row's own exposure with a `time`");
    } else if (!request.is_total() && !log.roles.contains("failures")) {
      refuse(span,
             fmt::format("`{}` has periods, but does not count their failures", log.name.text),
             fmt::format("add `failures = COLUMN`; if each row is a failure, write `total_{}`",
                         request.role));
    }
    for (const char* name : {"speed", "reference_speed", "mileage", "start"}) {
      if (!known_ || request.in_distance() || arguments_.find(name) == nullptr) continue;
      refuse(arguments_.find(name)->span, fmt::format("`{}` is for a curve over distance", name),
             "remove it, or give the log a `distance`");
    }
    return known_;
  }

  void read_method() {
    const syntax::Expr* expr = arguments_.find("method");
    if (expr == nullptr) return;
    const auto* name = expr->as<syntax::Name>();
    curve_.request.is_duane = name != nullptr && name->text == "duane";
    if (curve_.request.is_duane || (name != nullptr && name->text == "crow_amsaa")) return;
    refuse(expr->span, "expected a model of growth", "write `crow_amsaa` or `duane`");
  }

  void read_speeds() {
    const std::optional<double> own = amount("speed", dimensions::speed);
    const std::optional<double> reference = amount("reference_speed", dimensions::speed);
    if (own && reference) {
      curve_.factor = *own / *reference;
    } else if (known_ && (own || reference)) {
      refuse(curve_.request.span, "a correction for speed needs two speeds",
             fmt::format("add `{}: ...`", own ? "reference_speed" : "speed"));
    }
  }

  /// A distance a month, or a list of each month's of which the last goes on.
  std::optional<Mileage> read_mileage() {
    constexpr double month = 730;
    if (arguments_.find("mileage") == nullptr) return std::nullopt;
    const Operand given = arguments_.value("mileage");
    if (given.value.as<ListValue>() == nullptr) {
      return Mileage{.pace = month * amount("mileage", dimensions::speed).value_or(1)};
    }
    Flattened months;
    months.add(given);
    Mileage mileage;
    for (const Operand& item : months.items) {
      const auto distance = expect_moderate(scope_, item, dimensions::distance, Sign::NotNegative,
                                            "a month's distance");
      known_ = known_ && distance;
      mileage.months.push_back(mileage.pace = distance.value_or(1));
    }
    if (mileage.pace == 0) {
      refuse(given.span, "the fleet does not run on after this list",
             "end it with a distance above 0");
    }
    return mileage;
  }

  const Scope& scope_;
  Arguments arguments_;
  GrowthCurve curve_;
  bool known_ = true;
};

}  // namespace

std::string canonical_text(const GrowthRequest& request) {
  return fmt::format("growth {}\nunit {:.12e}\nend {:.12e}\n{}",
                     request.is_duane ? "duane" : "crow-amsaa", request.unit,
                     request.end.value_or(0), canonical_text(*request.log));
}

Value evaluate_growth(const CallSite& site) { return GrowthReader(site).read(); }

std::optional<double> expect_day(const Scope& scope, const Operand& operand) {
  const auto* text = operand.value.as<Text>();
  if (text == nullptr) {
    wrong_kind(scope, operand, "a date", R"(write it as in `"2027-06-30"`)");
    return std::nullopt;
  }
  const std::string& date = *text->text;
  bool has_form = date.size() == 10;
  for (std::size_t i = 0; has_form && i < date.size(); ++i) {
    has_form = i == 4 || i == 7 ? date[i] == '-' : date[i] >= '0' && date[i] <= '9';
  }
  if (has_form) {
    const auto day =
        std::chrono::year(std::stoi(date)) / std::stoi(date.substr(5)) / std::stoi(date.substr(8));
    if (day.ok()) return static_cast<double>(std::chrono::sys_days(day).time_since_epoch().count());
  }
  scope.report(codes::bad_growth, operand.span, "this is not a date",
               R"(write year, month and day, as in `"2027-06-30"`)");
  return std::nullopt;
}

}  // namespace ftm::frontend::field
