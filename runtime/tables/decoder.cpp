#include "runtime/tables/decoder.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <system_error>

#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include "runtime/tables/text.h"
#include "runtime/tables/utf8.h"

namespace ftm::runtime::tables {
namespace {

using namespace std::string_view_literals;

/// Where Windows-1252 differs from the first 256 letters of Unicode: from 0x80 on.
constexpr std::u32string_view western_letters = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";

/// The length of the longest start of `text` that is well-formed UTF-8.
std::size_t sound_start(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    std::array<std::uint64_t, 4> words{};
    if (at + sizeof words <= text.size()) {
      std::memcpy(words.data(), text.data() + at, sizeof words);
      if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080) == 0) {
        at += sizeof words;
        continue;
      }
    }
    while (at < text.size() && (text[at] & 0x80) == 0) ++at;
    if (at == text.size()) break;
    const std::size_t size = first_letter(text.substr(at)).size;
    if (size == 0) break;
    at += size;
  }
  return at;
}

bool looks_binary(std::string_view start) {
  const auto controls = std::ranges::count_if(start.substr(0, 512), [](char byte) {
    return static_cast<unsigned char>(byte) < ' ' && (byte < '\t' || byte > '\r');
  });
  return controls > 8 || start.starts_with("%PDF-");
}

TableError unreadable(const std::string& path, int error) {
  return {TableError::Kind::Unreadable,
          {path},
          error == ENOENT ? "there is no such file"
                          : "it cannot be read: " + folded(std::generic_category().message(error)),
          "check its name, and that you may read it"};
}

}  // namespace

std::string Place::text() const {
  if (sheet.empty()) return line == 0 ? file : fmt::format("{}:{}", file, line);
  const std::string start = fmt::format("{}, sheet {}", file, quoted_cell(sheet));
  return line == 0 ? start : fmt::format("{}, row {}", start, line);
}

std::string first_bytes(const std::string& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) throw unreadable(path, error.value());
  if (!is_regular_file(status)) {
    throw TableError(TableError::Kind::Unreadable, {path},
                     is_directory(status) ? "it is a folder" : "it is not a plain file",
                     "name a CSV, TSV or .xlsx file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw unreadable(path, errno);
  std::string bytes(8, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

Decoder::Decoder(const std::string& path) : name_(path) {
  gzFile file = gzopen(path.c_str(), "rbe");
  if (file == nullptr) throw unreadable(path, errno);
  file_.reset(file, gzclose);
}

void Decoder::refuse(const std::string& cause, std::string cure) const {
  throw TableError(TableError::Kind::Unreadable, {name_}, cause, std::move(cure));
}

std::size_t Decoder::read_bytes(char* out, std::size_t room) {
  if (file_) {
    const int size = gzread(file_.get(), out, static_cast<unsigned>(room));
    int state = Z_OK;
    gzerror(file_.get(), &state);
    if (state == Z_ERRNO) throw unreadable(name_, errno);
    if (size < 0 || state != Z_OK) refuse("it is damaged or cut short", "copy or pack it again");
    return static_cast<std::size_t>(size);
  }
  while (true) {
    const ssize_t size = ::read(descriptor_, out, room);
    if (size >= 0) return static_cast<std::size_t>(size);
    if (errno != EINTR) throw unreadable(name_, errno);
  }
}

std::size_t Decoder::detect(std::string_view start) {
  const auto take = [this](std::size_t width, bool big_endian, std::size_t mark) {
    width_ = width;
    big_endian_ = big_endian;
    return mark;
  };
  if (start.starts_with("\xFF\xFE\0\0"sv)) return take(4, false, 4);
  if (start.starts_with("\0\0\xFE\xFF"sv)) return take(4, true, 4);
  if (start.starts_with("\xFF\xFE")) return take(2, false, 2);
  if (start.starts_with("\xFE\xFF")) return take(2, true, 2);
  if (start.size() >= 4 && (start[0] == 0) == (start[2] == 0) &&
      (start[1] == 0) == (start[3] == 0) && (start[0] == 0) != (start[1] == 0)) {
    return take(2, start[0] == 0, 0);
  }
  if (looks_binary(start)) refuse("it is not a table", "save it as CSV or .xlsx");
  return take(1, false, start.starts_with("\xEF\xBB\xBF") ? 3 : 0);
}

std::size_t Decoder::mend(std::string_view bytes) {
  std::size_t at = 0;
  while (true) {
    const std::size_t sound = sound_start(bytes.substr(at));
    ready_ += bytes.substr(at, sound);
    at += sound;
    if (at == bytes.size() || (!ended_ && first_letter(bytes.substr(at)).cut_short)) return at;
    const auto byte = static_cast<unsigned char>(bytes[at++]);
    append_utf8(ready_, byte < 0xA0 ? western_letters[byte - 0x80] : byte);
    guessed_ = true;
  }
}

std::size_t Decoder::narrow(std::string_view bytes) {
  const auto unit = [&](std::size_t at) {
    char32_t value = 0;
    for (std::size_t i = 0; i < width_; ++i) {
      value =
          value << 8 | static_cast<unsigned char>(bytes[at + (big_endian_ ? i : width_ - 1 - i)]);
    }
    return value;
  };
  std::size_t at = 0;
  for (; at + width_ <= bytes.size(); at += width_) {
    char32_t code = unit(at);
    if (width_ == 2 && code >> 10 == 0x36) {
      if (at + 4 > bytes.size()) break;
      if (unit(at + 2) >> 10 == 0x37)
        code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at += 2) & 0x3FF);
    }
    append_utf8(ready_, code >> 11 == 0x1B || code > 0x10FFFF ? 0xFFFD : code);
  }
  return at;
}

std::size_t Decoder::read(char* out, std::size_t room) {
  while (ready_taken_ == ready_.size()) {
    if (ended_) return 0;
    const std::size_t kept = unfinished_.copy(out, room);
    const std::size_t fresh = read_bytes(out + kept, room - kept);
    ended_ = fresh == 0;
    std::string_view bytes(out, kept + fresh);
    if (width_ == 0 && bytes.size() < 4 && !ended_) {
      unfinished_ = bytes;
      continue;
    }
    unfinished_.clear();
    if (width_ == 0) bytes.remove_prefix(detect(bytes));
    if (width_ == 1 && bytes.data() == out && sound_start(bytes) == bytes.size()) {
      return bytes.size();
    }
    ready_.clear();
    ready_taken_ = 0;
    unfinished_ = bytes.substr(width_ == 1 ? mend(bytes) : narrow(bytes));
  }
  const std::size_t size = ready_.copy(out, room, ready_taken_);
  ready_taken_ += size;
  return size;
}

}  // namespace ftm::runtime::tables
