#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "ir/span.h"

namespace ftm::ir {

/// A defect of the user's model that only an analysis can find.
class ModelError : public std::runtime_error {
 public:
  enum class Kind {
    ZeroTimeLoop,
    /// A run went on past its budget of events without settling the question.
    EndlessRun,
    PastLimit,
    ImpossibleEvidence,
    /// An uncertain parameter takes a value that the model does not allow.
    BadDraw,
    UnboundedMean,
  };

  ModelError(Kind kind, Span span, const std::string& message, std::string cure)
      : std::runtime_error(message), kind(kind), span(span), cure(std::move(cure)) {}

  Kind kind;
  Span span;
  std::string cure;
};

/// A defect of ftm itself.
class Bug : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

}  // namespace ftm::ir
