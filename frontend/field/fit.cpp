#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/field/condition.h"
#include "frontend/field/log.h"
#include "frontend/source/codes/field.h"
#include "frontend/source/suggest.h"
#include "frontend/uncertain/uncertain.h"

namespace ftm::frontend::field {
namespace {

/// In this order in a request, whatever the order in the model.
constexpr auto fitted_laws =
    std::to_array<std::string_view>({"exponential", "weibull", "lognormal", "erlang", "gamma"});

class FitReader {
 public:
  explicit FitReader(const CallSite& site)
      : scope_(site.scope),
        arguments_(site, {"law", "from", "code", "since", "until", "shape"}, 2) {
    request_.span = site.span;
  }

  /// Nothing after an error, and if a value is unknown.
  std::optional<FitRequest> read() {
    arguments_.require({"law", "from"});
    if (!arguments_.fit()) return std::nullopt;
    read_laws(*arguments_.find("law"));
    read_shape();
    const std::shared_ptr<const Log> log = log_in(arguments_.value("from"));
    if (const syntax::Expr* code = arguments_.find("code")) request_.codes = codes_in(*code);
    if (arguments_.find("since") != nullptr)
      request_.maintenance = log_in(arguments_.value("since"));
    read_kind(log);
    if (known_ && !(request_.codes.empty() && request_.until_codes.empty())) {
      known_ = expect_log(scope_, arguments_.value("from"), {"code"}) != nullptr;
    }
    if (known_ && request_.alarms) check_lines(*request_.alarms);
    if (!known_) return std::nullopt;
    request_.name = statement_name(scope_, request_.span);
    return std::move(request_);
  }

 private:
  void refuse(ir::Span span, std::string message, std::string cure) {
    known_ = false;
    scope_.report(codes::bad_fit, span, std::move(message), std::move(cure));
  }

  std::shared_ptr<const Log> log_in(const Operand& operand) {
    std::shared_ptr<const Log> log = expect_log(scope_, operand, {"unit", "time"});
    known_ = known_ && log;
    return log;
  }

  std::vector<Phrase> codes_in(const syntax::Expr& expr) {
    std::optional<std::vector<Phrase>> found = read_texts(scope_, expr);
    known_ = known_ && found;
    return found.value_or(std::vector<Phrase>());
  }

  void read_laws(const syntax::Expr& expr) {
    const auto* list = expr.as<syntax::List>();
    std::vector<std::string_view> names;
    for (const syntax::Expr& item : list != nullptr && !list->items.empty()
                                        ? std::span<const syntax::Expr>(list->items)
                                        : std::span(&expr, 1)) {
      const auto* name = item.as<syntax::Name>();
      names.push_back(name != nullptr ? std::string_view(name->text) : "");
      if (names.back() == "best" || std::ranges::count(fitted_laws, names.back()) > 0) continue;
      const std::vector<std::string_view> laws(fitted_laws.begin(), fitted_laws.end());
      refuse(item.span, "expected the name of a law to fit",
             suggestion(names.back(), laws,
                        fmt::format("write {}; or a list, or `best`, to choose by AIC",
                                    quoted_list(laws))));
    }
    for (const std::string_view law : fitted_laws) {
      if (std::ranges::count(names, law) + std::ranges::count(names, "best") > 0) {
        request_.laws.emplace_back(law);
      }
    }
  }

  void read_shape() {
    if (arguments_.find("shape") == nullptr) return;
    const Operand shape = arguments_.value("shape");
    request_.shape = expect_moderate(scope_, shape, dimensions::plain, Sign::Positive, "a shape");
    known_ = known_ && request_.shape;
    if (!known_) return;
    if (request_.laws.size() > 1 || request_.laws[0] == "exponential") {
      refuse(shape.span, "`shape` is for one law that has a shape",
             "name that law, or remove this");
    } else if (request_.laws[0] == "erlang") {
      known_ = expect_count(scope_, shape, 1, 1000, "the number of stages").has_value();
    }
  }

  void read_kind(const std::shared_ptr<const Log>& log) {
    const syntax::Expr* until = arguments_.find("until");
    const bool has_since = arguments_.find("since") != nullptr;
    const auto* word = until != nullptr ? until->as<syntax::Name>() : nullptr;
    if (word != nullptr && word->text == "end" && !is_declared(scope_, "end")) {
      request_.kind = FitRequest::Kind::Repair;
      request_.maintenance = log;
      known_ = known_ && expect_log(scope_, arguments_.value("from"), {"end"});
      if (has_since) refuse(until->span, "work lasts from its own `time`", "remove `since:`");
      return;
    }
    if (until != nullptr) {
      request_.kind = FitRequest::Kind::Delay;
      request_.alarms = log;
      read_until(*until, has_since);
      if (known_ && log == request_.maintenance) {
        refuse(until->span, "a delay runs from an alarm, and this log is the maintenance",
               "name a log of alarms first, or write `since:` for the time between failures");
      }
    } else if (has_since) {
      const bool is_own = log == request_.maintenance;
      request_.kind = is_own ? FitRequest::Kind::Failure : FitRequest::Kind::FirstAlarm;
      if (!is_own) request_.alarms = log;
    } else {
      refuse(request_.span, "this fit does not say when its times start",
             "add `since: LOG`, with the log of the maintenance that renews a unit");
    }
  }

