#include "frontend/names/library.h"

#include <algorithm>
#include <vector>

#include "frontend/source/suggest.h"

namespace ftm::frontend {
namespace {

constexpr LibraryModule built_in[] = {
#include <ftm_library.inc>
};

constexpr std::string_view library_prefix = "std.";

}  // namespace

std::span<const LibraryModule> library() { return built_in; }

const LibraryModule* find_in_library(std::string_view qualified_name) {
  if (!qualified_name.starts_with(library_prefix)) return nullptr;
  const auto* const found = std::ranges::find(
      built_in, qualified_name.substr(library_prefix.size()), &LibraryModule::name);
  return found == std::end(built_in) ? nullptr : found;
}

std::string library_hint(std::string_view qualified_name) {
  std::vector<std::string> names;
  for (const LibraryModule& module : built_in) {
    names.push_back(std::string(library_prefix) + std::string(module.name));
  }
  std::string guess = did_you_mean(qualified_name, names);
  if (!guess.empty()) return guess;
  return "the modules are " + quoted_list({names.begin(), names.end()}, "and");
}

}  // namespace ftm::frontend
