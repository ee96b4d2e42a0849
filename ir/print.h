#pragma once

#include <string>

#include "ir/model.h"
#include "ir/network.h"

namespace ftm::ir {

std::string to_string(const Model& model);
std::string to_string(const Network& network);

}  // namespace ftm::ir
