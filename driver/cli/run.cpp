#include <algorithm>

#include <fmt/core.h>

#include "driver/cli/console.h"
#include "driver/cli/progress.h"
#include "driver/cli/report.h"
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

  void add(const ScenarioResults& scenario) {
    for (const Result& result : scenario.measures) {
      simulated = simulated || result.runs;
      const std::string name = "`" + result.name + "`";
      if (result.imprecise && std::ranges::count(imprecise, name) == 0) imprecise.push_back(name);
    }
    for (const Judgement& judgement : scenario.requirements) {
      simulated = simulated || judgement.value.runs;
      unmet += judgement.verdict == Verdict::Holds ? 0 : 1;
    }
    for (const CrossCheck& check : scenario.cross_checks) {
      for (const Result& result : check.results) simulated = simulated || result.runs;
      disagreements += check.disagreement.empty() ? 0 : 1;
    }
  }
};

class RunCommand {
 public:
  RunCommand(const Invocation& invocation, frontend::Program& program)
      : invocation_(invocation), program_(program), interrupt_(catch_interrupts()) {}

  Exit run(frontend::Scenarios& scenarios) {
    for (std::size_t index = 0; index < scenarios.size(); ++index) {
      const std::optional<ir::Scenario> scenario = scenarios.make(index);
      print_diagnostics(program_);
      if (!scenario) return Exit::Error;
      if (studies_.empty() || studies_.back().name != scenario->study) {
        finish_study();
        studies_.push_back({scenario->study, scenario->model.name});
      }
      const std::string place = fmt::format("{}/{}", index + 1, scenarios.size());
      if (interrupt_) studies_.back().partial = true;
      if (!interrupt_ && !add(*scenario, scenarios.size() > 1 ? place : "")) return Exit::Error;
      if (studies_.back().partial) break;
    }
    finish_study();
    print_all();
    return conclude();
  }

 private:
  /// False after an error.
  bool add(const ir::Scenario& scenario, const std::string& place) {
    try {
      Evaluation evaluation =
          evaluate_with_progress(scenario, joined({scenario.study, place}, " "));
      StudyResults& study = studies_.back();
      if (invocation_.explain_plan) {
        const Labels labels({study.name, study.subject, {{scenario.policy, scenario.parameters}}});
        print_aside(render_plan(labels.heading, evaluation.plan, program_.sources()));
      }
      tally_.add(evaluation.results);
      study.partial = evaluation.results.partial;
      study.scenarios.push_back(std::move(evaluation.results));
      return true;
    } catch (const ir::ModelError& error) {
      program_.diagnostics().add(diagnose(error));
    } catch (const Unanswerable& error) {
      program_.diagnostics().add(diagnose(error, invocation_.run.engine));
    }
    print_diagnostics(program_);
    return false;
  }

  Evaluation evaluate_with_progress(const ir::Scenario& scenario, std::string label) const {
    ProgressBar bar(std::move(label));
    RunOptions options = invocation_.run;
    options.resources.interrupt = &interrupt_;
    options.on_activity = [&bar](const Activity& activity) { bar.update(activity); };
    return evaluate(scenario, options);
  }

  bool streams() const { return invocation_.format == Format::Text && !invocation_.output; }

  /// Text on standard output comes study by study, so that there is something to read early.
  void finish_study() const {
    if (studies_.empty() || !streams()) return;
    print_result((studies_.size() > 1 ? "\n" : "") +
                 to_text(studies_.back(), has_colour(Stream::Out)));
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
  const std::atomic<bool>& interrupt_;
  std::vector<StudyResults> studies_;
  Tally tally_;
};

}  // namespace

Exit run_command(Flags& flags) {
  const Invocation invocation = parse_run_flags(flags);
  if (invocation.trace) return trace_command(invocation);
  frontend::Program program = program_with_data(invocation.paths);
  std::optional<frontend::Scenarios> scenarios = program.select(invocation.request);
  print_diagnostics(program);
  return scenarios ? RunCommand(invocation, program).run(*scenarios) : Exit::Error;
}

}  // namespace ftm::driver
