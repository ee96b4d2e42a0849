#include <algorithm>

#include <fmt/core.h>

#include "driver/ci/junit.h"
#include "driver/cli/console.h"
#include "driver/cli/progress.h"
#include "driver/cli/report.h"
#include "driver/cli/report_file.h"
#include "driver/cli/run_flags.h"
#include "driver/cli/signals.h"
#include "driver/evaluate.h"
#include "driver/field/field_data.h"
#include "driver/output/formats.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

/// What all results add up to.
struct Tally {
  bool simulated = false;
  std::size_t unmet = 0;
  std::size_t disagreements = 0;
  /// Each name once.
  std::vector<std::string> imprecise;

  void add(const StudyResults& study) {
    unmet += unmet_requirements(study);
    for (const ScenarioResults& scenario : study.scenarios) add(scenario);
  }

  void add(const Result& result) {
    simulated = simulated || result.runs;
    const std::string name = "`" + result.name + "`";
    if (result.imprecise && std::ranges::count(imprecise, name) == 0) imprecise.push_back(name);
  }

  void add(const ScenarioResults& scenario) {
    for (const Result& result : scenario.measures) add(result);
    if (scenario.objective) add(*scenario.objective);
    for (const Judgement& judgement : scenario.requirements) {
      simulated = simulated || judgement.value.runs;
    }
    for (const CrossCheck& check : scenario.cross_checks) {
      for (const Result& result : check.results) simulated = simulated || result.runs;
      disagreements += check.disagreement.empty() ? 0 : 1;
    }
  }
};

/// Without studies there was an error, and an earlier report must not pass for this run's.
void write_junit(const Invocation& invocation, std::span<const StudyResults> studies) {
  if (!invocation.junit) return;
  const char* trouble = studies.empty() ? "the run ended with an error; the log has it" : "";
  print_result(ci::to_junit(studies, invocation.paths.front(), trouble), invocation.junit);
}

class RunCommand {
 public:
  RunCommand(const Invocation& invocation, frontend::Program& program, ReportFile& report)
      : invocation_(invocation),
        program_(program),
        report_(report),
        interrupt_(catch_interrupts()) {}

  Exit run(frontend::Scenarios& scenarios) {
    const bool has_ended = evaluate_all(scenarios);
    write_junit(invocation_, studies_);
    if (!has_ended) return Exit::Error;
    print_all();
    report_.write(studies_);
    return conclude();
  }

 private:
  /// False after an error.
  bool evaluate_all(frontend::Scenarios& scenarios) {
    try {
      studies_ = evaluate_with_progress(scenarios);
      for (StudyResults& study : studies_) FieldData::of(program_)->annotate(study);
      return true;
    } catch (const ir::ModelError& error) {
      program_.diagnostics().add(diagnose(error));
    } catch (const Unanswerable& error) {
      program_.diagnostics().add(diagnose(error, invocation_.run.engine));
    } catch (const Unmade&) {
      print_message(Message::Note, "the study has ended at a scenario with errors");
    }
    print_diagnostics(program_);
    return false;
  }

  std::vector<StudyResults> evaluate_with_progress(frontend::Scenarios& scenarios) {
    std::optional<ProgressBar> bar;
    std::string label;
    RunOptions options = invocation_.run;
    options.resources.interrupt = &interrupt_;
    options.on_activity = [&](const Activity& activity) {
      if (!bar) bar.emplace(label);
      bar->update(activity);
    };
    Observer observer;
    observer.on_start = [&](const std::string& next) {
      bar.reset();
      label = next;
    };
    observer.on_plan = [&](const StudyResults& these, const std::vector<QuestionPlan>& plan) {
      if (!invocation_.explain_plan) return;
      bar.reset();
      print_aside(render_plan(Labels(these).heading, plan, program_.sources()));
    };
    observer.on_study = [&](const StudyResults& study) {
      bar.reset();
      report_.keep_warnings();
      print_diagnostics(program_);
      finish(study);
    };
    return evaluate_studies(scenarios, options, observer);
  }

  bool streams() const { return invocation_.format == Format::Text && !invocation_.output; }

  /// Text on standard output comes study by study, so that there is something to read early.
  void finish(StudyResults study) {
    tally_.add(study);
    if (!streams()) return;
    FieldData::of(program_)->annotate(study);
    print_result((has_printed_ ? "\n" : "") + to_text(study, has_colour(Stream::Out)));
    has_printed_ = true;
  }

  void print_all() const {
    if (streams()) return;
    std::string text;
    if (invocation_.format == Format::Json) text = to_json(studies_);
    if (invocation_.format == Format::Csv) text = to_csv(studies_);
    for (const StudyResults& study : studies_) {
      if (invocation_.format == Format::Text) text = joined({text, to_text(study, false)}, "\n");
      if (invocation_.format != Format::Csv) continue;
      for (const std::string& note : notes_of(study)) print_message(Message::Note, note);
    }
    print_result(text, studies_.back().partial ? std::nullopt : invocation_.output);
  }

  Exit conclude() const {
    if (studies_.back().partial) {
      const std::string kept =
          invocation_.output ? fmt::format(", and `{}` is left as it was", *invocation_.output)
                             : "";
      print_message(Message::Warning, "interrupted: the results are partial" + kept);
      return Exit::Interrupted;
    }
    if (!tally_.imprecise.empty()) {
      print_message(
          Message::Warning,
          fmt::format("the precision of {}% was not reached for {}",
                      plain_number(100 * invocation_.run.precision), joined(tally_.imprecise)),
          "the intervals are sound, but wider; --max-runs allows more runs");
    }
    if (!tally_.simulated && !invocation_.simulation_flags.empty()) {
      print_message(Message::Note, fmt::format("nothing was simulated, so {} had no effect",
                                               joined(invocation_.simulation_flags, " and ")));
    }
    if (tally_.unmet > 0) {
      print_message(Message::Error, counted(tally_.unmet, "requirement") + " not shown to hold");
    }
    if (tally_.disagreements > 0) {
      print_message(Message::Error,
                    "the engines disagree on " + counted(tally_.disagreements, "result"));
    }
    return tally_.unmet + tally_.disagreements > 0 ? Exit::NotMet : Exit::Fine;
  }

  const Invocation& invocation_;
  frontend::Program& program_;
  ReportFile& report_;
  const std::atomic<bool>& interrupt_;
  std::vector<StudyResults> studies_;
  Tally tally_;
  bool has_printed_ = false;
};

}  // namespace

Exit run_command(Flags& flags) {
  const Invocation invocation = parse_run_flags(flags);
  if (invocation.trace) return trace_command(invocation);
  frontend::Program program = program_with_data(invocation.paths);
  std::optional<frontend::Scenarios> scenarios = program.select(invocation.request);
  ReportFile report(invocation, program);
  report.keep_warnings();
  print_diagnostics(program);
  if (!scenarios) write_junit(invocation, {});
  return scenarios ? RunCommand(invocation, program, report).run(*scenarios) : Exit::Error;
}

}  // namespace ftm::driver
