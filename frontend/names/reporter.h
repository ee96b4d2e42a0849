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

  /// False for a repeat, and once there are more than anyone would read. A search for a cure can
  /// cost as much as there are names.
  bool is_worth_a_search(const Code& code, ir::Span span) const {
    constexpr std::size_t most_read = 200;
    return seen_.size() < most_read && !seen_.contains({&code, span});
  }

  /// Hands over the new ones, in the order of the text.
  void flush(Diagnostics& diagnostics);

  /// Counts repeats too, so it tells whether a step has failed.
  std::size_t errors() const { return errors_; }

 private:
  std::vector<Diagnostic> waiting_;
  std::set<std::pair<const Code*, ir::Span>> seen_;
  std::size_t errors_ = 0;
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
