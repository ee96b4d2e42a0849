#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ftm::test {

/// A folder that is removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, const std::string& text) const;
  std::string read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

struct Finished {
  /// 128 plus the signal, if one ended it.
  int status = 0;
  std::string out;
  std::string error;
};

/// Runs a line of bash in the folder, with the `ftm` under test first on the search path.
Finished shell(const Scratch& folder, const std::string& line);

/// The same on a terminal, which gets both streams. Types Ctrl-C once `cue` has appeared on it,
/// unless that is empty.
Finished on_terminal(const Scratch& folder, const std::string& line, const std::string& cue = "");

inline bool has(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace ftm::test
