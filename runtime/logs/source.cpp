#include "runtime/logs/source.h"

#include <algorithm>
#include <filesystem>

namespace ftm::runtime::logs {
namespace {

using Path = std::filesystem::path;

/// Without hidden ones, and the locks that spreadsheets put beside an open workbook.
std::vector<Path> entries_of(const Path& folder) {
  std::vector<Path> entries;
  std::error_code error;
  std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error);
  for (; !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (!name.starts_with('.') && !name.starts_with("~$")) entries.push_back(folder / name);
  }
  return entries;
}

void add_matches(const Path& folder, const std::string& step, std::vector<Path>& found) {
  std::error_code error;
  if (step == "**") {
    const std::size_t first = found.size();
    found.push_back(folder);
    for (std::size_t i = first; i < found.size(); ++i) {
      for (const Path& entry : entries_of(found[i])) {
        if (is_directory(symlink_status(entry, error))) found.push_back(entry);
      }
    }
  } else if (exists(folder / step, error)) {
    found.push_back(folder / step);
  } else {
    // Letter case is ignored, since the model may have been written where files have none.
    const std::string pattern = tables::folded(step);
    for (const Path& entry : entries_of(folder)) {
      if (tables::fits_pattern(tables::folded(entry.filename().string()), pattern)) {
        found.push_back(entry);
      }
    }
  }
}

}  // namespace

std::optional<Millis> end_of(std::string_view text, const tables::TimeOptions& options) {
  const std::optional<tables::Moment> moment = tables::parse_moment(text, options);
  if (!moment) return std::nullopt;
  if (!moment->whole_day || text.find(':') != std::string_view::npos) return moment->time;
  return options.zone.to_utc(options.zone.to_local(moment->time) + tables::one_day);
}

std::vector<std::string> find_files(const std::string& folder, const std::string& pattern) {
  std::string steps = pattern;
  std::ranges::replace(steps, '\\', '/');
  std::vector<Path> places{folder};
  for (const Path& step : Path(steps)) {
    std::vector<Path> next;
    for (const Path& place : places) add_matches(place, step.string(), next);
    std::ranges::sort(next);
    next.erase(std::unique(next.begin(), next.end()), next.end());
    places = std::move(next);
  }
  const bool is_pattern = pattern.find_first_of("*?") != std::string::npos;
  std::vector<std::string> files;
  for (const Path& place : places) {
    std::error_code error;
    if (!is_pattern || !is_directory(place, error)) files.push_back(place.string());
  }
  return files;
}

}  // namespace ftm::runtime::logs
