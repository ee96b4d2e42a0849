#pragma once

#include <cstddef>
#include <string>

#include "driver/estimates/growth_estimate.h"
#include "driver/estimates/plain_table.h"
#include "runtime/estimators/observation.h"

// What a plain table says, in hours or kilometres. Both throw runtime::tables::TableError.
namespace ftm::driver {

/// How a table was read, for the user to check.
struct TableReading {
  std::size_t rows = 0;
  /// "`time` holds the times, `failed` the outcomes; `serial` is not used"
  std::string columns;
};

struct LifeTable : TableReading {
  runtime::LifeData data;
  ir::Dimension dimension;
};

struct GrowthTable : TableReading {
  GrowthRows data;
};

LifeTable read_life_table(const std::string& path, const TableHints& hints);
GrowthTable read_growth_table(const std::string& path, const TableHints& hints);

}  // namespace ftm::driver
