#include "ir/uncertainty.h"

#include <initializer_list>
#include <utility>

#include "ir/overloaded.h"

namespace ftm::ir {

Model Uncertainty::model_at(std::span<const double> values) const {
  Scenario scenario = redraw(with_values(parameters, values));
  Model model = std::move(source == 0 ? scenario.model : scenario.variants.at(source - 1).model);
  model.uncertainty.reset();
  return model;
}

std::vector<Parameter> with_values(std::span<const UncertainParameter> parameters,
                                   std::span<const double> values) {
  std::vector<Parameter> drawn;
  drawn.reserve(parameters.size());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    drawn.emplace_back(parameters[i].parameter).value = values[i];
  }
  return drawn;
}

bool is_uncertain(const Model& model) {
  return model.uncertainty && !model.uncertainty->parameters.empty();
}

void for_each_number(Law& law, const std::function<void(double&)>& visit) {
  const auto each = [&](std::initializer_list<double*> numbers) {
    for (double* number : numbers) visit(*number);
  };
  match(
      law.form, [&](Exponential& l) { visit(l.rate); }, [&](Erlang& l) { visit(l.rate); },
      [&](Weibull& l) { each({&l.shape, &l.scale}); },
      [&](Gamma& l) { each({&l.shape, &l.scale}); },
      [&](Lognormal& l) { each({&l.median, &l.sigma}); },
      [&](Normal& l) { each({&l.mean, &l.sd}); }, [&](Uniform& l) { each({&l.min, &l.max}); },
      [&](Fixed& l) { visit(l.time); }, [&](Probability& l) { visit(l.chance); },
      [&](Empirical& l) {
        for (double& time : l.times) visit(time);
      },
      [&](Expolynomial& l) {
        for (Expolynomial::Piece& piece : l.pieces) {
          each({&piece.from, &piece.to});
          for (Expolynomial::Term& term : piece.terms) each({&term.coefficient, &term.decay});
        }
      },
      [&](Series& l) {
        for (Law& part : l.laws) for_each_number(part, visit);
      });
}

}  // namespace ftm::ir
