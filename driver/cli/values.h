#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

// The values of flags. Each function throws frontend::UsageError, naming the flag.
namespace ftm::driver {

/// `40000`, `40_000` or `4e4`.
std::uint64_t parse_count(std::string_view flag, std::string_view text, std::uint64_t least,
                          std::uint64_t most);

/// `1%` or `0.01`.
double parse_precision(std::string_view text);

/// `4GB` or `500 MB`, in bytes.
std::size_t parse_memory(std::string_view text);

/// The place of `text` among the choices, in any letter case.
std::size_t parse_choice(std::string_view flag, std::string_view text,
                         const std::vector<std::string_view>& choices);

}  // namespace ftm::driver
