#include "frontend/field/log.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include <fmt/core.h>

#include "frontend/elaborate/expect.h"
#include "frontend/field/condition.h"
#include "frontend/source/codes/field.h"
#include "frontend/source/suggest.h"

namespace ftm::frontend::field {
namespace {

struct LogWord {
  enum class Kind { Role, Rows, Texts, Choice, Length, Offset, Moment, Period };

  std::string_view word;
  Kind kind;
  std::string_view example;
  /// The most values that it takes.
  std::size_t most = 1;
  std::array<std::string_view, 3> choices{};
};

constexpr auto log_words = std::to_array<LogWord>({
    {"unit", LogWord::Kind::Role, "unit = coach", 8},
    {"time", LogWord::Kind::Role, "time = date, clock", 2},
    {"end", LogWord::Kind::Role, "end = closed", 2},
    {"code", LogWord::Kind::Role, "code = system, number", 8},
    {"train", LogWord::Kind::Role, "train = sheet()"},
    {"position", LogWord::Kind::Role, "position = place"},
    {"type", LogWord::Kind::Role, "type = class"},
    {"failures", LogWord::Kind::Role, "failures = count"},
    {"distance", LogWord::Kind::Role, "distance = km"},
    {"total_distance", LogWord::Kind::Role, "total_distance = km"},
    {"hours", LogWord::Kind::Role, "hours = powered"},
    {"total_hours", LogWord::Kind::Role, "total_hours = powered"},

    {"keep", LogWord::Kind::Rows, R"(keep when state == "ON")"},
    {"drop", LogWord::Kind::Rows, "drop when depot == 1"},
    {"corrective", LogWord::Kind::Rows, R"(corrective when kind == "T1")"},
    {"preventive", LogWord::Kind::Rows, R"(preventive when kind == "planned")"},
    {"sheets", LogWord::Kind::Texts, R"(sheets = "TSR *")", 1000},
    {"merge_within", LogWord::Kind::Length, "merge_within = 2 s"},
    {"offset", LogWord::Kind::Offset, R"(offset = -1 h when board == "B")"},
    {"period", LogWord::Kind::Period, R"(period = "2021-01-01" .. "2023-12-31")", 1, {"each_unit"}},
    {"in_service", LogWord::Kind::Moment, R"(in_service = "2021-01-01")"},
    {"zone", LogWord::Kind::Texts, R"(zone = "Europe/Rome")"},
    {"dates",
     LogWord::Kind::Choice,
     "dates = day_first",
     1,
     {"day_first", "month_first", "year_first"}},
    {"decimal", LogWord::Kind::Choice, "decimal = comma", 1, {"comma", "point"}},
    {"time_unit", LogWord::Kind::Length, "time_unit = h"},
});

/// A century, in hours.
constexpr double longest_shift = 876'000;

class LogReader {
 public:
  explicit LogReader(const Scope& scope) : scope_(scope) {}

  Value read(const syntax::Log& text) {
    log_.name = {text.name.text, text.name.span};
    const std::string& path = scope_.context.workspace.sources.path(text.name.span.file);
    log_.folder = std::filesystem::path(path).parent_path().string();
    add_texts(text.files, log_.files);
    for (const syntax::LogLine& line : text.lines) {
      const auto* entry = line.as<syntax::LogEntry>();
      const LogWord* word = entry != nullptr ? word_of(*entry, line.span) : nullptr;
      if (word != nullptr) add(*word, *entry);
      known_ = known_ && word != nullptr;
    }
    check_time_unit();
    if (!known_) return Poison{};
    const auto log = std::make_shared<const Log>(std::move(log_));
    if (Provider* provider = provider_for(scope_)) provider->declare(log);
    return LogRef{log};
  }

 private:
  void refuse(ir::Span span, std::string message, std::string cure) {
    known_ = false;
    scope_.report(codes::bad_log_line, span, std::move(message), std::move(cure));
  }

