#pragma once

#include <unordered_map>
#include <vector>

#include "backends/bayes/network.h"
#include "backends/common/priors.h"
#include "ir/model.h"

namespace ftm::bayes {

/// A model, and how its laws and chances follow its uncertain parameters.
class Recipes {
 public:
  /// Throws Refused if a parameter acts on anything else, or in a way that has no Response.
  explicit Recipes(ir::Model model);
  Recipes(const Recipes&) = delete;

  const ir::Model& model() const { return model_; }
  const std::vector<backends::PriorLaw>& priors() const { return priors_; }

  // Each takes a reference into `model()`.
  Recipe law(const ir::Law& law) const;
  Recipe chance(const double& chance) const;
  Recipe rate(const double& rate) const;

 private:
  Recipe with_number(ir::Law law, const double& number) const;

  ir::Model model_;
  std::vector<backends::PriorLaw> priors_;
  std::unordered_map<const double*, backends::Response> responses_;
};

}  // namespace ftm::bayes
