#include "driver/estimates/growth_logs.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "frontend/source/codes/estimates.h"

namespace ftm::driver {
namespace {

using frontend::field::Growth;
using frontend::field::GrowthRequest;
using runtime::tables::Millis;
using runtime::tables::TableError;

/// The fleet is taken to run on at its mean pace in so many of its last months.
constexpr std::size_t months_for_pace = 6;

class GrowthLogReader {
 public:
  explicit GrowthLogReader(const GrowthRequest& request) : request_(request) {}

  void read(runtime::logs::Rows& rows) {
    const auto refuse = [&rows](const std::string& cause) {
      throw TableError(TableError::Kind::Unreadable, rows.table().place(), cause,
                       "mend the row, or leave it out with `drop when`");
    };
    rows.on_flaw = [&](std::string_view flaw) { refuse(std::string(flaw)); };
    auto exposure = rows.role(request_.role).value();
    auto failures = rows.role("failures");
    auto time = rows.role("time");
    while (rows.next()) {
      const double amount = exposure.number().value_or(-1);
      const double count = failures ? failures->number().value_or(-1) : 1;
      if (!(amount >= 0 && amount < 1e100)) refuse(not_a(exposure.text(), "distance or time"));
      if (!(count >= 0 && count <= 1e12 && count == std::floor(count))) {
        refuse(not_a(failures->text(), "count of failures"));
      }
      const GrowthRow row{amount * request_.unit, count, rows.table().place()};
      if (!time) {
        rows_.push_back(row);
      } else if (const auto moment = rows.time(*time)) {
        dated_.emplace(moment->time, row);
      } else {
        refuse(not_a(time->text(), "date"));
      }
    }
  }

  GrowthRows finish() {
    const bool is_grouped = request_.log->roles.contains("failures");
    for (const auto& [time, row] : dated_) add_dated(time, row, is_grouped);
    return {rows_, request_.is_total(), is_grouped, request_.end,
            request_.in_distance() ? ir::Dimension{.distance = 1} : ir::Dimension{.time = 1}};
  }

  /// After `finish`. Nothing unless the periods are calendar months, one after another.
  std::optional<frontend::field::Mileage> mileage(const runtime::tables::Zone& zone) const {
    namespace chrono = std::chrono;
    if (times_.empty()) return std::nullopt;
    const auto month_of = [&zone](Millis time) {
      const chrono::sys_time<chrono::milliseconds> local{chrono::milliseconds(zone.to_local(time))};
      const chrono::year_month_day day{chrono::floor<chrono::days>(local)};
      return day.year() / day.month();
    };
    const chrono::year_month first = month_of(times_.front());
    frontend::field::Mileage own{.first_day =
                                     chrono::sys_days(first / 1).time_since_epoch().count()};
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (month_of(times_[i]) != first + chrono::months(i)) return std::nullopt;
      const double before = request_.is_total() && i > 0 ? rows_[i - 1].exposure : 0;
      own.months.push_back(rows_[i].exposure - before);
    }
    const auto recent = std::span(own.months).last(std::min(own.months.size(), months_for_pace));
    own.pace =
        std::accumulate(recent.begin(), recent.end(), 0.0) / static_cast<double>(recent.size());
    return own.pace > 0 ? std::optional(own) : std::nullopt;
  }

 private:
  static std::string not_a(std::string_view cell, const char* noun) {
    return fmt::format("{} is not a {}",
                       cell.empty() ? "the empty cell" : runtime::tables::quoted_cell(cell), noun);
  }

  /// Rows of one date, such as one for each train, are one period.
  void add_dated(Millis time, const GrowthRow& row, bool is_grouped) {
    const bool is_same = !times_.empty() && times_.back() == time;
    if (request_.is_total() && is_grouped && !rows_.empty() &&
        (is_same ? row.exposure != rows_.back().exposure : row.exposure < rows_.back().exposure)) {
      throw TableError(
          TableError::Kind::Unreadable, row.place,
          is_same ? "this date has two totals" : "this total is below an earlier one",
          "a total is that of the whole fleet; for each row's own, write `distance` or `hours`");
    }
    if (is_same && is_grouped) {
      rows_.back().failures += row.failures;
      if (!request_.is_total()) rows_.back().exposure += row.exposure;
      return;
    }
    rows_.push_back(row);
    if (is_grouped) times_.push_back(time);
  }

