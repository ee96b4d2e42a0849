#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>

#include <fmt/core.h>

#include "driver/cli/commands.h"
#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "driver/diff/comparison.h"
#include "driver/evaluate.h"
#include "driver/field/field_data.h"
#include "frontend/names/modules.h"
#include "frontend/source/read.h"

namespace ftm::driver {
namespace {

/// A copy that git has made, away from the files that it imports.
bool is_copy(const std::filesystem::path& file) {
  return file.parent_path().filename().string().starts_with("git-blob-") ||
         file.string().starts_with("/dev/") || file.string().starts_with("/proc/");
}

/// One side of the comparison.
struct Version {
  std::string_view name;
  std::string file;
  /// Nothing for an empty file, which git gives for one that was added or deleted.
  std::optional<frontend::Program> program;
  /// It was read as if it stood elsewhere.
  bool is_moved = false;
  std::vector<StudyResults> results;
};

class DiffCommand {
 public:
  explicit DiffCommand(Flags& flags) {
    std::vector<std::string> paths;
    flags.paths("FILE", paths, "The old and the new version; /dev/null for none");
    flags.value("--path", "FILE", "Where the model belongs, if the versions are temporary copies",
                [this](const std::string& path) { home_ = path; });
    flags.toggle("--no-results", skips_results_, "Compare the models, and evaluate nothing");
    flags.choice("--format", "FORMAT", {"text", "markdown"},
                 [this](std::size_t index) { as_markdown_ = index == 1; });
    add_request(flags, request_);
    add_run_options(flags, options_);
    add_output(flags, output_);
    flags.parse();
    if (paths.size() != 2)
      throw frontend::UsageError("diff takes two files", "write `ftm diff OLD NEW`");
    check_request(flags);
    check_run_options(flags);
    if (output_) check_output_path(*output_, paths);
    versions_[0] = {"old", paths[0]};
    versions_[1] = {"new", paths[1]};
  }

  Exit run() {
    find_home();
    auto& [before, after] = versions_;
    if (!load(before, after) || !load(after, before)) return Exit::Error;
    const auto facts = [](const Version& version) {
      return version.program ? diff::facts_of(*version.program) : std::vector<diff::Fact>();
    };
    comparison_.title = home_.empty() ? before.file + " → " + after.file : home_;
    comparison_.changes = diff::changes_between(facts(before), facts(after));
    if (std::ranges::any_of(versions_, borrows_files)) {
      comparison_.notes.emplace_back(
          "imported files and logs are read as they are now, for both versions");
    }
    const bool has_results = skips_results_ || compare_results();
    print_result(as_markdown_ ? to_markdown(comparison_)
                              : to_text(comparison_, !output_ && has_colour(Stream::Out)),
                 output_);
    return has_results ? Exit::Fine : Exit::Error;
  }

 private:
  /// `git difftool` names the file in BASE.
  void find_home() {
    const auto is_temporary = [](const Version& version) { return is_copy(version.file); };
    if (!home_.empty() || std::ranges::none_of(versions_, is_temporary)) return;
    const char* const base =
        std::getenv("GIT_DIFF_PATH_COUNTER") != nullptr ? std::getenv("BASE") : nullptr;
    const auto* const real = std::ranges::find_if_not(versions_, is_temporary);
    home_ = base != nullptr ? base : real != versions_.end() ? real->file : "";
  }

  static bool borrows_files(const Version& version) {
    if (!version.program || !version.is_moved) return false;
    const frontend::Program& program = *version.program;
    return std::ranges::any_of(
        program.modules().main().file.declarations, [](const auto& declaration) {
          const auto* import = declaration.template as<frontend::syntax::Import>();
          return import != nullptr ? !import->file.empty()
                                   : declaration.template as<frontend::syntax::Log>() != nullptr;
        });
  }

  static void report_errors(Version& version) {
    version.program->diagnostics().drop_warnings([](const frontend::Diagnostic&) { return true; });
    print_diagnostics(*version.program);
    print_message(Message::Note, fmt::format("that is in the {} version", version.name));
  }

  bool load(Version& version, const Version& other) const {
    frontend::Diagnostics unreadable;
    std::optional<std::string> bytes =
        version.file == "/dev/null" ? "" : frontend::read_bytes(version.file, unreadable);
    if (!bytes) print_diagnostics(unreadable, {});
    if (!bytes || bytes->empty()) return bytes.has_value();
    const std::string& place = home_.empty() ? version.file : home_;
    version.program = frontend::Program::from_text(*bytes, place);
    // A copy that the user has made finds its imports beside the other version.
    if (home_.empty() && version.program->diagnostics().has_errors()) {
      frontend::Program beside = frontend::Program::from_text(*bytes, other.file);
      if (!beside.diagnostics().has_errors()) version.program = std::move(beside);
    }
    const ir::FileId main = version.program->modules().main().file.id;
    version.is_moved =
        main != 0 && frontend::file_identity(version.program->sources().path(main)) !=
                         frontend::file_identity(version.file);
    if (version.program->lint()) return true;
    report_errors(version);
    return false;
  }

  /// The one place where studies are evaluated. Throws frontend::UsageError.
  bool evaluate_version(Version& version) const {
    frontend::Program& program = *version.program;
    FieldData::attach(program, program.sources().path(program.modules().main().file.id));
    try {
      std::optional<frontend::Scenarios> scenarios = program.select(request_);
      if (!scenarios) throw Unmade();
      version.results = evaluate_studies(*scenarios, options_);
      return true;
    } catch (const ir::ModelError& error) {
      program.diagnostics().add(diagnose(error));
    } catch (const Unanswerable& error) {
      program.diagnostics().add(diagnose(error, options_.engine));
    } catch (const Unmade&) {
      // The reasons are among the diagnostics.
      version.results.clear();
    }
    report_errors(version);
    return false;
  }

  bool compare_results() {
    std::vector<frontend::UsageError> misfits;
    std::size_t asked = 0;
    for (Version& version : versions_) {
      const bool has_studies =
          version.program && (request_.study || !version.program->studies().empty());
      if (!version.program || (request_.measures.empty() && !has_studies)) continue;
      ++asked;
      try {
        if (evaluate_version(version)) continue;
        comparison_.notes.push_back(
            fmt::format("the {} version could not be evaluated", version.name));
        return false;
      } catch (const frontend::UsageError& error) {
        misfits.push_back(error);
        print_message(Message::Note,
                      fmt::format("in the {} version, {}", version.name, error.what()));
      }
    }
    if (asked == 0)
      comparison_.notes.emplace_back("there is no study; `--measure` compares any expression");
    if (asked > 0 && misfits.size() == asked) throw frontend::UsageError(misfits.back());
    comparison_.studies = diff::moves_between(versions_[0].results, versions_[1].results);
    return true;
  }

  std::array<Version, 2> versions_;
  /// Empty if each version stands where it belongs.
  std::string home_;
  frontend::Request request_;
  RunOptions options_;
  std::optional<std::string> output_;
  bool as_markdown_ = false;
  bool skips_results_ = false;
  diff::Comparison comparison_;
};

}  // namespace

Exit diff_command(Flags& flags) { return DiffCommand(flags).run(); }

}  // namespace ftm::driver
