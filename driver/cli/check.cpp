#include <set>

#include <fmt/core.h>

#include "backends/proof/claims.h"
#include "driver/ci/findings.h"
#include "driver/cli/check_deep.h"
#include "driver/cli/commands.h"
#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"
#include "driver/cli/model_files.h"
#include "driver/cli/report.h"
#include "driver/cli/values.h"
#include "driver/output/formats.h"
#include "driver/output/numbers.h"
#include "frontend/source/codes/proofs.h"
#include "frontend/source/render.h"

namespace ftm::driver {
namespace {

/// The diagnostics of several programs, in one format.
class CheckReport {
 public:
  enum class Form { Text, Json, Sarif, GitHub, GitLab };

  CheckReport(Form form, bool to_file) : form_(form), to_file_(to_file) {}

  void add(frontend::Program& program, const std::string& file, const std::string& proofs) {
    ++files_;
    const frontend::Sources& sources = program.sources();
    std::vector<std::string> identities(sources.count() + 1);
    frontend::Diagnostics fresh;
    for (frontend::Diagnostic& diagnostic : program.diagnostics().take()) {
      const ir::Span span = diagnostic.primary.span;
      std::string& identity = identities[span.file];
      if (identity.empty())
        identity = frontend::file_identity(span.known() ? sources.path(span.file) : file);
      if (!seen_.emplace(identity, span.begin, diagnostic.message).second) continue;
      ++(diagnostic.severity == frontend::Severity::Error ? errors_ : warnings_);
      lacks_proof_ = lacks_proof_ || frontend::codes::is_of_proof(*diagnostic.code);
      if (form_ >= Form::Sarif) findings_.push_back(ci::finding_of(diagnostic, sources, file));
      fresh.add(std::move(diagnostic));
    }
    if (form_ == Form::Json) json_arrays_.push_back(frontend::render_json(fresh.all(), sources));
    if (form_ == Form::Text && to_file_) text_ += frontend::render_text(fresh.all(), sources);
    if (form_ == Form::Text) text_ += proofs;
    // A report in a file is for a machine, and the log is for people.
    if (form_ == Form::Text ? !to_file_ : to_file_) print_diagnostics(fresh, sources);
  }

  std::string text() const {
    if (form_ == Form::Json) return merge_json_arrays(json_arrays_);
    if (form_ == Form::Sarif) return ci::to_sarif(findings_);
    if (form_ == Form::GitLab) return ci::to_gitlab(findings_);
    return fmt::format(
        "{}{} checked: {}, {}\n", form_ == Form::Text ? text_ : ci::to_github(findings_),
        counted(files_, "file"), counted(errors_, "error"), counted(warnings_, "warning"));
  }

  bool passes(bool deny_warnings) const {
    return errors_ == 0 && !lacks_proof_ && (warnings_ == 0 || !deny_warnings);
  }

 private:
  Form form_;
  bool to_file_;
  /// A file that others import is read with each of them.
  std::set<std::tuple<std::string, std::uint32_t, std::string>> seen_;
  std::string text_;
  std::vector<std::string> json_arrays_;
  std::vector<ci::Finding> findings_;
  std::size_t files_ = 0;
  std::size_t errors_ = 0;
  std::size_t warnings_ = 0;
  bool lacks_proof_ = false;
};

}  // namespace

Exit check_command(Flags& flags) {
  std::vector<std::string> paths;
  bool deny_warnings = false;
  bool deep = false;
  std::uint64_t budget = proof::usual_budget;
  auto form = CheckReport::Form::Text;
  std::optional<std::string> output;
  flags.paths("PATH", paths, "Models, and folders to search for .ftm files");
  flags.toggle("--deny-warnings", deny_warnings, "Exit with 1 after a warning, too");
  flags.toggle("--deep", deep, "Explore the states, and prove that the model is well formed");
  flags.value(
      "--budget", "N", "With --deep: about so many states for a property (200000)",
      [&](const std::string& text) { budget = parse_count("--budget", text, 1, 1'000'000'000); });
  flags.choice("--format", "FORMAT", {"text", "json", "sarif", "github", "gitlab"},
               [&](std::size_t index) { form = static_cast<CheckReport::Form>(index); });
  add_output(flags, output);
  flags.parse();
  if (flags.has("--budget") && !deep) {
    throw frontend::UsageError("--budget has no effect without --deep", "add --deep");
  }

  const std::vector<std::string> files = model_files(paths);
  if (output) check_output_path(*output, files);
  CheckReport report(form, output.has_value());
  for (const std::string& file : files) {
    frontend::Program program = frontend::Program::from_files({file});
    const bool explores = program.lint() && deep;
    report.add(program, file, explores ? check_deeply(file, budget, program.diagnostics()) : "");
  }
  print_result(report.text(), output);
  return report.passes(deny_warnings) ? Exit::Fine : Exit::Error;
}

}  // namespace ftm::driver
