#pragma once

#include <span>
#include <string>
#include <vector>

#include "driver/report/report.h"
#include "frontend/program.h"

// From a program to what the report says about it.
namespace ftm::driver::report {

/// The version, files, descriptions and warnings. Call it before the analysis, as the files may be
/// edited meanwhile, and before the diagnostics are taken.
Setting setting_of(frontend::Program& program, const std::string& path);

/// Of each type that is studied, as it is in its first scenario.
std::vector<TreePicture> trees_of(frontend::Program& program, const frontend::Request& request,
                                  std::span<const StudyResults> studies);

}  // namespace ftm::driver::report
