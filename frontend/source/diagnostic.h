#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "frontend/source/code.h"
#include "ir/span.h"

namespace ftm::frontend {

struct Label {
  ir::Span span;
  std::string text;
};

struct Edit {
  ir::Span span;
  /// Takes the place of the span.
  std::string text;
};

/// A way to mend a defect that an editor can apply as it is.
struct Fix {
  std::string title;
  std::vector<Edit> edits;
};

/// Built in one expression: `Diagnostic(codes::x, span, "what").labelled("here").cured("how")`.
struct Diagnostic {
  Diagnostic(const Code& code, ir::Span span, std::string message)
      : code(&code), severity(code.severity()), message(std::move(message)), primary{span, {}} {}

  /// The text beside the carets.
  Diagnostic&& labelled(std::string text) &&;
  /// Points at a second place. One that is not known is left out.
  Diagnostic&& also(ir::Span span, std::string text) &&;
  /// An empty note is left out.
  Diagnostic&& noted(std::string text) &&;
  Diagnostic&& cured(std::string text) &&;
  Diagnostic&& fixed(Fix fix) &&;

  const Code* code;
  Severity severity;
  std::string message;
  /// Its span may be no place.
  Label primary;
  std::vector<Label> secondary;
  std::vector<std::string> notes;
  /// How to mend it; may be empty.
  std::string cure;
  /// Alternatives, the likeliest first.
  std::vector<Fix> fixes;
};

/// Collects diagnostics in the order of their arrival.
class Diagnostics {
 public:
  /// Drops one that has the code, place and message of an earlier one, as each instance of a
  /// faulty component would draw it again.
  void add(Diagnostic diagnostic);

  const std::vector<Diagnostic>& all() const { return all_; }
  bool has_errors() const { return errors_reported_ > 0; }
  /// Counts duplicates too, so it tells whether a step has failed.
  std::size_t errors_reported() const { return errors_reported_; }

  /// Hands over those not yet taken. Their duplicates are still dropped, and errors still count.
  std::vector<Diagnostic> take() { return std::exchange(all_, {}); }
  /// Drops the warnings, among those not yet taken, for which `is_allowed` holds.
  template <class Predicate>
  void drop_warnings(const Predicate& is_allowed) {
    std::erase_if(all_, [&is_allowed](const Diagnostic& one) {
      return one.severity == Severity::Warning && is_allowed(one);
    });
  }

 private:
  std::vector<Diagnostic> all_;
  std::set<std::tuple<const Code*, ir::Span, std::string>> seen_;
  std::size_t errors_reported_ = 0;
};

}  // namespace ftm::frontend
