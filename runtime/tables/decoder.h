#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "runtime/tables/error.h"

struct gzFile_s;

namespace ftm::runtime::tables {

/// The first bytes of a file, which tell its format. Throws if it cannot be read.
std::string first_bytes(const std::string& path);

/// Turns a file or pipe into UTF-8, piece by piece. It knows UTF-16 and UTF-32, and takes bytes
/// that are not UTF-8 as Windows-1252.
class Decoder {
 public:
  /// The file may be packed by gzip.
  explicit Decoder(const std::string& path);
  /// Leaves the descriptor open.
  Decoder(int descriptor, std::string name) : name_(std::move(name)), descriptor_(descriptor) {}

  /// What is at hand, and at least a byte; 0 at the end. `room` is 16 or more.
  std::size_t read(char* out, std::size_t room);

  bool guessed() const { return guessed_; }
  const std::string& name() const { return name_; }

 private:
  std::size_t read_bytes(char* out, std::size_t room);
  /// Gives the size of the byte-order mark.
  std::size_t detect(std::string_view start);
  /// Both add to `ready_`, and give the number of bytes that they have used.
  std::size_t mend(std::string_view bytes);
  std::size_t narrow(std::string_view bytes);
  [[noreturn]] void refuse(const std::string& cause, std::string cure) const;

  std::string name_;
  int descriptor_ = -1;
  std::shared_ptr<gzFile_s> file_;
  /// Bytes to a unit of the encoding; 0 until it is known.
  std::size_t width_ = 0;
  bool big_endian_ = false;
  bool guessed_ = false;
  bool ended_ = false;
  /// The start of a letter whose end has not come yet.
  std::string unfinished_;
  std::string ready_;
  std::size_t ready_taken_ = 0;
};

}  // namespace ftm::runtime::tables
