#include "driver/ci/junit.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "driver/output/formats.h"
#include "driver/output/labels.h"
#include "frontend/source/unicode.h"

namespace ftm::driver::ci {
namespace {

std::string xml_text(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const auto [code, size] = frontend::first_character(text);
    const bool is_legal = size > 0 && (code >= ' ' || code == '\n' || code == '\t') &&
                          code != 0xFFFE && code != 0xFFFF;
    if (is_legal && std::u32string_view(U"&<>\"\n").find(code) != std::u32string_view::npos) {
      out += code == '&'   ? "&amp;"
             : code == '<' ? "&lt;"
             : code == '>' ? "&gt;"
             : code == '"' ? "&quot;"
                           : "&#10;";
    } else {
      frontend::append_utf8(out, is_legal ? code : U'\uFFFD');
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out;
}

struct TestCase {
  std::string name;
  /// `failure`, `error`, `skipped`, or nothing if it passed.
  std::string_view outcome;
  std::string_view type;
  std::string message;
};

using Counts = std::map<std::string_view, std::size_t>;

std::string counts_text(Counts counts) {
  return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}")", counts["tests"],
                     counts["failure"], counts["error"], counts["skipped"]);
}

std::string suite_text(const std::string& name, const std::string& file,
                       const std::vector<TestCase>& cases, Counts& totals) {
  Counts counts;
  std::string body;
  for (const TestCase& one : cases) {
    for (Counts* tally : {&counts, &totals}) {
      ++(*tally)["tests"];
      ++(*tally)[one.outcome];
    }
    const std::string message = xml_text(one.message);
    std::string inner = fmt::format("<system-out>{}</system-out>", message);
    if (one.outcome == "skipped") {
      inner = fmt::format(R"(<skipped message="{}"/>)", message);
    } else if (!one.outcome.empty()) {
      inner =
          fmt::format(R"(<{0} type="{1}" message="{2}">{2}</{0}>)", one.outcome, one.type, message);
    }
    body += fmt::format(
        "    <testcase classname=\"{}.{}\" name=\"{}\" file=\"{}\">\n      {}\n    </testcase>\n",
        xml_text(file), xml_text(name), xml_text(one.name), xml_text(file), inner);
  }
  return fmt::format("  <testsuite name=\"{}\" {}>\n{}  </testsuite>\n", xml_text(name),
                     counts_text(counts), body);
}

std::string value_text(const Result& result) {
  const Result* const only = &result;
  const Unit unit = common_unit({&only, 1});
  const bool sampled = result.runs || result.from_data;
  const auto [least, most] = std::ranges::minmax(result.points, {}, &Bounded::value);
  return fmt::format("{}{} ({})",
                     result.points.size() > 1 ? unit.show(least, sampled) + " to " : "",
                     unit.show(most, sampled), provenance(result));
}

std::vector<TestCase> cases_of(const StudyResults& study) {
  const Labels labels(study);
  std::vector<TestCase> cases;
  for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
    const std::string label = labels.of(i).empty() ? "" : " [" + labels.of(i) + "]";
    const bool is_ruled_out = study.optimum && study.optimum->best && study.optimum->best != i;
    for (const Judgement& judgement : study.scenarios[i].requirements) {
      const std::string_view verdict = name_of(judgement.verdict);
      TestCase one{"require " + judgement.text + label, "", verdict,
                   fmt::format("{}: {}", verdict, value_text(judgement.value))};
      if (judgement.verdict != Verdict::Holds) one.outcome = is_ruled_out ? "skipped" : "failure";
      if (one.outcome == "skipped") one.message += "; another candidate is the best";
      cases.push_back(std::move(one));
    }
    for (const CrossCheck& check : study.scenarios[i].cross_checks) {
      cases.push_back({"engines agree on " + check.name + label,
                       check.disagreement.empty() ? "" : "failure", "disagree",
                       check.disagreement});
    }
  }
  if (study.partial) cases.push_back({"the study ends", "error", "interrupted", "interrupted"});
  return cases;
}

}  // namespace

std::string to_junit(std::span<const StudyResults> studies, const std::string& file,
                     const std::string& trouble) {
  Counts totals;
  std::string body;
  for (const StudyResults& study : studies) {
    body +=
        suite_text(study.name.empty() ? study.subject : study.name, file, cases_of(study), totals);
  }
  if (!trouble.empty())
    body += suite_text("model", file, {{"the model runs", "error", "error", trouble}}, totals);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{}\" {}>\n{}</testsuites>\n",
      xml_text(file), counts_text(totals), body);
}

}  // namespace ftm::driver::ci
