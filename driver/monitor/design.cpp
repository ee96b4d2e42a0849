#include "driver/monitor/design.h"

#include <fmt/core.h>

#include "backends/exact/refused.h"
#include "runtime/logs/rows.h"

namespace ftm::driver::monitor {
namespace {

void refuse_shared_codes(const frontend::field::Watch& first,
                         const frontend::field::Watch& second) {
  for (const std::string& one : first.codes) {
    for (const std::string& other : second.codes) {
      if (!fits_code(one, other) && !fits_code(other, one)) continue;
      throw exact::Refused(second.span,
                           fmt::format("`{}` and `{}` both have the code `{}`, so the log cannot "
                                       "tell which was raised",
                                       first.name, second.name, one));
    }
  }
}

}  // namespace

bool fits_code(std::string_view code, std::string_view pattern) {
  const std::string wanted = runtime::logs::label_key(pattern);
  return runtime::tables::fits_pattern(runtime::logs::label_key(code), wanted) ||
         runtime::tables::fits_pattern(runtime::tables::folded(code), wanted);
}

Design::Design(frontend::field::WatchedModel model)
    : watched(std::move(model)), watches(watched.failures.size()) {
  for (std::size_t index = 0; index < watched.watches.size(); ++index) {
    const frontend::field::Watch& watch = watched.watches[index];
    for (const std::size_t other : watches[watch.unit]) {
      refuse_shared_codes(watched.watches[other], watch);
    }
    watches[watch.unit].push_back(index);
  }
  for (const std::optional<ir::ExprId>& failure : watched.failures) {
    predictors.push_back(failure ? std::make_unique<const Predictor>(watched, *failure) : nullptr);
  }
}

}  // namespace ftm::driver::monitor
