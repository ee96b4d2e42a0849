#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "driver/report/html.h"
#include "driver/results.h"

// `ftm run --report`: one page that needs no other file.
namespace ftm::driver::report {

/// What the model's text says about a study or measure.
struct Description {
  /// Its `///` comment.
  std::string doc;
  /// A measure's expression.
  std::string definition;
};

struct StudyText {
  std::string doc;
  std::map<std::string, Description> measures;
};

struct InputFile {
  std::string path;
  std::string sha256;
};

struct TreePicture {
  std::string subject;
  /// From exports::draw_svg; empty if it could not be drawn.
  std::string svg;
  std::string remark;
  /// For the screen, if `svg` is only the top of the tree.
  std::string wide_svg;
  std::string wide_remark;
};

/// All that the page shows besides the results.
struct Setting {
  std::string title;
  std::string version;
  /// The words after `ftm run`.
  std::vector<std::string> command;
  std::vector<InputFile> files;
  std::uint64_t seed = 1;
  /// By the name of the study.
  std::map<std::string, StudyText> texts;
  /// The compiler's, a line each.
  std::vector<std::string> warnings;
  std::vector<TreePicture> trees;
  /// The fits and growth curves.
  Html field;
};

std::string to_html(std::span<const StudyResults> studies, const Setting& setting);

}  // namespace ftm::driver::report
