#pragma once

#include <span>
#include <string>
#include <vector>

#include "driver/report/report.h"
#include "frontend/program.h"

// From a program to what the report says about it.
namespace ftm::driver::report {

/// The version, files and descriptions. Call it before the analysis, as the files may be edited
/// meanwhile.
Setting setting_of(const frontend::Program& program, const std::string& path);

/// Those that the program has not handed over yet.
void add_warnings(frontend::Program& program, Setting& setting);

/// The fits that the analysis has asked for, and the hashes of their data.
void add_field_data(const frontend::Program& program, Setting& setting);

/// Of each type that is studied, as it is in its first scenario.
std::vector<TreePicture> trees_of(frontend::Program& program, const frontend::Request& request,
                                  std::span<const StudyResults> studies);

}  // namespace ftm::driver::report
