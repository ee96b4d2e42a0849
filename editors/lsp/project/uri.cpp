#include "editors/lsp/project/uri.h"

#include <cctype>
#include <charconv>

#include <fmt/core.h>

#include "frontend/source/unicode.h"

namespace ftm::lsp {

std::optional<std::string> path_of_uri(std::string_view uri) {
  const auto skip = [&uri](std::string_view start) {
    const bool is_there = frontend::lower_case(uri.substr(0, start.size())) == start;
    if (is_there) uri.remove_prefix(start.size());
    return is_there;
  };
  if (!skip("file:")) return std::nullopt;
  if (skip("//")) skip("localhost");
  if (!uri.starts_with('/')) return std::nullopt;
  std::string path;
  while (!uri.empty()) {
    unsigned char byte = 0;
    const bool is_escape = uri.size() >= 3 && uri[0] == '%' &&
                           std::from_chars(&uri[1], &uri[1] + 2, byte, 16).ptr == &uri[1] + 2;
    path += is_escape ? static_cast<char>(byte) : uri[0];
    uri.remove_prefix(is_escape ? 3 : 1);
  }
  return path;
}

std::string uri_of_path(std::string_view path) {
  constexpr std::string_view plain = "/-._~";
  std::string uri = "file://";
  for (const char letter : path) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain =
        (byte < 0x80 && std::isalnum(byte) != 0) || plain.find(letter) != std::string_view::npos;
    uri += is_plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

}  // namespace ftm::lsp
