#pragma once

#include <string>
#include <vector>

#include "ir/model.h"

// An expected total is the sum of the expectations of its terms. Each term needs only what can
// influence it, with every dependency, shock and crew that reaches it, so splitting is exact.
namespace ftm::driver {

/// A share of a total, and the shares that behave just like it.
struct Summand {
  /// Its question 0 asks for the share, without a split.
  ir::Model model;
  /// For each of the like shares, the row that it belongs to.
  std::vector<std::string> rows;
  /// The shares add up only if the event of question 0 never holds for any length of time.
  /// Question 1 then asks for the share of the time that it does.
  bool must_be_fleeting = false;
};

enum class Splitting { ByRow, ByRowAndPart };

/// None if the question is best solved whole. A cost with rows is always split by them.
std::vector<Summand> summands_of(const ir::Model& model, ir::QuestionId question,
                                 Splitting splitting);

}  // namespace ftm::driver
