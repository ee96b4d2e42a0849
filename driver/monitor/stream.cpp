#include "driver/monitor/stream.h"

#include <algorithm>

#include <unistd.h>

namespace ftm::driver::monitor {
namespace {

namespace logs = runtime::logs;
namespace tables = runtime::tables;

/// A wrong year leaps further. Taken at its word, it would age the whole fleet for good.
constexpr tables::Millis longest_leap = 300 * tables::one_day;

class Follower {
 public:
  Follower(const logs::Source& source, std::optional<tables::Millis> clock,
           const StreamHandlers& handlers)
      : table_(tables::Table::follow(STDIN_FILENO, "stdin", wanted_by(source))),
        source_(source),
        clock_(clock),
        handlers_(handlers) {}

  void run() {
    if (table_.header().empty()) return;
    logs::Rows rows(source_, table_, ledger_);
    rows.on_flaw = [this](std::string_view flaw) { skip(std::string(flaw)); };
    logs::Rows::Role unit = rows.role("unit").value();
    logs::Rows::Role code = rows.role("code").value();
    logs::Rows::Role time = rows.role("time").value();
    while (true) {
      const std::uint64_t line = table_.place().line;
      std::optional<tables::Moment> moment;
      try {
        if (!rows.next()) break;
        moment = rows.time(time);
      } catch (const tables::TableError& error) {
        if (table_.place().line == line) throw;
        const bool is_order = error.kind == tables::TableError::Kind::DateOrder;
        skip(error.what() +
             std::string(is_order ? "; give the log `dates = day_first` or `month_first`" : ""));
        continue;
      }
      if (unit.text().empty() || code.text().empty()) {
        skip(unit.text().empty() ? "it names no unit" : "it has no code");
      } else if (!moment) {
        skip(time.text().empty() ? "it has no time"
                                 : tables::quoted_cell(time.text()) + " is not a time");
      } else {
        offer({table_.place(), std::string(unit.text()), std::string(code.text()), moment->time});
      }
    }
    drop_leap();
  }

 private:
  void skip(const std::string& cause) const { handlers_.skip(table_.place(), cause); }

  void drop_leap() {
    if (leap_) handlers_.skip(leap_->place, "its time is more than 300 days after those around it");
    leap_.reset();
  }

  void offer(StreamLine line) {
    if (!clock_ || line.time - *clock_ <= longest_leap) {
      drop_leap();
    } else if (leap_ && std::abs(line.time - leap_->time) <= longest_leap) {
      take(*leap_);
      leap_.reset();
    } else {
      drop_leap();
      leap_ = std::move(line);
      return;
    }
    take(line);
  }

  void take(const StreamLine& line) {
    clock_ = std::max(clock_.value_or(line.time), line.time);
    handlers_.take(line);
  }

  tables::Table table_;
  const logs::Source& source_;
  logs::Ledger ledger_;
  std::optional<tables::Millis> clock_;
  const StreamHandlers& handlers_;
  std::optional<StreamLine> leap_;
};

}  // namespace

void follow_input(const logs::Source& source, std::optional<tables::Millis> clock,
                  const StreamHandlers& handlers) {
  Follower(source, clock, handlers).run();
}

}  // namespace ftm::driver::monitor
