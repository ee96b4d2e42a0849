#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "editors/lsp/project/project.h"
#include "editors/lsp/project/uri.h"
#include "tests/support/process.h"

namespace ftm::lsp {

using test::has;

inline std::string edited(std::string text, std::vector<TextEdit> edits) {
  std::ranges::sort(edits, std::greater(), &TextEdit::range);
  for (const auto& [range, inserted] : edits) {
    const std::size_t begin = offset_in(text, range.start);
    text.replace(begin, offset_in(text, range.end) - begin, inserted);
  }
  return text;
}

/// A copy of tests/lsp/project, opened as a folder.
struct Editing {
  Editing() {
    std::filesystem::copy("tests/lsp/project", folder.path(),
                          std::filesystem::copy_options::recursive);
    project.add_folder(uri_of_path(folder.path().string()));
  }

  std::string uri(const std::string& name) const {
    return uri_of_path((folder.path() / name).string());
  }

  /// Opens the text as draft.ftm, with the cursor in the place of its `|`.
  Analysis& type(std::string text) {
    offset = static_cast<std::uint32_t>(std::min(text.find('|'), text.size()));
    project.open(uri("draft.ftm"), text.erase(offset, 1), 1);
    return *(analysis = project.analysis(uri("draft.ftm")));
  }

  /// Puts the cursor on the first `words` of a file.
  Analysis& go_to(const std::string& name, const std::string& words) {
    analysis = project.analysis(uri(name));
    REQUIRE_MESSAGE(analysis->text().find(words) != std::string::npos, words);
    offset = static_cast<std::uint32_t>(analysis->text().find(words));
    return *analysis;
  }

  test::Scratch folder;
  Project project;
  std::shared_ptr<Analysis> analysis;
  std::uint32_t offset = 0;
};

}  // namespace ftm::lsp
