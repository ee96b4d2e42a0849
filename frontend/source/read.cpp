#include "frontend/source/read.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <fmt/core.h>
#include <iconv.h>
#include <unistd.h>

#include "frontend/source/codes/text.h"
#include "frontend/source/suggest.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::size_t largest_file = std::size_t{256} << 20;

/// The length of the longest start of `text` that is well-formed UTF-8.
std::size_t utf8_prefix(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    std::uint64_t eight = ~std::uint64_t{0};
    if (at + sizeof eight <= text.size()) std::memcpy(&eight, text.data() + at, sizeof eight);
    const std::size_t size =
        (eight & 0x8080808080808080) == 0 ? sizeof eight : first_character(text.substr(at)).size;
    if (size == 0) break;
    at += size;
  }
  return at;
}

std::optional<std::string> convert(std::string bytes, const std::string& from,
                                   const std::string& to = "UTF-8") {
  iconv_t converter = iconv_open(to.c_str(), from.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(4 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// UTF-16 or UTF-32, by its mark, or else by the zero bytes of its first two letters.
std::string_view wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return {};
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return {};
}

/// The encoding that an XML declaration names, unless it is a Unicode one.
std::string declared_encoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return {};
  const std::string_view declaration = bytes.substr(0, bytes.find("?>"));
  const auto open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string name = lower_case(
      declaration.substr(open + 1, declaration.find_first_of("\"'/", open + 1) - open - 1));
  return name.starts_with("utf") ? std::string() : name;
}

void normalise(std::string& text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  if (text.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

bool is_binary(std::string_view text) {
  const std::string_view start = text.substr(0, 512);
  const auto controls = std::ranges::count_if(start, [](char byte) {
    return static_cast<unsigned char>(byte) < ' ' && (byte < '\t' || byte > '\r');
  });
  return controls > 8 || text.find('\0') != std::string_view::npos || text.starts_with("%PDF-");
}

std::string similar_file(const fs::path& path) {
  std::vector<std::string> names;
  std::error_code error;
  fs::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", error);
  for (; !error && entry != fs::directory_iterator(); entry.increment(error)) {
    const fs::path& other = entry->path();
    if (other.stem() == path.filename()) {
      return fmt::format("did you mean `{}`?", other.filename().string());
    }
    names.push_back(other.filename().string());
  }
  std::ranges::sort(names);
  return did_you_mean(path.filename().string(), names);
}

}  // namespace

std::optional<ir::FileId> decode_source(const std::string& path, std::string bytes,
                                        Sources& sources, Diagnostics& diagnostics,
                                        ir::Span wanted_at) {
  const auto refuse = [&](std::string_view what) {
    diagnostics.add(Diagnostic(codes::not_text, wanted_at, fmt::format("`{}` {}", path, what))
                        .cured("save it as plain text in UTF-8"));
    return std::nullopt;
  };
  std::string encoding(wide_encoding(bytes));
  if (encoding.empty() && is_binary(bytes)) return refuse("is not a text file");
  std::optional<std::size_t> first_guess;
  if (encoding.empty() && utf8_prefix(bytes) < bytes.size()) {
    if (bytes.starts_with("\xEF\xBB\xBF")) return refuse("is marked as UTF-8, but is not");
    encoding = declared_encoding(bytes);
    if (encoding.empty()) {
      encoding = "Windows-1252";
      normalise(bytes);
      first_guess = static_cast<std::size_t>(
          std::ranges::find_if(bytes, [](char byte) { return (byte & 0x80) != 0; }) -
          bytes.begin());
    }
  }
  if (!encoding.empty()) {
    auto text = convert(std::move(bytes), encoding);
    if (!text || is_binary(*text)) {
      return refuse(fmt::format("cannot be read as text in UTF-8 or {}", encoding));
    }
    bytes = std::move(*text);
  }
  normalise(bytes);
  const ir::FileId file = sources.add(path, std::move(bytes));
  if (first_guess) {
    const auto begin = static_cast<std::uint32_t>(*first_guess);
    const auto size = first_character(sources.text(file).substr(begin)).size;
    diagnostics.add(Diagnostic(codes::guessed_encoding,
                               {file, begin, begin + static_cast<std::uint32_t>(size)},
                               "this file is not in UTF-8, and is read as Windows-1252")
                        .labelled("check that this is the letter you wrote")
                        .cured("save the file as UTF-8"));
  }
  return file;
}

std::optional<std::string> encode_like(std::string_view text, std::string_view bytes) {
  std::string encoding(wide_encoding(bytes));
  if (encoding.empty()) encoding = utf8_prefix(bytes) < bytes.size() ? "Windows-1252" : "UTF-8";
  const std::string old = convert(std::string(bytes), encoding).value_or("");
  const std::size_t end = old.find_first_of("\r\n");
  const bool has_returns = end != std::string::npos && old[end] == '\r';
  const std::string_view line_end = !has_returns ? "\n" : old[end + 1] == '\n' ? "\r\n" : "\r";
  std::string out = old.starts_with("\xEF\xBB\xBF") ? old.substr(0, 3) : "";
  for (const char& byte : text) out += byte == '\n' ? line_end : std::string_view(&byte, 1);
  return convert(std::move(out), "UTF-8", encoding);
}

std::optional<std::string> read_bytes(const std::string& path, Diagnostics& diagnostics,
                                      ir::Span wanted_at) {
  const auto refuse = [&](std::string_view why, std::string cure) {
    diagnostics.add(Diagnostic(codes::unreadable_file, wanted_at,
                               fmt::format("cannot read `{}`: {}", path, why))
                        .cured(std::move(cure)));
    return std::nullopt;
  };
  const auto too_large = [&] {
    return refuse("it is larger than 256 MB", "check that this is the model, and not its data");
  };
  std::error_code error;
  if (fs::is_directory(path, error)) return refuse("it is a folder", "name a file in it");
  // An editor's pipe may be a socket, which cannot be opened again by name.
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(
      path == "/dev/stdin" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rb"),
      std::fclose);
  if (!stream) {
    if (errno == ENOENT) return refuse("there is no such file", similar_file(path));
    return refuse(lower_case(std::generic_category().message(errno)), {});
  }
  std::string bytes;
  if (const auto size = fs::file_size(path, error); !error) {
    if (size > largest_file) return too_large();
    bytes.reserve(size);
  }
  // A pipe has no size, so read to the end.
  std::array<char, 1 << 16> block;
  while (std::feof(stream.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), stream.get()));
    if (std::ferror(stream.get()) != 0) {
      return refuse(lower_case(std::generic_category().message(errno)), {});
    }
    if (bytes.size() > largest_file) return too_large();
  }
  return bytes;
}

std::optional<ir::FileId> read_source(const std::string& path, Sources& sources,
                                      Diagnostics& diagnostics, ir::Span wanted_at) {
  const Buffers& buffers = sources.buffers;
  const auto open = buffers.empty() ? buffers.end() : buffers.find(file_identity(path));
  std::optional<std::string> bytes =
      open != buffers.end() ? open->second : read_bytes(path, diagnostics, wanted_at);
  if (!bytes) return std::nullopt;
  return decode_source(path, std::move(*bytes), sources, diagnostics, wanted_at);
}

}  // namespace ftm::frontend
