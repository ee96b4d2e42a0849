#include "driver/cli/report_file.h"

#include <filesystem>

#include <fmt/core.h>

#include "driver/cli/console.h"
#include "driver/report/setting.h"
#include "frontend/source/unicode.h"

namespace ftm::driver {
namespace {

void check_report_name(const Invocation& invocation) {
  const std::string& file = *invocation.report;
  const std::string ending = frontend::lower_case(std::filesystem::path(file).extension().string());
  if (!ending.empty() && ending != ".html" && ending != ".htm") {
    throw frontend::UsageError(fmt::format("--report writes HTML, which `{}` is not", file),
                               "end its name in .html; a browser can print it as a PDF");
  }
  if (invocation.output &&
      frontend::file_identity(*invocation.output) == frontend::file_identity(file)) {
    throw frontend::UsageError("--report and --output name the same file", "choose another file");
  }
}

}  // namespace

ReportFile::ReportFile(const Invocation& invocation, frontend::Program& program)
    : invocation_(invocation), program_(program) {
  if (!invocation.report || program.diagnostics().has_errors()) return;
  check_report_name(invocation);
  setting_ = report::setting_of(program, invocation.paths.front());
  setting_.command = invocation.words;
  setting_.seed = invocation.run.seed;
  std::vector<std::string> inputs = invocation.paths;
  for (const report::InputFile& file : setting_.files) inputs.push_back(file.path);
  check_output_path(*invocation.report, inputs, "--report");
}

void ReportFile::keep_warnings() {
  if (invocation_.report) report::add_warnings(program_, setting_);
}

void ReportFile::write(std::span<const StudyResults> studies) {
  if (!invocation_.report) return;
  if (studies.back().partial) {
    print_message(Message::Note, fmt::format("`{}` is left as it was", *invocation_.report));
    return;
  }
  report::add_field_data(program_, setting_);
  setting_.trees = report::trees_of(program_, invocation_.request, studies);
  for (const report::TreePicture& tree : setting_.trees) {
    if (!tree.svg.empty()) continue;
    print_message(Message::Warning,
                  fmt::format("the report lacks the tree of `{}`. {}", tree.subject, tree.remark));
  }
  print_result(report::to_html(studies, setting_), invocation_.report);
}

}  // namespace ftm::driver
