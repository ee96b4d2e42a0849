#pragma once

#include <stdexcept>
#include <string>

#include "ir/span.h"

namespace ftm::exports {

/// Ends an export. The message goes on from the format's name: "has no spare gates".
class Inexpressible : public std::runtime_error {
 public:
  Inexpressible(ir::Span span, const std::string& message)
      : std::runtime_error(message), span(span) {}

  ir::Span span;
};

}  // namespace ftm::exports
