#pragma once

#include <string>
#include <vector>

#include "driver/estimates/figures.h"
#include "driver/field/field_data.h"
#include "driver/report/html.h"

// What was learnt from field data, beside that data.
namespace ftm::driver::report {

Html fit_part(const Fitted& fitted);
Html growth_part(const FittedGrowth& fitted);

Html figures_table(const std::vector<Figure>& figures, double confidence);
Html cautions_part(const std::vector<std::string>& cautions);
/// How many rows were read, used and dropped, and why.
Html rows_remark(const frontend::field::Log& log, const runtime::logs::Ledger& rows);
Html frozen_remark(const std::string& file);

}  // namespace ftm::driver::report
