#pragma once

#include <span>
#include <string>
#include <string_view>

// The modules of stdlib/, which are built into the program.
namespace ftm::frontend {

struct LibraryModule {
  /// `doors` for `std.doors`.
  std::string_view name;
  std::string_view text;

  /// What messages call its file, which is not on the disk.
  std::string path() const { return "<std>/" + std::string(name) + ".ftm"; }
};

/// In order of name.
std::span<const LibraryModule> library();

/// From a name such as `std.doors`; null if there is no such module.
const LibraryModule* find_in_library(std::string_view qualified_name);

/// How to mend a name that is not that of a module.
std::string library_hint(std::string_view qualified_name);

inline bool is_library_path(std::string_view path) { return path.starts_with("<std>/"); }

}  // namespace ftm::frontend
