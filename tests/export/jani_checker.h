#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace ftm::tests {

struct JaniAnswer {
  std::string name;
  double value = 0;
};

struct JaniResult {
  std::size_t states = 0;
  std::vector<JaniAnswer> answers;
};

/// A plain model checker for time-bounded properties of one JANI automaton, which shares no code
/// with ftm. Gives nothing past `most_states`, and throws on a model that is ill-typed or
/// ill-formed.
std::optional<JaniResult> check_jani(const std::string& text, std::size_t most_states);

}  // namespace ftm::tests
