#include "driver/report/report.h"

#include <fmt/core.h>

#include "driver/report/assets.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

/// Sections with a list of links to them.
struct Chapters {
  Html links;
  Html body;

  void add(const std::string& id, const std::string& link, const std::string& heading,
           const Html& content) {
    if (content.empty()) return;
    links += tag("a", link, {{"href", "#" + id}}) + " ";
    body += tag("section", tag("h2", heading) + content, {{"id", id}});
  }
};

std::string study_heading(const StudyResults& study) {
  const std::string heading = Labels(study).heading;
  return study.name.empty() ? "Measures of " + heading : "S" + heading.substr(1);
}

}  // namespace

std::string to_html(std::span<const StudyResults> studies, const Setting& setting) {
  Chapters chapters;
  chapters.add("verdicts", "Verdicts", "Verdicts", verdicts_section(studies, setting));
  for (int number = 0; const StudyResults& study : studies) {
    const auto text = setting.texts.find(study.name);
    chapters.add(fmt::format("study-{}", ++number), study.name.empty() ? "Measures" : study.name,
                 study_heading(study),
                 study_section(study, text == setting.texts.end() ? StudyText() : text->second));
  }
  chapters.add("field", "Field data", "Field data", setting.field);
  const char* const trees = setting.trees.size() == 1 ? "Fault tree" : "Fault trees";
  chapters.add("trees", trees, trees, trees_section(setting.trees));
  chapters.add("record", "To repeat it", "To repeat it", record_section(studies, setting));

  const Html header = tag("header", tag("p.faint", "Reliability report by " + setting.version) +
                                        tag("h1", setting.title) + tag("nav", chapters.links));
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src '{}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
{}
<style>{}</style>
</head>
<body>
{}
<noscript><p class="remark">The charts need JavaScript. The tables do not.</p></noscript>
<main>
{}</main>
<script>{}</script>
</body>
</html>
)",
                     assets::script_hash, tag("title", setting.title + ": report").markup(),
                     assets::style, header.markup(), chapters.body.markup(), assets::script);
}

}  // namespace ftm::driver::report