  /// Null unless the line has the shape that its word calls for.
  const LogWord* word_of(const syntax::LogEntry& entry, ir::Span span) {
    const std::string& name = entry.word.text;
    const auto* word = std::ranges::find(log_words, name, &LogWord::word);
    if (word == log_words.end()) {
      std::vector<std::string_view> words;
      words.reserve(log_words.size());
      for (const LogWord& other : log_words) words.push_back(other.word);
      refuse(entry.word.span, fmt::format("a log has no line `{}`", name),
             suggestion(name, words, "its lines start with " + quoted_list(words)));
      return nullptr;
    }
    const bool is_rule = word->kind == LogWord::Kind::Rows;
    const bool is_offset = word->kind == LogWord::Kind::Offset;
    if (entry.values.empty() != is_rule || (entry.when && !is_rule && !is_offset) ||
        entry.values.size() > word->most) {
      refuse(span, fmt::format("`{}` is not written like this", name),
             fmt::format("write as in `{}`", word->example));
      return nullptr;
    }
    if (is_offset || name == "keep" || name == "drop") return word;
    const auto [first, is_new] = seen_.emplace(is_rule ? "corrective" : word->word, span);
    if (is_new) return word;
    scope_.report(Diagnostic(codes::bad_log_line, entry.word.span,
                             is_rule ? "the log already says which work is corrective"
                                     : fmt::format("`{}` is given twice", name))
                      .also(first->second, "first given here")
                      .cured("keep one of the two lines"));
    return nullptr;
  }

  void add(const LogWord& word, const syntax::LogEntry& entry) {
    const std::string& name = entry.word.text;
    if (word.kind == LogWord::Kind::Rows) return add_rule(name, condition(*entry.when));
    const syntax::Expr& value = entry.values.front();
    switch (word.kind) {
      case LogWord::Kind::Role:
        for (const syntax::Expr& expr : entry.values) {
          log_.roles[name].push_back(known(read_column(scope_, expr)));
        }
        return;
      case LogWord::Kind::Texts: return add_texts(entry.values, log_.texts[name]);
      case LogWord::Kind::Length:
        log_.amounts[name] = hours(evaluate(scope_, value),
                                   name == "time_unit" ? Sign::Positive : Sign::NotNegative);
        return;
      case LogWord::Kind::Offset:
        return log_.offsets.push_back({hours(evaluate(scope_, value), Sign::Any),
                                       entry.when ? condition(*entry.when) : Condition{}});
      case LogWord::Kind::Moment: return add_moment(name, value);
      default: return add_choice(word, value);
    }
  }

  template <class Result>
  Result known(std::optional<Result> result) {
    known_ = known_ && result;
    return result ? std::move(*result) : Result{};
  }

  Condition condition(const syntax::Expr& expr) { return known(read_condition(scope_, expr)); }

  double hours(const Operand& operand, Sign sign) {
    const double value =
        known(expect_constant(scope_, operand, dimensions::time, sign, "this time"));
    if (std::abs(value) <= longest_shift) return value;
    refuse(operand.span, "this is more than 100 years", "check its unit");
    return 0;
  }

  void add_texts(const std::vector<syntax::Expr>& exprs, std::vector<Phrase>& phrases) {
    for (const syntax::Expr& expr : exprs) {
      for (Phrase& phrase : known(read_texts(scope_, expr))) phrases.push_back(std::move(phrase));
    }
  }

  void add_rule(const std::string& name, Condition test) {
    if (name == "drop" || name == "preventive") test = {Condition::Kind::Not, {std::move(test)}};
    if (name == "keep" || name == "drop") {
      log_.keep.operands.push_back(std::move(test));
    } else {
      log_.corrective = std::move(test);
    }
  }

  /// A date or, in a log with a `time_unit`, a time.
  void add_moment(const std::string& name, const syntax::Expr& expr) {
    const Operand operand = evaluate(scope_, expr);
    const auto* quantity = operand.value.as<Quantity>();
    if (quantity != nullptr && !quantity->dimension.is_plain()) {
      log_.amounts[name] = hours(operand, Sign::Any);
      counted_time_ = expr.span;
      return;
    }
    const auto* text = operand.value.as<Text>();
    const Phrase date{text != nullptr ? *text->text : "", expr.span};
    known_ = !operand.value.is_poison() && check_date(scope_, date) && known_;
    log_.texts[name] = {date};
  }

