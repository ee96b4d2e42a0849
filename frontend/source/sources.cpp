#include "frontend/source/sources.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include <fmt/core.h>

namespace ftm::frontend {

std::string file_identity(const std::string& path) {
  std::error_code error;
  const auto whole =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? path : whole.string();
}

ir::FileId Sources::add(std::string path, std::string text) {
  std::vector<std::uint32_t> line_starts{0};
  for (auto end = text.find('\n'); end != std::string::npos; end = text.find('\n', end + 1)) {
    line_starts.push_back(static_cast<std::uint32_t>(end + 1));
  }
  sources_.push_back({std::move(path), std::move(text), std::move(line_starts)});
  return static_cast<ir::FileId>(sources_.size());
}

std::string_view Sources::text(ir::Span span) const {
  if (!span.known()) return {};
  const std::string_view whole = text(span.file);
  return whole.substr(std::min<std::size_t>(span.begin, whole.size()), span.end - span.begin);
}

Position Sources::position(ir::FileId file, std::uint32_t offset) const {
  const auto& starts = at(file).line_starts;
  const auto next = std::ranges::upper_bound(starts, offset);
  const auto characters = std::ranges::count_if(text({file, *(next - 1), offset}),
                                                [](char byte) { return (byte & 0xC0) != 0x80; });
  return {static_cast<std::uint32_t>(next - starts.begin()),
          static_cast<std::uint32_t>(characters + 1)};
}

ir::Span Sources::line(ir::FileId file, std::uint32_t number) const {
  const Source& source = at(file);
  const std::uint32_t end = number < source.line_starts.size()
                                ? source.line_starts[number] - 1
                                : static_cast<std::uint32_t>(source.text.size());
  return {file, source.line_starts.at(number - 1), end};
}

std::string Sources::place(ir::Span span) const {
  if (!span.known()) return {};
  const auto [line, column] = position(span.file, span.begin);
  return fmt::format("{}:{}:{}", path(span.file), line, column);
}

}  // namespace ftm::frontend
