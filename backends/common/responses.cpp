#include "backends/common/responses.h"

#include <algorithm>
#include <cmath>

namespace ftm::backends {
namespace {

constexpr int confirmations = 16;
constexpr double confirming_score = 6;

bool agree(double a, double b, double base) {
  return a == b || std::abs(a - b) <= 1e-9 * std::abs(b) + 1e-13 * std::abs(base);
}

double term_at(const Response::Term& term, double base, double value) {
  if (!term.is_power) return base + term.rate * (value - term.origin);
  if (term.rate == 1) return base * (value / term.origin);
  if (term.rate == -1) return base * (term.origin / value);
  return base * std::pow(value / term.origin, term.rate);
}

struct Probed {
  double parameter = 0;
  double number = 0;
};

std::optional<Response::Term> term_through(std::size_t parameter, Probed middle, Probed low,
                                           Probed high) {
  Response::Term term{
      parameter, middle.parameter, true,
      std::log(high.number / low.number) / std::log(high.parameter / low.parameter)};
  if (const double half = std::round(2 * term.rate) / 2; std::abs(term.rate - half) < 1e-9) {
    term.rate = half;
  }
  const auto fits = [&](Probed point) {
    return agree(term_at(term, middle.number, point.parameter), point.number, middle.number);
  };
  if (fits(low) && fits(high)) return term;
  term.is_power = false;
  term.rate = (high.number - low.number) / (high.parameter - low.parameter);
  return fits(low) && fits(high) ? std::optional(term) : std::nullopt;
}

bool find_terms(std::span<const PriorLaw> priors, const NumberReader& read,
                std::vector<double> values, std::vector<Response>& responses) {
  for (std::size_t i = 0; i < priors.size(); ++i) {
    if (priors[i].atoms().size() == 1) continue;
    const double origin = values[i];
    const double low = values[i] = priors[i].at_score(-1.7);
    const auto lows = read(values);
    const double high = values[i] = priors[i].at_score(1.9);
    const auto highs = read(values);
    values[i] = origin;
    if (!lows || !highs) return false;
    for (std::size_t k = 0; k < responses.size(); ++k) {
      const double base = responses[k].base;
      if ((*lows)[k] == base && (*highs)[k] == base) continue;
      const auto term = term_through(i, {origin, base}, {low, (*lows)[k]}, {high, (*highs)[k]});
      if (!term) return false;
      responses[k].terms.push_back(*term);
    }
  }
  return true;
}

/// All low, all high, then each at either end, then each anywhere.
double confirming(int round, runtime::RandomStream& random) {
  if (round < 2) return round == 0 ? -confirming_score : confirming_score;
  const double score = 2 * random.uniform() - 1;
  return round < 10 ? std::copysign(confirming_score, score) : 3 * score;
}

}  // namespace

double Response::at(std::span<const double> parameters) const {
  double value = base;
  for (const Term& term : terms) {
    const double alone = term_at(term, base, parameters[term.parameter]);
    if (&term == terms.data()) {
      value = alone;
    } else {
      value = is_sum ? value + (alone - base) : value * (alone / base);
    }
  }
  return value;
}

std::vector<double> ordinary_values(std::span<const PriorLaw> priors) {
  runtime::RandomStream random(0, 0);
  std::vector<double> values;
  values.reserve(priors.size());
  for (const PriorLaw& prior : priors) values.push_back(prior.at_score(0.4 * random.uniform()));
  return values;
}

std::optional<std::vector<Response>> find_responses(std::span<const PriorLaw> priors,
                                                    const NumberReader& read) {
  // Between a few values, a number may do anything.
  if (std::ranges::any_of(priors, [](const PriorLaw& p) { return p.atoms().size() > 1; }))
    return {};
  std::vector<double> values = ordinary_values(priors);
  const auto bases = read(values);
  if (!bases) return {};
  std::vector<Response> responses;
  responses.reserve(bases->size());
  for (const double base : *bases) responses.push_back({base});
  if (!find_terms(priors, read, values, responses)) return {};

  runtime::RandomStream random(0, 1);
  for (int round = 0; round < confirmations; ++round) {
    for (std::size_t i = 0; i < priors.size(); ++i) {
      values[i] = priors[i].at_score(confirming(round, random));
    }
    const auto numbers = read(values);
    if (!numbers) return {};
    for (std::size_t k = 0; k < responses.size(); ++k) {
      Response& response = responses[k];
      const auto fits = [&] { return agree(response.at(values), (*numbers)[k], response.base); };
      if (round == 0 && !fits()) response.is_sum = true;
      if (!fits()) return {};
    }
  }
  return responses;
}

}  // namespace ftm::backends
