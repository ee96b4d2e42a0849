#pragma once

#include <string>
#include <utility>

#include "frontend/source/render.h"
#include "frontend/syntax/parse.h"
#include "frontend/syntax/print.h"

namespace ftm::frontend::syntax {

struct Parsed {
  Sources sources;
  Diagnostics diagnostics;
  File file;

  explicit Parsed(std::string text)
      : file(parse_file(sources, sources.add("m.ftm", std::move(text)), diagnostics)) {}

  std::string report() const { return render_text(diagnostics.all(), sources); }

  /// A line for each diagnostic: code, place, message and cure.
  std::string summary() const {
    std::string lines;
    for (const Diagnostic& found : diagnostics.all()) {
      if (!lines.empty()) lines += '\n';
      lines += std::string(found.code->id) + ' ' + sources.place(found.primary.span).substr(6) +
               ' ' + found.message + (found.cure.empty() ? "" : " | " + found.cure);
    }
    return lines;
  }

  /// The tidy text, or else the errors.
  std::string tidy() const { return diagnostics.has_errors() ? report() : print(file); }
};

}  // namespace ftm::frontend::syntax
