#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ir/model.h"

// Proofs of what can and cannot happen in a model, where "can" means with a positive chance.
namespace ftm::proof {

enum class Property {
  /// A gate, or the `fails when` of a part, holds in some run.
  CanFail,
  /// If a fault can fail, it is restored after that in some run.
  CanBeRestored,
  /// No run comes to a loop that takes no time and has no way out.
  TimeGoesOn,
  /// No run brings a net to a halt while tokens in it wait for others.
  NetGoesOn,
  /// The tokens of a place have a bound.
  IsBounded,
};

enum class Verdict { Proved, Violated, NotProved };

struct Claim {
  Property property = Property::CanFail;
  /// Of the gate, fault or place, or of a step in the loop.
  std::string name;
  ir::Span span;
  Verdict verdict = Verdict::NotProved;
  /// Violated: a run that shows it, a line for each step, and what holds at its end.
  std::vector<std::string> trace;
  bool is_shortest = false;
  std::string outcome;
  /// NotProved: why, unless the budget is to blame.
  std::string obstacle;
};

constexpr std::uint64_t usual_budget = 200'000;

/// `budget` is about the number of states for one claim; all together get ten times as many.
/// A model in which nothing is ever restored has no claims of restoration.
std::vector<Claim> prove(ir::Model model, std::uint64_t budget = usual_budget);

}  // namespace ftm::proof
