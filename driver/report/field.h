#pragma once

#include <string>
#include <vector>

#include "driver/estimates/estimate.h"
#include "driver/estimates/figures.h"
#include "driver/report/html.h"

// What was learnt from field data, beside that data.
namespace ftm::driver::report {

Html fit_part(const std::string& name, const LawEstimate& estimate);

Html figures_table(const std::vector<Figure>& figures, double confidence);

}  // namespace ftm::driver::report
