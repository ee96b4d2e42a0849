#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "backends/common/formula.h"

// Numbers for people.
namespace ftm::driver {

/// At most `digits` significant digits; a whole number keeps all of its own.
std::string plain_number(double value, int digits = 6);

/// `0.1339 ± 0.0013`, or `0 [0, 3.7e-5]` where the bounds are lopsided. The value has the digits
/// that its bounds support. Unless `sampled`, bounds beyond the sixth digit are left out.
std::string figure(const backends::Bounded& number, bool sampled);

/// `1 run`, `40,000 runs`
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace ftm::driver
