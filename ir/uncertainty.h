#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "ir/law.h"
#include "ir/scenario.h"

// Parameters that are known only by a law, and the questions that are about them.
namespace ftm::ir {

struct Beta {
  double a = 1;
  double b = 1;
  bool operator==(const Beta&) const = default;
};

/// The law of a parameter, in the parameter's own dimension. It is no Series and no Probability.
struct Prior {
  std::variant<Law, Beta> form;
  /// It is conditioned on being at most this.
  double most = forever;

  bool operator==(const Prior&) const = default;
};

struct UncertainParameter {
  /// What results call it.
  std::string label;
  /// With the value that this model was made with. That of a fit is told by its name alone.
  Parameter parameter;
  Prior prior;
  /// Only statistics draw it; other measures take its value.
  bool is_latent = false;
};

/// What a question of the kind Statistic asks. The question's evidence weighs the draws.
struct Statistic {
  enum class Kind { Mean, Quantile, Influence, Density };

  Kind kind = Kind::Mean;
  /// A formula on the answers of the same scenario. Not for Density.
  ExprPool formulas;
  Formula of;
  /// Quantile: the share of the draws at or below it.
  double level = 0;
  /// Density: the parameter, by its declaration. The question's `times` are its values.
  Span declared;
};

/// The model that a Model stands for is the mixture, over independent parameters, of many.
struct Uncertainty {
  /// Those that its measures are averaged over.
  std::vector<UncertainParameter> parameters;
  /// Those that its statistics draw: all that any model of its scenario reads.
  std::vector<UncertainParameter> all;
  /// A question of the kind Statistic has its place here in `rows`.
  std::vector<Statistic> statistics;
  /// The scenario that the model came from, with these values. Throws ModelError for values that
  /// the model does not allow. Safe to call from several threads.
  std::function<Scenario(std::span<const Parameter>)> redraw;
  /// The model's place in that scenario.
  std::size_t source = 0;

  /// With a value for each of `parameters`, and no uncertainty.
  Model model_at(std::span<const double> values) const;
  const Statistic& statistic(const Question& question) const {
    return statistics.at(static_cast<std::size_t>(question.rows));
  }
};

/// The parameters with these values.
std::vector<Parameter> with_values(std::span<const UncertainParameter> parameters,
                                   std::span<const double> values);

/// Whether the model has a parameter to average over.
bool is_uncertain(const Model& model);

/// Calls `visit` on each real number of the law, always in the same order.
void for_each_number(Law& law, const std::function<void(double&)>& visit);

}  // namespace ftm::ir
