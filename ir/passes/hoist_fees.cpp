#include "ir/passes/flags.h"
#include "ir/passes/passes.h"

namespace ftm::ir {

void hoist_fees(Network& network) {
  const std::vector<std::optional<Flag>> flags = find_flags(network);
  for (const Schedule& schedule : find_schedules(network, flags)) {
    for (const VariableId flag : schedule.raised) {
      if (flags[flag]->raisers != 1) continue;
      Block& body = network.rules[flags[flag]->rule].body;
      Block rest;
      for (Statement& statement : body) {
        const auto* earn = std::get_if<Earn>(&statement.form);
        const auto amount =
            earn != nullptr ? network.exprs.constant_value(earn->amount) : std::nullopt;
        if (amount) {
          network.rewards[earn->reward].fees.push_back({schedule.times, *amount});
        } else {
          rest.push_back(std::move(statement));
        }
      }
      body = std::move(rest);
    }
  }
}

}  // namespace ftm::ir
