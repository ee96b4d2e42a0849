#include "backends/bayes/recipes.h"

#include <algorithm>

#include "ir/print.h"
#include "ir/uncertainty.h"

namespace ftm::bayes {
namespace {

/// Those that a node can take from a parameter.
std::vector<double*> drawn_numbers(ir::Model& model) {
  std::vector<double*> numbers;
  const auto add = [&](ir::Law& law) {
    ir::for_each_number(law, [&](double& number) { numbers.push_back(&number); });
  };
  for (ir::Fault& fault : model.faults) {
    for (ir::Phase& phase : fault.phases) add(phase.law);
    if (fault.repair) add(*fault.repair);
  }
  for (ir::Shock& shock : model.shocks) add(shock.law);
  for (ir::Signal& signal : model.signals) {
    numbers.insert(numbers.end(), {&signal.chance, &signal.spurious_rate});
    if (signal.delay) add(*signal.delay);
  }
  for (ir::Trigger& trigger : model.triggers) numbers.push_back(&trigger.chance);
  return numbers;
}

/// All the rest of the model, as text.
std::string shape_without_numbers(ir::Model model) {
  for (double* number : drawn_numbers(model)) *number = 0.5;
  return ir::to_string(model);
}

}  // namespace

Recipes::Recipes(ir::Model model) : model_(std::move(model)) {
  if (!ir::is_uncertain(model_)) return;
  const std::shared_ptr<const ir::Uncertainty> uncertainty = model_.uncertainty;
  priors_ = backends::priors_of(uncertainty->parameters);
  model_ = uncertainty->model_at(backends::ordinary_values(priors_));
  const std::string shape = shape_without_numbers(model_);
  const auto responses = backends::find_responses(
      priors_, [&](std::span<const double> values) -> std::optional<std::vector<double>> {
        ir::Model drawn = uncertainty->model_at(values);
        std::vector<double> numbers;
        for (const double* number : drawn_numbers(drawn)) numbers.push_back(*number);
        if (shape_without_numbers(std::move(drawn)) != shape) return std::nullopt;
        return numbers;
      });
  if (!responses) {
    throw Refused{uncertainty->parameters.front().parameter.declared,
                  "the uncertain parameters do more than scale laws and chances"};
  }
  const std::vector<double*> numbers = drawn_numbers(model_);
  for (std::size_t i = 0; i < numbers.size(); ++i) responses_[numbers[i]] = (*responses)[i];
}

Recipe Recipes::law(const ir::Law& law) const {
  Recipe recipe{law};
  if (responses_.empty()) return recipe;
  // The visit changes nothing.
  ir::for_each_number(const_cast<ir::Law&>(law),
                      [&](double& number) { recipe.responses.push_back(responses_.at(&number)); });
  return recipe;
}

Recipe Recipes::chance(const double& chance) const {
  return with_number({ir::Probability{chance}}, chance);
}

Recipe Recipes::rate(const double& rate) const {
  return with_number({ir::Exponential{rate}}, rate);
}

Recipe Recipes::with_number(ir::Law law, const double& number) const {
  Recipe recipe{std::move(law)};
  if (!responses_.empty()) recipe.responses.push_back(responses_.at(&number));
  return recipe;
}

}  // namespace ftm::bayes
