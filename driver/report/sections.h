#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "driver/output/blocks.h"
#include "driver/output/labels.h"
#include "driver/report/html.h"
#include "driver/report/report.h"

// The parts of the page, without their main headings.
namespace ftm::driver::report {

/// The results of one measure, each labelled by its scenario.
struct Family {
  std::string name;
  Description description;
  std::vector<Labelled> results;
  /// For each result.
  std::vector<std::size_t> scenarios;

  const Result& first() const { return *results.front().result; }
  /// What an axis calls it: the function that it calls, or else its name.
  std::string quantity() const;
  /// The parameter that it is the density of; or empty.
  std::string variable() const;
  Unit unit() const;
};

/// Its bounds are a 95% confidence interval, rather than bounds on an error.
inline bool has_interval(const Result& result) { return result.runs || result.from_data; }

Html verdicts_section(std::span<const StudyResults> studies, const Setting& setting);
Html study_section(const StudyResults& study, const StudyText& text);
Html trees_section(std::span<const TreePicture> trees);
Html record_section(std::span<const StudyResults> studies, const Setting& setting);

/// The optimiser's choice in a sentence, and the evidence for it.
Html choice_sentence(const StudyResults& study);
Html optimum_part(const StudyResults& study);

/// A chart of how a number differs between scenarios, if one helps.
Html comparison_figure(const StudyResults& study, const Labels& labels, const Family& family);
Html curves_part(const Family& family);
Html tables_part(const Family& family);

/// A number with its error and unit; a curve by its lowest and highest points.
std::string summary_of(const Result& result);
/// `policy = routine, interval = 3 months`; empty in a study with one scenario.
std::string scenario_name(const Labels& labels, std::size_t scenario);
/// What the bounds of these results are, for a caption: `marks` is `Bands` or `Whiskers`.
std::string bounds_caption(std::span<const Labelled> results, std::string_view marks);
Html verdict_badge(Verdict verdict);

}  // namespace ftm::driver::report
