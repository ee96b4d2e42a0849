#pragma once

#include <memory>

#include "ir/law.h"
#include "runtime/distribution.h"

namespace ftm::backends {

std::unique_ptr<runtime::Sampler> make_sampler(const ir::Law& law);

/// Null for a Series, whose distribution takes a convolution.
std::unique_ptr<runtime::Distribution> make_distribution(const ir::Law& law);

}  // namespace ftm::backends
