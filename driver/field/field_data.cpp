#include "driver/field/field_data.h"

#include <algorithm>

#include <fmt/core.h>

#include "driver/results.h"
#include "frontend/elaborate/job.h"
#include "frontend/source/codes/field.h"
#include "frontend/source/suggest.h"

namespace ftm::driver {
namespace {

namespace field = frontend::field;
namespace logs = runtime::logs;

logs::Codes texts_of(const std::vector<field::Phrase>& phrases) {
  logs::Codes codes;
  for (const field::Phrase& phrase : phrases) codes.push_back(phrase.text);
  return codes;
}

/// What became of most rows, which is why there is nothing to fit.
std::string main_loss(const field::Log& log, const logs::Ledger& rows) {
  const auto weight = [](const logs::Ledger::Drop& drop) {
    return std::pair(drop.reason != "of another code", drop.rows);
  };
  const auto most = std::ranges::max_element(rows.dropped, {}, weight);
  const std::string start =
      fmt::format("`{}` has {}", log.name.text, logs::counted(rows.read, "row"));
  return most == rows.dropped.end() ? start
                                    : fmt::format("{}; {}: {}", start, most->reason, most->rows);
}

[[noreturn]] void refuse_fit(const Fitted& fitted, const std::string& problem, std::string cure) {
  const field::FitRequest& request = fitted.request;
  throw FieldError{
      frontend::Diagnostic(frontend::codes::cannot_fit, request.span,
                           fmt::format("cannot fit the time {}: {}", describe(request), problem))
          .noted(request.alarms ? main_loss(*request.alarms, fitted.sample->alarm_rows) : "")
          .noted(main_loss(*request.maintenance, fitted.sample->work_rows))
          .cured(std::move(cure))};
}

}  // namespace

FieldData& FieldData::attach(frontend::Program& program, const std::string& model,
                             bool everything) {
  auto data = std::make_unique<FieldData>(program, model, everything);
  FieldData& attached = *data;
  program.use_field_data(std::move(data));
  return attached;
}

FieldData* FieldData::of(const frontend::Program& program) {
  return dynamic_cast<FieldData*>(program.workspace().field);
}

FieldData::FieldData(frontend::Program& program, const std::string& model, bool everything)
    : diagnostics_(program.diagnostics()),
      everything_(everything),
      shelf_(diagnostics_),
      answers_(model, program.sources(), diagnostics_, shelf_) {}

void FieldData::declare(const std::shared_ptr<const field::Log>& log) {
  const auto is_same = [&](const auto& other) { return other->name.span == log->name.span; };
  trains_.declare(log);
  if (everything_ && std::ranges::none_of(logs_, is_same)) logs_.push_back(log);
}

std::shared_ptr<const field::Fit> FieldData::fit(const field::FitRequest& request,
                                                 std::vector<frontend::Diagnostic>& found) {
  const Fitted*& known = by_question_[fmt::format(
      "{}\n{}\n{}{}", request.alarms ? request.alarms->folder : "", request.maintenance->folder,
      canonical_text(request), trains_.key())];
  if (known == nullptr) {
    Fitted& fitted = fits_.emplace_back(Fitted{request});
    known = &fitted;
    try {
      settle(fitted);
    } catch (FieldError& error) {
      fitted.failure = std::move(error.diagnostic);
    }
  }
  if (known->failure) found.push_back(*known->failure);
  return known->fit;
}

std::shared_ptr<const field::Growth> FieldData::growth(const field::GrowthRequest& request,
                                                       std::vector<frontend::Diagnostic>& found) {
  const FittedGrowth& fitted = growths_.get(request);
  if (fitted.failure) found.push_back(*fitted.failure);
  return fitted.growth;
}

void FieldData::settle(Fitted& fitted) {
  const field::FitRequest& request = fitted.request;
  Asked asked{"fit", request.name, request.span, canonical_text(request), {request.maintenance}};
  if (request.alarms) asked.logs.insert(asked.logs.begin(), request.alarms);
  const Answer answer = answers_.get(asked, [&] { return estimate(fitted); });
  fitted.frozen_in = answer.frozen_in;
  // A fresh law takes the same way as a frozen one, so that both give the same results.
  if (take_record(answer.record, fitted)) return warn_of(fitted);
  if (answer.frozen_in.empty())
    refuse_fit(fitted, "the law is past what numbers hold", "try another");
  throw FieldError{
      frontend::Diagnostic(frontend::codes::bad_frozen_file, request.span,
                           fmt::format("`{}` has no law for this fit", answer.frozen_in))
          .cured("run `ftm fit MODEL --freeze` where the logs are")};
}

const logs::Windows& FieldData::windows(const field::Log& maintenance, const field::Log* alarms,
                                        const logs::Codes& codes) {
  const logs::AlarmLog* rows = alarms != nullptr ? &shelf_.alarms(*alarms) : nullptr;
  const logs::WorkLog& work = trains_.work(maintenance, rows, codes);
  if (const auto known = windows_.find({&work, rows}); known != windows_.end())
    return known->second;
  const auto refuse = [&](std::string message, std::string cure) {
    throw FieldError{frontend::Diagnostic(frontend::codes::bad_log_line, maintenance.name.span,
                                          std::move(message))
                         .cured(std::move(cure))};
  };
  if (work.period_by_unit) {
    refuse("maintenance records do not show how long each unit was watched",
           "move `period = each_unit` to the log of alarms");
  }
  const logs::Windows& cut = windows_[{&work, rows}] = cut_windows(work, rows);
  for (const logs::Doubt& doubt : cut.doubts) {
    const bool of_work = alarms == nullptr || doubt.kind == logs::Doubt::Kind::Units;
    shelf_.report({doubt}, of_work ? maintenance : *alarms);
  }
  return cut;
}

logs::Sample FieldData::sample_for(Fitted& fitted) {
  const field::FitRequest& request = fitted.request;
  const logs::WorkLog& written = shelf_.work(*request.maintenance);
  const logs::Codes codes = texts_of(request.codes);
  if (request.kind == field::FitRequest::Kind::Repair) return times_to_repair(written, codes);
  const logs::Windows& cut = windows(*request.maintenance, request.alarms.get(), codes);
  const logs::WorkLog& work = trains_.work(
      *request.maintenance, request.alarms ? &shelf_.alarms(*request.alarms) : nullptr, codes);
  if (!work.undated && cut.watched) fitted.watched = work.local(*cut.watched);
  if (!request.alarms) return times_to_failure(cut, work, codes);
  const logs::AlarmLog& alarms = shelf_.alarms(*request.alarms);
  if (request.kind == field::FitRequest::Kind::FirstAlarm) {
    return times_to_alarm(cut, work, alarms, codes);
  }
  return delays_from_alarm(cut, work, alarms, codes, texts_of(request.until_codes));
}

Record FieldData::estimate(Fitted& fitted) {
  const field::FitRequest& request = fitted.request;
  logs::Sample& sample = fitted.sample.emplace(sample_for(fitted));
  warn_of_codes(request);
  if (sample.same_day_windows > 0) {
    shelf_.report({{logs::Doubt::Kind::WholeDays,
                    fmt::format("`{}` has only dates, so the alarms on the day of corrective work "
                                "are taken to have come before it",
                                request.maintenance->name.text),
                    "if the work is done at a known hour, add a line such as `offset = 22 h`"}},
                  *request.maintenance);
  }
  if (sample.observations.empty()) {
    refuse_fit(fitted, "the logs have no such time",
               "check that they spell units and codes alike, and cover the same dates");
  }
  runtime::LifeData data(std::exchange(sample.observations, {}));
  constexpr double least_hours_for_dates = 48;
  if (request.kind == field::FitRequest::Kind::Repair &&
      shelf_.work(*request.maintenance).whole_days &&
      data.exposure < least_hours_for_dates * data.events()) {
    refuse_fit(fitted, "the records have only dates, and most work takes a day or two at most",
               "give the records their times of day, or write the law with its parameters");
  }
  std::vector<runtime::Family> families;
  families.reserve(request.laws.size());
  for (const std::string& law : request.laws)
    families.push_back(runtime::family_named(law).value());
  fitted.estimate = estimate_law(std::move(data), families, {.shape = request.shape});
  const LawCandidate& chosen = fitted.estimate->candidates.front();
  if (!chosen.fit) refuse_fit(fitted, chosen.problem, chosen.cure);
  return record_of(*fitted.estimate);
}

/// A misspelt code would pass for an alarm that never rang.
void FieldData::warn_of_codes(const field::FitRequest& request) {
  const field::Log& log = request.alarms ? *request.alarms : *request.maintenance;
  const logs::Labels& known = request.alarms ? shelf_.alarms(log).codes : shelf_.work(log).codes;
  for (const auto* codes : {&request.codes, &request.until_codes}) {
    for (const field::Phrase& code : *codes) {
      if (!known.matching(code.text).empty()) continue;
      std::string examples;
      for (std::uint32_t i = 0; i < std::min<std::size_t>(known.size(), 5); ++i) {
        examples += (i == 0 ? "" : ", ") + runtime::tables::quoted_cell(known.name(i));
      }
      diagnostics_.add(
          frontend::Diagnostic(frontend::codes::unseen_code, code.span,
                               fmt::format("no row of `{}` has the code {}", log.name.text,
                                           runtime::tables::quoted_cell(code.text)))
              .cured(known.size() == 0
                         ? "no row of the log is kept: check its filters"
                         : "check its spelling; the log has codes such as " + examples));
    }
  }
}

void FieldData::warn_of(const Fitted& fitted) {
  const field::FitRequest& request = fitted.request;
  if (fitted.law->is_bound) {
    diagnostics_.add(
        frontend::Diagnostic(frontend::codes::no_events, request.span,
                             fmt::format("no time {} was seen to end, in {:.0f} h",
                                         describe(request), fitted.fit->exposure))
            .labelled(fmt::format("taken as {}, the 95% upper bound", law_text(*fitted.law)))
            .noted("the results that rest on it are bounds, not estimates"));
    return;
  }
  // `ftm fit` prints these with the fit.
  for (std::size_t i = 0; !everything_ && i < fitted.cautions.size(); ++i) {
    diagnostics_.add(frontend::Diagnostic(
                         frontend::codes::doubtful_fit, request.span,
                         fmt::format("for the time {}, {}", describe(request), fitted.cautions[i]))
                         .cured("`ftm fit MODEL` shows the fit beside its data"));
  }
}

void FieldData::annotate(StudyResults& study) const {
  for (const Fitted& fitted : fits_) {
    if (!fitted.law || !fitted.law->is_bound || study.scenarios.empty()) continue;
    const std::string note = fmt::format(
        "the fit of `{}` saw no event, so what rests on it is a 95% bound", fitted.request.name);
    // Once for a whole grid.
    for (Result& result : study.scenarios[0].measures) result.notes.push_back(note);
    for (Judgement& one : study.scenarios[0].requirements) one.value.notes.push_back(note);
  }
}

frontend::Program program_with_data(const std::vector<std::string>& paths) {
  frontend::Program program = frontend::Program::from_files(paths);
  FieldData::attach(program, paths.front());
  return program;
}

}  // namespace ftm::driver
