#pragma once

#include <string_view>

// The files that the page holds. driver/report/assets.cmake writes their definitions.
namespace ftm::driver::report::assets {

extern const std::string_view style;
/// Chart.js with its licence, then page/charts.js.
extern const std::string_view script;
/// Its SHA-256 as a content security policy spells it.
extern const std::string_view script_hash;

}  // namespace ftm::driver::report::assets
