#pragma once

#include <span>
#include <string>

#include "driver/results.h"

namespace ftm::driver::ci {

/// JUnit XML, with a suite for each study and a case for each requirement in each scenario. It has
/// a failure or an error exactly if `ftm run` exits with a status other than 0. `trouble` says why
/// the run did not end, if it did not.
std::string to_junit(std::span<const StudyResults> studies, const std::string& file,
                     const std::string& trouble = {});

}  // namespace ftm::driver::ci
