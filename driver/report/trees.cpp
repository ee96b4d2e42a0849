// A tree that is too wide for a page is split as on paper: its top, then each type of part.
#include <algorithm>
#include <cstdlib>
#include <set>

#include <fmt/core.h>

#include "backends/export/drawing.h"
#include "driver/report/sections.h"
#include "driver/report/setting.h"

namespace ftm::driver::report {
namespace {

/// In pixels. A wider one is too small to read on A4.
constexpr double widest_picture = 1400;
constexpr std::size_t deepest_excerpt = 6;
constexpr std::size_t most_pictures = 12;

bool is_legible(const exports::Drawing& drawing) {
  constexpr std::string_view key = " width=\"";
  const std::size_t at = drawing.text.find(key);
  return at != std::string::npos &&
         std::strtod(drawing.text.c_str() + at + key.size(), nullptr) <= widest_picture;
}

/// All below `top`, or else as many levels as are legible. Throws exports::DrawingError.
TreePicture picture_below(const ir::Model& model, const std::string& top) {
  exports::Drawing whole = exports::draw_svg(model, {top});
  if (is_legible(whole)) return {.svg = std::move(whole.text), .remark = whole.omission};
  exports::Drawing shown = exports::draw_svg(model, {top, 1});
  for (std::size_t depth = 2; depth <= deepest_excerpt && is_legible(shown); ++depth) {
    exports::Drawing deeper = exports::draw_svg(model, {top, depth});
    if (!is_legible(deeper) || deeper.text == shown.text) break;
    shown = std::move(deeper);
  }
  return {.svg = std::move(shown.text),
          .remark = "Only the top levels fit the page; a triangle marks where more follows.",
          .wide_svg = std::move(whole.text),
          .wide_remark = whole.omission};
}

class Album {
 public:
  explicit Album(std::span<const StudyResults> studies) {
    for (const StudyResults& study : studies) types_.insert(study.subject);
  }

  void add(const ir::Model& model, const StudyResults& study) {
    if (model.faults.empty() && model.places.empty()) return;
    try {
      pictures.push_back(picture_below(model, ""));
    } catch (const exports::DrawingError& error) {
      const std::string why = joined({error.what(), error.cure}, "; ");
      pictures.push_back({study.subject, "", fmt::format("The tree is not drawn: {}.", why)});
      return;
    }
    TreePicture& picture = pictures.back();
    picture.subject = study.subject;
    if (const std::string which = scenario_name(Labels(study), 0); !which.empty()) {
      picture.remark = joined({fmt::format("With {}.", which), picture.remark}, " ");
    }
    if (!picture.wide_svg.empty()) add_parts(model);
  }

  std::vector<TreePicture> pictures;

 private:
  void add_parts(const ir::Model& model) {
    std::set<ir::PartId> split{0};
    for (ir::PartId id = 1; id < model.parts.size() && pictures.size() < most_pictures; ++id) {
      const ir::Part& part = model.parts[id];
      if (!split.contains(*part.parent) || !types_.insert(part.type).second) continue;
      try {
        pictures.push_back(picture_below(model, part.name));
      } catch (const exports::DrawingError&) {
        continue;  // Without `fails when` it has no tree of its own.
      }
      pictures.back().subject = fmt::format("{}, as in {}", part.type, part.name);
      if (!pictures.back().wide_svg.empty()) split.insert(id);
    }
  }

  /// Those that have a picture, or will.
  std::set<std::string> types_;
};

}  // namespace

std::vector<TreePicture> trees_of(frontend::Program& program, const frontend::Request& request,
                                  std::span<const StudyResults> studies) {
  Album album(studies);
  std::set<std::string> drawn;
  for (const StudyResults& study : studies) {
    if (!drawn.insert(study.subject).second) continue;
    frontend::Request one = request;
    if (!study.name.empty()) one.study = study.name;
    if (const auto model = program.model(one)) album.add(*model, study);
  }
  return std::move(album.pictures);
}

Html trees_section(std::span<const TreePicture> trees) {
  Html html;
  for (const TreePicture& tree : trees) {
    const Html picture = tree.svg.empty() ? Html() : tag("div.tree", Html::trusted(tree.svg));
    html +=
        tag("figure", tag("h3", tree.subject) + picture + tag("figcaption", prose(tree.remark)));
    if (tree.wide_svg.empty()) continue;
    html += tag("details", tag("summary", "More levels, at full size") +
                               tag("div.tree whole", Html::trusted(tree.wide_svg)) +
                               remark(tree.wide_remark));
  }
  return html;
}

}  // namespace ftm::driver::report
