#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "backends/common/solver.h"
#include "ir/model.h"
#include "ir/pipeline.h"

// Models in the formats of other tools. An export has the same answers as the model, or is refused.
namespace ftm::exports {

/// `openpsa` and `galileo` hold the tree of the top event. `prism`, `jani` and `uppaal` hold what
/// the model's questions need, and the questions; those of `prism` are in `prism-properties`.
std::vector<std::string_view> formats();

/// The text of the file, or the first thing that the format cannot express. `model` is as the
/// front end made it. If it has no question, a usual one on its top event is asked.
std::variant<std::string, backends::Refusal> export_model(std::string_view format, ir::Model model,
                                                          const ir::PipelineOptions& passes = {});

}  // namespace ftm::exports
