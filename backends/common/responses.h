#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "backends/common/priors.h"

// How the numbers of a model follow its uncertain parameters, so that it need not be made again
// for each draw.
namespace ftm::backends {

/// A product or a sum of terms, each a power or a linear function of one parameter.
struct Response {
  struct Term {
    std::size_t parameter = 0;
    /// The parameter's value where the number is `base`.
    double origin = 0;
    bool is_power = false;
    /// The exponent, or the slope.
    double rate = 0;
    bool operator==(const Term&) const = default;
  };

  double base = 0;
  std::vector<Term> terms;
  bool is_sum = false;

  double at(std::span<const double> parameters) const;
  bool operator==(const Response&) const = default;
};

/// The numbers of a model under values of its parameters; nothing if it then has another shape.
using NumberReader = std::function<std::optional<std::vector<double>>(std::span<const double>)>;

/// Values near the medians, at which no two numbers of a model are equal by accident.
std::vector<double> ordinary_values(std::span<const PriorLaw> priors);

/// One for each number. Each parameter is moved alone to find the terms, and then all together, out
/// to both tails, to confirm them to nine digits. Nothing if some number is not of this form.
std::optional<std::vector<Response>> find_responses(std::span<const PriorLaw> priors,
                                                    const NumberReader& read);

}  // namespace ftm::backends
