#include "driver/field/survey.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ftm::driver {
namespace {

namespace field = frontend::field;

/// Other roles make a table for `growth` or `fleet`.
bool is_history(const field::Log& log) {
  const auto count = [&log](std::string_view role) { return log.roles.count(role); };
  return count("unit") + count("time") == 2 && log.roles.size() == 2 + count("code") + count("end");
}

bool looks_like_maintenance(const field::Log& log) {
  return log.corrective || log.roles.contains("end") || !log.roles.contains("code") ||
         log.texts.contains("in_service") || log.amounts.contains("in_service");
}

class Surveyor {
 public:
  Surveyor(FieldData& data, double lead_hours, frontend::Diagnostics& diagnostics)
      : data_(data), lead_hours_(lead_hours), diagnostics_(diagnostics) {}

  Survey run() {
    for (const Fitted& fitted : data_.fits()) {
      if (fitted.request.alarms) add(alarms_, *fitted.request.alarms);
      add(maintenance_, *fitted.request.maintenance);
    }
    const std::size_t alarms_in_fits = alarms_.size();
    for (const auto& log : data_.logs()) {
      if (!is_history(*log) || has(alarms_, *log) || has(maintenance_, *log)) continue;
      add(looks_like_maintenance(*log) ? maintenance_ : alarms_, *log);
    }
    for (const field::Log* log : alarms_) summarise(*log, true);
    for (const field::Log* log : maintenance_) summarise(*log, false);
    for (std::size_t i = 0; i < alarms_.size(); ++i) {
      for (const field::Log* work : maintenance_) {
        if (i >= alarms_in_fits || are_fitted_together(*alarms_[i], *work))
          rank(*alarms_[i], *work);
      }
    }
    return std::move(survey_);
  }

 private:
  using Logs = std::vector<const field::Log*>;

  static bool has(const Logs& logs, const field::Log& log) {
    return std::ranges::any_of(logs,
                               [&](const auto* one) { return one->name.span == log.name.span; });
  }

  static void add(Logs& logs, const field::Log& log) {
    if (!has(logs, log)) logs.push_back(&log);
  }

  bool are_fitted_together(const field::Log& alarms, const field::Log& work) const {
    return std::ranges::any_of(data_.fits(), [&](const Fitted& fitted) {
      const field::FitRequest& request = fitted.request;
      return request.alarms && request.alarms->name.span == alarms.name.span &&
             request.maintenance->name.span == work.name.span;
    });
  }

  void summarise(const field::Log& log, bool as_alarms) {
    Shelf& shelf = data_.shelf();
    if (shelf.absence(log) && data_.answers().can_stand_in()) return;
    try {
      const runtime::logs::History* history = nullptr;
      if (as_alarms) {
        history = &shelf.alarms(log);
      } else {
        history = &shelf.work(log);
      }
      survey_.logs.push_back({history, shelf.source(log).files.size()});
      readable_.push_back(&log);
    } catch (FieldError& error) {
      diagnostics_.add(std::move(error.diagnostic));
    }
  }

  void rank(const field::Log& alarms, const field::Log& work) {
    if (!has(readable_, alarms) || !has(readable_, work) || !alarms.roles.contains("code")) return;
    try {
      const runtime::logs::Millis lead = std::llround(lead_hours_ * runtime::tables::one_hour);
      survey_.rankings.push_back(
          {alarms.name.text, work.name.text, lead_hours_,
           rank_precursors(data_.windows(work, &alarms), data_.shelf().alarms(alarms), lead)});
    } catch (FieldError& error) {
      diagnostics_.add(std::move(error.diagnostic));
    }
  }

  FieldData& data_;
  double lead_hours_;
  frontend::Diagnostics& diagnostics_;
  Logs alarms_;
  Logs maintenance_;
  Logs readable_;
  Survey survey_;
};

}  // namespace

Survey survey_logs(FieldData& data, double lead_hours, frontend::Diagnostics& diagnostics) {
  return Surveyor(data, lead_hours, diagnostics).run();
}

}  // namespace ftm::driver
