#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The file that `ftm fit --freeze` writes. docs/data.md describes its format, and every release
// must go on reading each version of it.
namespace ftm::driver {

/// An answer as lines of `key = value`. Keys are plain lower-case words, and may repeat.
struct Record {
  std::vector<std::pair<std::string, std::string>> lines;

  void add(std::string key, std::string text) {
    lines.emplace_back(std::move(key), std::move(text));
  }
  /// With all their digits.
  void add(std::string key, const std::vector<double>& numbers);

  std::vector<std::string> all(std::string_view key) const;
  /// Of the first such line. Empty if there is none, or if it is not all numbers.
  std::string text(std::string_view key) const;
  std::vector<double> numbers(std::string_view key) const;
};

struct FrozenEntry {
  /// `fit` or `growth`.
  std::string kind;
  /// For people; an entry is found by `asked`.
  std::string name;
  /// The hash of the question, and those of the logs that it reads.
  std::string asked;
  std::vector<std::string> data;
  Record record;
};

struct FrozenFile {
  std::string path;
  std::vector<FrozenEntry> entries;
  /// Why it cannot be read; then it has no entries.
  std::string problem;

  const FrozenEntry* find(std::string_view asked) const;
};

/// `door.fits` for `door.ftm`.
std::string frozen_path(const std::string& model);

/// Nothing if there is no such file.
std::optional<FrozenFile> read_frozen(const std::string& path);

/// In order of kind and name, so that it changes only where an answer does.
std::string frozen_text(std::vector<FrozenEntry> entries);

}  // namespace ftm::driver
