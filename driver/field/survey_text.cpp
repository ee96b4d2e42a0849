#include <cmath>

#include <fmt/core.h>

#include "driver/field/survey.h"
#include "driver/output/grid.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

namespace logs = runtime::logs;

std::string with_commas(std::uint64_t count) {
  const std::string text = counted(count, "row");
  return text.substr(0, text.find(' '));
}

std::string days_text(const logs::Period& period) {
  return fmt::format("from {} to {}", runtime::tables::date_text(period.from),
                     runtime::tables::date_text(period.to));
}

std::string ledger_text(const std::string& log, const logs::Ledger& rows, bool colour) {
  std::string text = fmt::format("  {}: {} read, {} used, {} dropped\n",
                                 styled(log, Style::Plain, colour), counted(rows.read, "row"),
                                 with_commas(rows.used()), with_commas(rows.read - rows.used()));
  for (const logs::Ledger::Drop& drop : rows.dropped) {
    text += fmt::format("    {:>{}}  {}\n", with_commas(drop.rows), with_commas(rows.read).size(),
                        drop.reason);
  }
  return text;
}

std::string log_text(const LogSummary& log, bool colour) {
  const logs::History& history = *log.history;
  std::string about = counted(log.files, "file") + ", " + counted(history.units.size(), "unit");
  if (history.codes.size() > 0 && !history.codes.name(0).empty()) {
    about += ", " + counted(history.codes.size(), "code");
  }
  if (history.extent && !history.undated) about += ", " + days_text(history.local(*history.extent));
  return fmt::format("{}: {}\n{}", styled("log " + history.name, Style::Bold, colour), about,
                     ledger_text(history.name, history.rows, colour));
}

std::string frozen_law_text(const Fitted& fitted, bool colour) {
  Grid grid;
  grid.add_header({"parameter", "estimate", "95% bounds"});
  for (const runtime::FittedParameter& parameter : fitted.law->parameters) {
    const char* const unit = parameter.time_power == 0  ? ""
                             : parameter.time_power > 0 ? " h"
                                                        : " / h";
    grid.add(
        {parameter.name, plain_number(parameter.value) + unit,
         fmt::format("[{}, {}]", plain_number(parameter.low, 4), plain_number(parameter.high, 4))});
  }
  std::string text = fmt::format(
      "  frozen in {}: {} in {} h\n\n  {}\n{}", styled(fitted.frozen_in, Style::Plain, colour),
      counted(static_cast<std::uint64_t>(fitted.fit->events), "event"),
      plain_number(fitted.fit->exposure), styled(law_text(*fitted.law), Style::Bold, colour),
      grid.render(colour));
  for (const std::string& caution : fitted.cautions) {
    text += fmt::format("  note: {}\n", styled(caution, Style::Plain, colour));
  }
  return text;
}

std::string fitted_text(const Fitted& fitted, bool colour) {
  const frontend::field::FitRequest& request = fitted.request;
  std::string text = fmt::format("{}: {}\n", styled("fit " + request.name, Style::Bold, colour),
                                 styled(describe(request), Style::Plain, colour));
  if (!fitted.frozen_in.empty() && fitted.law) return text + frozen_law_text(fitted, colour);
  if (!fitted.sample) return text + "  no fit\n";
  if (request.alarms)
    text += ledger_text(request.alarms->name.text, fitted.sample->alarm_rows, colour);
  text += ledger_text(request.maintenance->name.text, fitted.sample->work_rows, colour);
  text += fmt::format("  {} observed{}\n", counted(fitted.sample->units, "unit"),
                      fitted.watched ? ", " + days_text(*fitted.watched) : "");
  return text + (fitted.law ? estimate_text(*fitted.estimate, colour) : "  no fit\n");
}

std::string chance_text(double chance) {
  return chance < 1e-12 ? "< 1e-12" : plain_number(chance, 2);
}

std::string ranking_text(const AlarmRanking& found, bool colour) {
  constexpr std::size_t least_shown = 5;
  constexpr std::size_t most_shown = 30;
  const logs::Ranking& ranking = found.ranking;
  const double days = found.lead_hours / 24;
  const std::string lead = days == std::floor(days)
                               ? counted(static_cast<std::uint64_t>(days), "day")
                               : plain_number(found.lead_hours) + " h";
  std::string text = fmt::format(
      "{}: codes of {} in the {} before {} in {}\n", styled("precursors", Style::Bold, colour),
      styled(found.alarms, Style::Plain, colour), lead, counted(ranking.jobs, "corrective job"),
      styled(found.maintenance, Style::Plain, colour));
  Grid grid;
  grid.add_header({"code", "jobs", "by chance", "ratio", "p, corrected", ""});
  std::size_t shown = 0;
  std::size_t strong = 0;
  for (const logs::Precursor& code : ranking.codes) {
    const bool is_strong = code.corrected < precursor_level;
    strong += is_strong ? 1 : 0;
    if (code.preceded == 0 || shown >= (is_strong ? most_shown : least_shown)) continue;
    ++shown;
    grid.add({code.code,
              with_commas(code.preceded),
              plain_number(code.by_chance, 3),
              plain_number(static_cast<double>(code.preceded) / code.by_chance, 3),
              chance_text(code.corrected),
              {is_strong ? "beyond chance" : "", Style::Bold}});
  }
  if (shown > 0) text += grid.render(colour);
  return text + fmt::format("  beyond chance: {} of {}\n", with_commas(strong),
                            counted(ranking.codes.size(), "code"));
}

}  // namespace

std::string field_text(const FieldData& data, const Survey& survey, bool colour) {
  std::string text;
  const auto add = [&text](const std::string& block) {
    text += (text.empty() ? "" : "\n") + block;
  };
  for (const LogSummary& log : survey.logs) add(log_text(log, colour));
  for (const Fitted& fitted : data.fits()) add(fitted_text(fitted, colour));
  for (const FittedGrowth& fitted : data.growths()) add(fitted_growth_text(fitted, colour));
  for (const AlarmRanking& ranking : survey.rankings) add(ranking_text(ranking, colour));
  return text;
}

}  // namespace ftm::driver
