#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "frontend/source/diagnostic.h"

namespace ftm::frontend {

/// Keeps one diagnostic of a code for each place, however many instances and scenarios draw it.
class Reporter {
 public:
  void add(Diagnostic diagnostic);
  void add(const Code& code, ir::Span span, std::string message, std::string cure);

  /// Whether to search so many names for a cure: not for a repeat, and not without end.
  bool may_search(const Code& code, ir::Span span, std::size_t names);

  /// Hands over the new ones, in the order of the text.
  void flush(Diagnostics& diagnostics);

  /// Counts repeats too, so it tells whether a step has failed.
  std::size_t errors() const { return errors_; }

 private:
  std::vector<Diagnostic> waiting_;
  std::set<std::pair<const Code*, ir::Span>> seen_;
  std::size_t errors_ = 0;
  std::size_t names_searched_ = 0;
};

/// "did you mean `x`?" if a candidate is near, and otherwise the fallback.
std::string suggestion(std::string_view word, std::vector<std::string_view> candidates,
                       std::string fallback);

/// "`a` -> `b` -> `a`", shortened if it is long.
std::string circle_text(const std::vector<std::string_view>& names);

Diagnostic name_clash(std::string_view name, ir::Span second, ir::Span first);

template <class Map>
std::vector<std::string_view> keys_of(const Map& map) {
  std::vector<std::string_view> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

}  // namespace ftm::frontend
