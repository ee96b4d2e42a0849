#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "ir/scenario.h"
#include "runtime/estimators/fit.h"

// What the printing of laws and of growth curves has in common.
namespace ftm::driver {

/// An estimate with its confidence bounds.
struct Figure {
  std::string name;
  runtime::Bounded number;
  ir::Dimension dimension;
};

ir::Dimension power_of(const ir::Dimension& dimension, int power);

/// `606.528 h`, `0.0012 /km`
std::string amount_text(double value, const ir::Dimension& dimension);

/// `0.93 to 2.9`, with the digits that tell them apart.
std::string bounds_text(const runtime::Bounded& number);

/// A table. `method` says where the bounds come from.
std::string figures_text(const std::vector<Figure>& figures, double confidence,
                         std::string_view method, bool colour);

std::string notes_text(const std::vector<std::string>& notes, bool colour);

/// Infinity is "inf", and what is undefined is null.
nlohmann::ordered_json figure_json(double value);

/// A list like the `results` of `ftm run`.
nlohmann::ordered_json figures_json(const std::vector<Figure>& figures, std::string_view engine);

}  // namespace ftm::driver
