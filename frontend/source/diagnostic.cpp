#include "frontend/source/diagnostic.h"

namespace ftm::frontend {

Diagnostic&& Diagnostic::labelled(std::string text) && {
  primary.text = std::move(text);
  return std::move(*this);
}

Diagnostic&& Diagnostic::also(ir::Span span, std::string text) && {
  if (span.known()) secondary.push_back({span, std::move(text)});
  return std::move(*this);
}

Diagnostic&& Diagnostic::noted(std::string text) && {
  if (!text.empty()) notes.push_back(std::move(text));
  return std::move(*this);
}

Diagnostic&& Diagnostic::cured(std::string text) && {
  cure = std::move(text);
  return std::move(*this);
}

Diagnostic&& Diagnostic::fixed(Fix fix) && {
  fixes.push_back(std::move(fix));
  return std::move(*this);
}

void Diagnostics::add(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Error) ++errors_reported_;
  if (seen_.emplace(diagnostic.code, diagnostic.primary.span, diagnostic.message).second) {
    all_.push_back(std::move(diagnostic));
  }
}

}  // namespace ftm::frontend
