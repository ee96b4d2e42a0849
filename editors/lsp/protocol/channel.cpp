#include "editors/lsp/protocol/channel.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <utility>

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include "driver/cli/console.h"
#include "frontend/source/unicode.h"

namespace ftm::lsp {
namespace {

/// Room for the largest model, with its escapes.
constexpr std::size_t longest_message = std::size_t{512} << 20;

/// The field is found anywhere in the line, as the rest of a message that was given too short a
/// length stands before it.
std::optional<std::size_t> length_in_header(std::string_view line) {
  constexpr std::string_view field = "content-length:";
  const std::size_t at = frontend::lower_case(line).rfind(field);
  if (at == std::string::npos) return std::nullopt;
  line.remove_prefix(std::min(line.find_first_not_of(' ', at + field.size()), line.size()));
  std::size_t length = 0;
  std::from_chars(line.data(), line.data() + line.size(), length);
  return length <= longest_message ? length : 0;
}

}  // namespace

bool Channel::fill() {
  buffer_.erase(0, std::exchange(used_, 0));
  std::array<char, 1 << 16> block;
  while (true) {
    const ssize_t size = read(STDIN_FILENO, block.data(), block.size());
    if (size > 0) buffer_.append(block.data(), static_cast<std::size_t>(size));
    if (size >= 0 || (errno != EINTR && errno != EAGAIN)) return size > 0;
    pollfd input{STDIN_FILENO, POLLIN, 0};
    poll(&input, 1, -1);
  }
}

std::optional<std::string> Channel::line() {
  std::size_t end = buffer_.find('\n', used_);
  while (end == std::string::npos) {
    const std::size_t searched = buffer_.size() - used_;
    if (searched > longest_message || !fill()) return std::nullopt;
    end = buffer_.find('\n', searched);
  }
  std::string text = buffer_.substr(used_, end - used_);
  used_ = end + 1;
  if (text.ends_with('\r')) text.pop_back();
  return text;
}

std::optional<std::string> Channel::receive() {
  std::size_t length = 0;
  for (bool has_header = false;;) {
    const std::optional<std::string> field = line();
    if (!field) return std::nullopt;
    if (field->empty() && has_header) break;
    has_header = has_header || !field->empty();
    length = length_in_header(*field).value_or(length);
  }
  while (buffer_.size() - used_ < length) {
    if (!fill()) return std::nullopt;
  }
  return buffer_.substr(std::exchange(used_, used_ + length), length);
}

bool Channel::has_more() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return used_ < buffer_.size() || poll(&input, 1, 0) > 0;
}

void Channel::send(std::string_view message) {
  driver::print_result(fmt::format("Content-Length: {}\r\n\r\n{}", message.size(), message));
}

}  // namespace ftm::lsp
