#pragma once

#include <functional>
#include <string>
#include <unordered_map>

#include "backends/exact/curves/curve.h"
#include "backends/exact/diagram/limits.h"
#include "backends/exact/reading/reading.h"
#include "backends/exact/reading/upkeep.h"

namespace ftm::exact {

/// Convolutions cost more, and lose more, the deeper they are nested.
constexpr std::size_t most_nested_stages = 16;

/// Makes the curves of single faults. Equal ones are one object, and so are evaluated once.
class FaultCurves {
 public:
  explicit FaultCurves(const Limits& limits) : limits_(limits) {}

  /// That a duration has ended.
  CurvePtr of_law(const ir::Law& law);
  CurvePtr replaced(const ir::Law& law, const std::vector<ir::Periodic>& ticks);
  CurvePtr given(const CurvePtr& narrower, const CurvePtr& wider);

  /// That the fault, left to its own law and upkeep, is in this phase or a later one. Throws
  /// Refused if there is no such curve.
  CurvePtr of_fault(const ir::Fault& fault, int phase, const Upkeep& upkeep, Reading reading);

  /// The same for a repaired fault that is failed at the start with this chance; null if there is
  /// no such curve.
  CurvePtr starting_failed(const ir::Fault& fault, const Upkeep& upkeep, double chance);

 private:
  CurvePtr first_passage(const ir::Fault& fault, const ir::Law& life, const Upkeep& upkeep);
  CurvePtr restored_for_good(const ir::Fault& fault, double chance, const Upkeep& upkeep);
  CurvePtr repaired(const ir::Fault& fault, const ir::Law& life, const Upkeep& upkeep,
                    Reading reading);
  CurvePtr shared(std::string key, const std::function<CurvePtr()>& make);

  Limits limits_;
  std::unordered_map<std::string, CurvePtr> known_;
};

}  // namespace ftm::exact
