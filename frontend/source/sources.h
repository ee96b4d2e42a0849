#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "ir/span.h"

namespace ftm::frontend {

/// Both start at 1. The column counts Unicode characters.
struct Position {
  std::uint32_t line = 1;
  std::uint32_t column = 1;
  bool operator==(const Position&) const = default;
};

/// The same for every spelling of a path.
std::string file_identity(const std::string& path);

/// What an editor holds in the place of files, by their `file_identity`.
using Buffers = std::map<std::string, std::string>;

/// The texts that spans point into. A view of one stays valid for as long as the set lives.
class Sources {
 public:
  /// `text` is UTF-8. For text from the command line, `path` is the flag, such as `--measure`.
  /// Files are added by `read_source`.
  ir::FileId add(std::string path, std::string text);

  /// Files are numbered from 1 to this.
  ir::FileId count() const { return static_cast<ir::FileId>(sources_.size()); }
  const std::string& path(ir::FileId file) const { return at(file).path; }
  std::string_view text(ir::FileId file) const { return at(file).text; }
  /// Empty for a span that is no place.
  std::string_view text(ir::Span span) const;

  Position position(ir::FileId file, std::uint32_t offset) const;
  /// A line without its end.
  ir::Span line(ir::FileId file, std::uint32_t number) const;
  /// `door.ftm:4:40`, or nothing for a span that is no place.
  std::string place(ir::Span span) const;

  /// `read_source` looks here before it looks on the disk.
  Buffers buffers;

 private:
  struct Source {
    std::string path;
    std::string text;
    std::vector<std::uint32_t> line_starts;
  };

  const Source& at(ir::FileId file) const { return sources_.at(file - 1); }

  std::deque<Source> sources_;
};

/// From the start of `first` to the end of `last`.
inline ir::Span join(ir::Span first, ir::Span last) { return {first.file, first.begin, last.end}; }

}  // namespace ftm::frontend
