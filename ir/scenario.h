#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ir/expr.h"
#include "ir/model.h"
#include "ir/span.h"

namespace ftm::ir {

/// Powers of hours, kilometres and a currency.
struct Dimension {
  int time = 0;
  int distance = 0;
  int money = 0;
  /// Empty when `money` is 0.
  std::string currency;

  bool operator==(const Dimension&) const = default;
};

struct Parameter {
  std::string name;
  double value = 0;
  Dimension dimension;
  /// The name in its declaration, which tells it from all others.
  Span declared;
};

/// The points of a curve, as the user gave them: times or distances.
struct Axis {
  std::vector<double> points;
  Dimension dimension;
};

/// Arithmetic on answers. On a curve it applies point by point: each of its questions has either
/// one point or one for each point of the axis.
struct Formula {
  /// In Scenario::formulas.
  ExprId expr = never;
  Dimension dimension;
  std::optional<Axis> axis;
};

/// A measure is a table when its formula is just the answer to a question that has rows.
struct Measure {
  std::string name;
  Span span;
  Formula formula;
  /// It takes the runs that the others need, and asks for no precision of its own.
  bool incidental = false;
};

/// Holds when `left` compares to `right` as stated, at every point of a curve.
struct Requirement {
  enum class Relation { Less, LessEqual, Greater, GreaterEqual };

  std::string text;
  Span span;
  Formula left;
  Relation relation = Relation::Less;
  Formula right;
};

/// `minimize` or `maximize`. Its formula is one number.
struct Objective {
  std::string text;
  Span span;
  Formula formula;
  bool maximize = false;
};

/// A parameter that may take any value in a range, of which the best is sought.
struct Freedom {
  /// Also in Scenario::parameters.
  Parameter parameter;
  double low = 0;
  double high = 0;
};

/// Another model that the formulas ask about: that of a `with`, or of a scenario to compare with.
struct Variant {
  /// What sets it apart, as in `with (detection: 95%)`.
  std::string label;
  Model model;
};

/// The `index` of an Op::Answer. Source 0 is Scenario::model, so that there it is the QuestionId;
/// source 1 is the first variant.
using AnswerId = std::uint32_t;

constexpr std::uint32_t questions_in_source = 1U << 20;
constexpr AnswerId answer_id(std::size_t source, QuestionId question) {
  return static_cast<AnswerId>(source) * questions_in_source + question;
}
constexpr std::size_t source_of(AnswerId answer) { return answer / questions_in_source; }
constexpr QuestionId question_of(AnswerId answer) { return answer % questions_in_source; }

/// The source of Scenario::findings, which comes after all variants.
constexpr std::size_t findings_source = 4095;

/// An answer that comes from field data, and is known once the scenario is made.
struct Finding {
  /// What results name in the place of an engine.
  std::string method;
  Span span;
  /// For each point, a value and the ends of its 95% interval.
  std::vector<double> values;
  std::vector<double> lows;
  std::vector<double> highs;
  std::vector<std::string> notes;
};

/// One point of a study: one policy, and one value for each varied parameter.
struct Scenario {
  /// Empty for measures from the command line.
  std::string study;
  /// Empty under no policy; `a + b` under both.
  std::string policy;
  /// Those that `vary` and `--set` changed.
  std::vector<Parameter> parameters;
  Model model;
  ExprPool formulas;
  std::vector<Measure> measures;
  std::vector<Requirement> requirements;
  std::vector<Variant> variants;
  std::vector<Finding> findings;
  std::optional<Objective> objective;
  /// Only with an objective.
  std::vector<Freedom> freedoms;

  const Model& model_in(std::size_t source) const {
    return source == 0 ? model : variants.at(source - 1).model;
  }
  /// Not for a finding.
  const Question& question(AnswerId answer) const {
    return model_in(source_of(answer)).questions.at(question_of(answer));
  }
};

}  // namespace ftm::ir