  void add_choice(const LogWord& word, const syntax::Expr& expr) {
    const auto* range = expr.as<syntax::Range>();
    if (word.kind == LogWord::Kind::Period && range != nullptr && !range->step) {
      add_moment("period_from", *range->from);
      return add_moment("period_to", *range->to);
    }
    std::vector<std::string_view> choices(word.choices.begin(), word.choices.end());
    std::erase(choices, "");
    const auto* name = expr.as<syntax::Name>();
    if (name != nullptr && std::ranges::count(choices, name->text) > 0) {
      log_.texts[std::string(word.word)] = {{name->text, expr.span}};
      return;
    }
    refuse(expr.span,
           fmt::format("expected {}{}", word.kind == LogWord::Kind::Period ? "two dates or " : "",
                       quoted_list(choices)),
           fmt::format("write as in `{}`", word.example));
  }

  void check_time_unit() {
    if (!counted_time_ || seen_.contains("time_unit")) return;
    refuse(*counted_time_, "the times of this log are dates",
           R"(write a date such as `"2021-03-04"`, or add a line such as `time_unit = h`)");
  }

  const Scope& scope_;
  Log log_;
  bool known_ = true;
  std::map<std::string_view, ir::Span> seen_;
  std::optional<ir::Span> counted_time_;
};

bool encloses(ir::Span outer, ir::Span inner) {
  return outer.file == inner.file && outer.begin <= inner.begin && inner.end <= outer.end;
}

}  // namespace

Value value_of_log(Context& context, const Symbol& symbol) {
  const auto [cell, is_new] = context.constants.try_emplace(symbol.declaration);
  if (is_new) {
    const auto* log = symbol.declaration->as<syntax::Log>();
    const Scope scope{context, symbol.home};
    cell->second = context.cells.reserve(1);
    context.cells.define(cell->second, {log->name.text, symbol.span},
                         [scope, log] { return LogReader(scope).read(*log); });
  }
  return context.cells.read(cell->second);
}

std::shared_ptr<const Log> expect_log(const Scope& scope, const Operand& operand,
                                      std::initializer_list<std::string_view> roles) {
  const auto* found = operand.value.as<LogRef>();
  if (found == nullptr) {
    wrong_kind(scope, operand, "a log",
               "declare `log NAME from \"FILE\" { ... }`, and use its name");
    return nullptr;
  }
  for (const std::string_view role : roles) {
    if (found->log->roles.contains(role)) continue;
    const Phrase& name = found->log->name;
    scope.report(Diagnostic(codes::bad_log_line, operand.span,
                            fmt::format("the log `{}` has no `{}`", name.text, role))
                     .also(name.span, "it is declared here")
                     .cured(fmt::format("add the line `{} = COLUMN` to it", role)));
    return nullptr;
  }
  return found->log;
}

Provider* provider_for(const Scope& scope) {
  Provider* provider = scope.context.workspace.field;
  if (provider == nullptr || scope.context.cells.is_waiting()) return nullptr;
  return !scope.context.job.errors_only || provider->wants_all() ? provider : nullptr;
}

std::string statement_name(const Scope& scope, ir::Span span) {
  if (scope.instance != nullptr) {
    const ComponentType& type = *scope.instance->type;
    for (const syntax::Member& member : type.syntax->members) {
      const syntax::Name* name = value_name(member) ? value_name(member) : duty_name(member);
      if (name != nullptr && encloses(member.span, span)) return type.name() + "." + name->text;
    }
    return type.name();
  }
  for (const syntax::Declaration& declaration : scope.module->file.declarations) {
    const auto* constant = declaration.as<syntax::Constant>();
    if (constant != nullptr && encloses(declaration.span, span)) return constant->name.text;
  }
  return "fit";
}

}  // namespace ftm::frontend::field
