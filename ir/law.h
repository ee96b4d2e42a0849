#pragma once

#include <string>
#include <variant>
#include <vector>

// Laws of durations. Times are in hours and rates per hour.
namespace ftm::ir {

struct Law;

/// A rate of 0 means never.
struct Exponential {
  double rate = 0;
  bool operator==(const Exponential&) const = default;
};

/// `rate` is that of each stage.
struct Erlang {
  int stages = 1;
  double rate = 0;
  bool operator==(const Erlang&) const = default;
};

struct Weibull {
  double shape = 1;
  double scale = 1;
  bool operator==(const Weibull&) const = default;
};

struct Gamma {
  double shape = 1;
  double scale = 1;
  bool operator==(const Gamma&) const = default;
};

struct Lognormal {
  double median = 1;
  double sigma = 1;
  bool operator==(const Lognormal&) const = default;
};

/// Conditioned on being positive; `mean` and `sd` are those before the cut.
struct Normal {
  double mean = 0;
  double sd = 1;
  bool operator==(const Normal&) const = default;
};

struct Uniform {
  double min = 0;
  double max = 1;
  bool operator==(const Uniform&) const = default;
};

struct Fixed {
  double time = 0;
  bool operator==(const Fixed&) const = default;
};

/// A density that integrates to 1. On each piece it is the sum of the terms
/// `coefficient * t^power * exp(-decay * t)`, where t counts from 0, not from the piece's start.
struct Expolynomial {
  struct Term {
    double coefficient = 0;
    int power = 0;
    double decay = 0;
    bool operator==(const Term&) const = default;
  };
  struct Piece {
    double from = 0;
    /// May be infinite on the last piece.
    double to = 0;
    std::vector<Term> terms;
    bool operator==(const Piece&) const = default;
  };
  /// In order and without overlap.
  std::vector<Piece> pieces;
  bool operator==(const Expolynomial&) const = default;
};

/// One of the sorted `times`, each as likely as the others.
struct Empirical {
  std::vector<double> times;
  bool operator==(const Empirical&) const = default;
};

/// At the start, or never. Only the law of a shock, or of a fault with two phases.
struct Probability {
  double chance = 0;
  bool operator==(const Probability&) const = default;
};

/// The sum of independent durations: `phases(...)` anywhere but as the law of a fault.
struct Series {
  std::vector<Law> laws;
  bool operator==(const Series&) const;
};

struct Law {
  std::variant<Exponential, Erlang, Weibull, Gamma, Lognormal, Normal, Uniform, Fixed, Expolynomial,
               Empirical, Probability, Series>
      form;

  template <class Form>
  const Form* as() const {
    return std::get_if<Form>(&form);
  }
  bool operator==(const Law&) const = default;
};

inline bool Series::operator==(const Series& other) const { return laws == other.laws; }

/// Whether some single duration has a positive chance, so that it can end together with another.
bool has_atoms(const Law& law);

/// Whether the duration is surely 0.
bool is_instant(const Law& law);

/// For dumps and messages, with full precision.
std::string to_string(const Law& law);

}  // namespace ftm::ir
