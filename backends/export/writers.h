#pragma once

#include <string>

#include "backends/export/chain.h"
#include "ir/model.h"

// Each throws Inexpressible.
namespace ftm::exports {

std::string write_openpsa(ir::Model model);
std::string write_galileo(ir::Model model);

struct PrismFiles {
  std::string model;
  std::string properties;
};

PrismFiles write_prism(Chain chain);
std::string write_jani(Chain chain);

/// The network has no fees.
std::string write_uppaal(ir::Network network);

}  // namespace ftm::exports
