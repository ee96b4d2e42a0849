#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ir/network.h"

namespace ftm::exports {

/// Hands out identifiers of ASCII letters, digits and `_` that differ in more than letter case.
class Identifiers {
 public:
  /// `reserved` is a list of words with spaces between them.
  explicit Identifiers(std::string_view reserved = {});

  /// `door[2].drive` gives `door_2_drive`, and a number is added if that is taken.
  std::string make(std::string_view name);

 private:
  /// For each one taken, in lower case, the last number that was added to it.
  std::unordered_map<std::string, std::size_t> taken_;
};

/// One for each variable of the network.
std::vector<std::string> variable_names(const ir::Network& network, Identifiers& identifiers);

/// The text on one line, without what could end or prolong a comment, or break XML.
std::string plain_line(std::string_view text);

/// The name of a law in the language, for messages.
std::string law_name(const ir::Law& law);

/// The name of the measure function.
std::string measure_name(const ir::Question& question);

/// What a property asks, such as `unreliability at 8760 h`.
std::string describe(const ir::Question& question, std::size_t point);

}  // namespace ftm::exports