  const GrowthRequest& request_;
  std::multimap<Millis, GrowthRow> dated_;
  std::vector<GrowthRow> rows_;
  /// Of the periods.
  std::vector<Millis> times_;
};

Record growth_record(const Growth& growth) {
  Record record;
  record.add("end", std::vector{growth.end});
  record.add("failures",
             std::vector{growth.failures.value, growth.failures.low, growth.failures.high});
  record.add("beta", std::vector{growth.beta.value, growth.beta.low, growth.beta.high});
  record.add("correlation", std::vector{growth.correlation});
  if (growth.p_value) record.add("p", std::vector{*growth.p_value});
  if (growth.mileage) {
    record.add("start", std::vector{*growth.mileage->first_day});
    record.add("months", growth.mileage->months);
    record.add("pace", std::vector{growth.mileage->pace});
  }
  return record;
}

/// Null if the record is not that of a growth curve.
std::shared_ptr<const Growth> growth_in(const Record& record) {
  bool is_sound = true;
  const auto numbers = [&](const char* key, std::size_t count, double least, double most) {
    std::vector<double> found = record.numbers(key);
    is_sound = is_sound && found.size() == count &&
               std::ranges::all_of(found, [&](double x) { return least <= x && x <= most; });
    found.resize(count);
    return found;
  };
  const auto estimate = [&](const char* key) {
    const std::vector<double> found = numbers(key, 3, 1e-300, 1e300);
    is_sound = is_sound && found[1] <= found[0] && found[0] <= found[2];
    return frontend::field::Estimate{found[0], found[1], found[2]};
  };
  Growth growth{numbers("end", 1, 1e-300, 1e300)[0], estimate("failures"), estimate("beta"),
                numbers("correlation", 1, -1.001, 1.001)[0]};
  if (!record.all("p").empty()) growth.p_value = numbers("p", 1, 0, 1)[0];
  if (!record.all("months").empty()) {
    growth.mileage = {
        numbers("months", std::max<std::size_t>(record.numbers("months").size(), 1), 0, 1e300),
        numbers("pace", 1, 1e-300, 1e300)[0], numbers("start", 1, -1e6, 1e6)[0]};
  }
  return is_sound ? std::make_shared<const Growth>(std::move(growth)) : nullptr;
}

}  // namespace

Record GrowthLogs::compute(FittedGrowth& fitted) {
  const GrowthRequest& request = fitted.request;
  const runtime::logs::Source& source = shelf_.source(*request.log);
  GrowthLogReader reader(request);
  fitted.rows =
      shelf_.read(*request.log, [&reader](runtime::logs::Rows& rows) { reader.read(rows); });
  try {
    using runtime::GrowthModel;
    fitted.estimate = estimate_growth(
        reader.finish(), request.is_duane ? GrowthModel::Duane : GrowthModel::CrowAmsaa,
        {source.files.front()});
  } catch (const TableError& error) {
    throw FieldError{frontend::Diagnostic(frontend::codes::growth_without_fit, request.span,
                                          fmt::format("{}: {}", error.place.text(), error.what()))
                         .cured(error.cure)};
  }
  Growth growth = growth_of(fitted.estimate->fit);
  if (source.times.unit == 0) growth.mileage = reader.mileage(source.times.zone);
  return growth_record(growth);
}

const FittedGrowth& GrowthLogs::get(const GrowthRequest& request) {
  const Asked asked{"growth", request.name, request.span, canonical_text(request), {request.log}};
  const FittedGrowth*& known = by_question_[request.log->folder + "\n" + asked.text];
  if (known != nullptr) return *known;
  FittedGrowth& fitted = all_.emplace_back(FittedGrowth{request});
  known = &fitted;
  try {
    const Answer answer = answers_.get(asked, [&] { return compute(fitted); });
    fitted.frozen_in = answer.frozen_in;
    fitted.growth = growth_in(answer.record);
  } catch (FieldError& error) {
    fitted.failure = std::move(error.diagnostic);
  }
  if (!fitted.growth && !fitted.failure) {
    fitted.failure =
        frontend::Diagnostic(frontend::codes::growth_without_fit, request.span,
                             fmt::format("`{}` has no curve for this", fitted.frozen_in))
            .cured("run `ftm fit MODEL --freeze` where the logs are");
  }
  return fitted;
}

}  // namespace ftm::driver
