#include "driver/field/frozen.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <sstream>
#include <tuple>

#include <fmt/core.h>

#include "frontend/source/read.h"
#include "runtime/sha256.h"
#include "runtime/tables/text.h"

namespace ftm::driver {
namespace {

constexpr int frozen_format = 1;

using FrozenLines = std::vector<std::pair<std::string, std::string>>;

std::string small_ascii(std::string_view text) {
  std::string small(text);
  for (char& letter : small) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter | ' ');
  }
  return small;
}

/// Guards an entry against a cut, an edit or a bad merge, but not against another way of saving it:
/// it sees neither spacing, nor letter case, nor anything but ASCII.
std::string seal_of(const std::string& kind, const FrozenLines& lines) {
  std::string text = kind;
  for (const auto& [key, value] : lines) {
    text += ";" + key + "=";
    for (const char letter : small_ascii(value)) {
      if (letter > ' ' && (letter & 0x80) == 0) text += letter;
    }
  }
  return runtime::sha256_of(text).substr(0, 16);
}

std::string on_one_line(std::string text) {
  std::ranges::replace_if(text, [](char byte) { return byte >= 0 && byte < ' '; }, ' ');
  return text;
}

class FrozenReader {
 public:
  explicit FrozenReader(FrozenFile& file) : file_(file) {}

  /// Gives what is wrong with the line, if anything is.
  std::string take(std::string_view line) {
    if (line.empty() || line.starts_with('#')) return {};
    if (line.starts_with('[') && line.ends_with(']') && has_format_) {
      if (entry_) return "the entry before this one has no `check`";
      const std::string_view heading = runtime::tables::trimmed(line.substr(1, line.size() - 2));
      const std::size_t space = std::min(heading.find_first_of(" \t"), heading.size());
      entry_ = FrozenEntry{small_ascii(heading.substr(0, space)),
                           std::string(runtime::tables::trimmed(heading.substr(space)))};
      lines_.clear();
      return {};
    }
    const std::size_t sign = line.find('=');
    if (sign == std::string_view::npos || line.starts_with("===")) {
      return fmt::format("{} is not understood", runtime::tables::quoted_cell(line));
    }
    const std::string key = small_ascii(runtime::tables::trimmed(line.substr(0, sign)));
    const std::string value(runtime::tables::trimmed(line.substr(sign + 1)));
    if (!has_format_) return take_format(key, value);
    if (!entry_) return "this line is outside any entry";
    if (key == "check") return close(small_ascii(value));
    lines_.emplace_back(key, value);
    return {};
  }

  std::string finish() const {
    if (!has_format_) return "it has no line `format = 1`";
    return entry_ ? "it is cut short" : "";
  }

 private:
  std::string take_format(const std::string& key, const std::string& value) {
    if (key != "format") return "it does not start with `format = 1`";
    has_format_ = value == std::to_string(frozen_format);
    if (has_format_) return {};
    return fmt::format("its format {} needs a later release of ftm",
                       runtime::tables::quoted_cell(value));
  }

  std::string close(const std::string& seal) {
    if (seal != seal_of(entry_->kind, lines_)) {
      return fmt::format("the entry {} has been changed since it was frozen",
                         runtime::tables::quoted_cell(entry_->name));
    }
    for (auto& [key, value] : lines_) {
      if (key == "asked") {
        entry_->asked = small_ascii(value);
      } else if (key == "data") {
        entry_->data.push_back(small_ascii(value));
      } else {
        entry_->record.add(key, std::move(value));
      }
    }
    if (file_.find(entry_->asked) != nullptr) return "two entries answer the same question";
    file_.entries.push_back(std::move(*entry_));
    entry_.reset();
    return {};
  }

  FrozenFile& file_;
  bool has_format_ = false;
  std::optional<FrozenEntry> entry_;
  FrozenLines lines_;
};

std::string problem_in(std::string_view text, FrozenFile& file) {
  FrozenReader reader(file);
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string problem = reader.take(runtime::tables::trimmed(text.substr(0, end)));
    if (!problem.empty()) return fmt::format("line {}: {}", number, problem);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return reader.finish();
}

}  // namespace

void Record::add(std::string key, const std::vector<double>& numbers) {
  std::string text;
  for (const double number : numbers) text += fmt::format("{}{}", text.empty() ? "" : " ", number);
  add(std::move(key), std::move(text));
}

std::vector<std::string> Record::all(std::string_view key) const {
  std::vector<std::string> texts;
  for (const auto& line : lines) {
    if (line.first == key) texts.push_back(line.second);
  }
  return texts;
}

std::string Record::text(std::string_view key) const {
  const std::vector<std::string> texts = all(key);
  return texts.empty() ? std::string() : texts.front();
}

std::vector<double> Record::numbers(std::string_view key) const {
  std::vector<double> found;
  std::istringstream words(runtime::tables::folded(text(key)));
  for (std::string word; words >> word;) {
    const char* const last = word.data() + word.size();
    const auto [end, error] = std::from_chars(word.data(), last, found.emplace_back());
    if (error != std::errc() || end != last) return {};
  }
  return found;
}

const FrozenEntry* FrozenFile::find(std::string_view asked) const {
  const auto found = std::ranges::find(entries, asked, &FrozenEntry::asked);
  return found == entries.end() ? nullptr : &*found;
}

std::string frozen_path(const std::string& model) {
  return std::filesystem::path(model).replace_extension(".fits").string();
}

std::optional<FrozenFile> read_frozen(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) return std::nullopt;
  FrozenFile file{path};
  frontend::Sources sources;
  frontend::Diagnostics diagnostics;
  const std::optional<ir::FileId> id = frontend::read_source(path, sources, diagnostics);
  file.problem = id ? problem_in(sources.text(*id), file) : diagnostics.all().front().message;
  if (!file.problem.empty()) file.entries.clear();
  return file;
}

std::string frozen_text(std::vector<FrozenEntry> entries) {
  std::ranges::sort(entries, {}, [](const FrozenEntry& entry) {
    return std::tie(entry.kind, entry.name, entry.asked);
  });
  std::string text = fmt::format(
      "# Fits to field data, written by `ftm fit --freeze`. Keep it beside the model, unedited.\n"
      "# Times are in hours. Three numbers are an estimate and its 95% bounds. Hashes are "
      "SHA-256.\n"
      "format = {}\n",
      frozen_format);
  for (const FrozenEntry& entry : entries) {
    FrozenLines lines{{"asked", entry.asked}};
    for (const std::string& hash : entry.data) lines.emplace_back("data", hash);
    lines.insert(lines.end(), entry.record.lines.begin(), entry.record.lines.end());
    text += fmt::format("\n[{} {}]\n", entry.kind, on_one_line(entry.name));
    for (const auto& [key, value] : lines)
      text += fmt::format("{} = {}\n", key, on_one_line(value));
    text += fmt::format("check = {}\n", seal_of(entry.kind, lines));
  }
  return text;
}

}  // namespace ftm::driver