  void read_until(const syntax::Expr& until, bool has_since) {
    const auto* word = until.as<syntax::Name>();
    const bool is_bare = word != nullptr && !is_declared(scope_, word->text);
    const Operand end = is_bare && has_since ? Operand{Text{}} : evaluate(scope_, until);
    if (end.value.as<LogRef>() != nullptr || end.value.is_poison()) {
      const std::shared_ptr<const Log> since = std::exchange(request_.maintenance, log_in(end));
      if (known_ && has_since && since != request_.maintenance) {
        refuse(until.span, "one log of maintenance both starts and ends a window",
               "remove `since:`");
      }
      return;
    }
    request_.until_codes = codes_in(until);
    if (!has_since || arguments_.find("code") == nullptr) {
      refuse(until.span, "a delay between two alarms needs `code:` and `since:`",
             "write as in `code: \"warm\", until: \"hot\", since: repairs`");
    }
  }

  /// What only a log of maintenance has would be ignored in one of alarms.
  void check_lines(const Log& alarms) {
    const bool has_start =
        alarms.texts.contains("in_service") || alarms.amounts.contains("in_service");
    if (!has_start && !alarms.corrective) return;
    refuse(arguments_.find("from")->span,
           fmt::format("`{}` is read for its alarms here, but has {}", alarms.name.text,
                       has_start ? "`in_service`" : "corrective work"),
           fmt::format("move that line to `{}`, or choose rows with `keep when`",
                       request_.maintenance->name.text));
  }

  const Scope& scope_;
  Arguments arguments_;
  FitRequest request_;
  bool known_ = true;
};

bool has_line(const syntax::Log& log, std::string_view word) {
  return std::ranges::any_of(log.lines, [word](const syntax::LogLine& line) {
    const auto* entry = line.as<syntax::LogEntry>();
    return entry != nullptr && entry->word.text == word;
  });
}

/// The logs with the role `train`, in any file. They tell which records name a whole train.
std::vector<std::shared_ptr<const Log>> logs_of_trains(const Scope& scope) {
  std::vector<std::shared_ptr<const Log>> logs;
  if (provider_for(scope) == nullptr) return logs;
  std::vector<const Module*> modules{&scope.context.workspace.main};
  for (std::size_t i = 0; i < modules.size(); ++i) {
    for (const auto& [name, symbol] : modules[i]->symbols(Space::Value)) {
      for (const Module* other : {symbol.home, symbol.imported}) {
        if (other != nullptr && std::ranges::count(modules, other) == 0) modules.push_back(other);
      }
      const auto* log = symbol.declaration->as<syntax::Log>();
      if (log == nullptr || !has_line(*log, "train")) continue;
      const Value value = value_of_log(scope.context, symbol);
      if (const auto* found = value.as<LogRef>()) logs.push_back(found->log);
    }
  }
  return logs;
}

}  // namespace

Value evaluate_fit(const CallSite& site) {
  constexpr double once_a_year = 1.0 / 8760;
  LawValue::Stretch stretch{.law = {ir::Exponential{once_a_year}}};
  std::shared_ptr<const Fit> fit;
  if (std::optional<FitRequest> request = FitReader(site).read()) {
    stretch.request = std::make_shared<const FitRequest>(std::move(*request));
    std::vector<Diagnostic> found;
    const std::vector<std::shared_ptr<const Log>> trains = logs_of_trains(site.scope);
    if (Provider* provider = provider_for(site.scope)) {
      for (const std::shared_ptr<const Log>& log : trains) provider->declare(log);
      fit = provider->fit(*stretch.request, found);
    }
    for (Diagnostic& diagnostic : found) site.scope.report(std::move(diagnostic));
  }
  if (fit) stretch.law = drawn_fit(site.scope, *stretch.request, *fit);
  return LawValue{
      .stretches = std::make_shared<const std::vector<LawValue::Stretch>>(1, std::move(stretch)),
      .vague = fit == nullptr,
      .fit = fit};
}

}  // namespace ftm::frontend::field
