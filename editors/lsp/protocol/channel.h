#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace ftm::lsp {

/// Messages on standard input and output, each after a header that gives its length.
class Channel {
 public:
  /// Nothing at the end of the input. A header without a usable length gives an empty message.
  std::optional<std::string> receive();

  /// Whether more has arrived already.
  bool has_more();

  /// Throws driver::OutputError.
  static void send(std::string_view message);

 private:
  /// False at the end of the input.
  bool fill();
  std::optional<std::string> line();

  std::string buffer_;
  std::size_t used_ = 0;
};

}  // namespace ftm::lsp
