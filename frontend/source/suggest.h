#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ftm::frontend {

/// The candidate that `word` is most likely a slip for, if one is near enough. The first wins a
/// tie.
std::optional<std::string_view> closest(std::string_view word,
                                        const std::vector<std::string_view>& candidates);

/// "did you mean `x`?" as a cure, or nothing. Takes any range of strings.
template <class Words = std::vector<std::string_view>>
std::string did_you_mean(std::string_view word, const Words& candidates) {
  const auto found = closest(word, {std::begin(candidates), std::end(candidates)});
  return found ? "did you mean `" + std::string(*found) + "`?" : std::string();
}

/// "`a`, `b` or `c`", with `conjunction` before the last.
std::string quoted_list(const std::vector<std::string_view>& words,
                        std::string_view conjunction = "or");

}  // namespace ftm::frontend
