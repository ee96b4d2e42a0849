#include "frontend/program.h"

#include <algorithm>

#include "frontend/field/field.h"
#include "frontend/importers/import.h"
#include "frontend/lint/allowances.h"
#include "frontend/lint/lint.h"
#include "frontend/source/read.h"
#include "frontend/studies/checker.h"
#include "frontend/studies/command_line.h"
#include "ir/verify.h"

namespace ftm::frontend {
namespace {

/// A model without costs takes the currency of the policies that it is compared with.
void settle_currency(ir::Scenario& scenario, std::string_view currency) {
  const auto settle = [currency](ir::Formula& formula) {
    ir::Dimension& dimension = formula.dimension;
    if (dimension.money != 0 && dimension.currency.empty()) dimension.currency = currency;
    if (dimension.currency.empty()) dimension.money = 0;
  };
  for (ir::Measure& measure : scenario.measures) settle(measure.formula);
  if (scenario.objective) settle(scenario.objective->formula);
  for (ir::Requirement& requirement : scenario.requirements) {
    settle(requirement.left);
    settle(requirement.right);
  }
}

bool is_open_psa(std::string path) {
  for (char& letter : path)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return path.ends_with(".xml") || path.ends_with(".opsa");
}

}  // namespace

struct Scenarios::State {
  struct Study {
    Plan plan;
    std::string_view currency;
  };

  Reporter& reporter;
  Diagnostics& diagnostics;
  /// The plans point into it.
  std::unique_ptr<CommandLine> command_line;
  std::vector<Study> studies;
  /// Kept from the trial, until it is asked for.
  std::optional<ir::Scenario> first;
};

Scenarios::Scenarios(std::unique_ptr<State> state) : state_(std::move(state)) {}
Scenarios::Scenarios(Scenarios&&) noexcept = default;
Scenarios& Scenarios::operator=(Scenarios&&) noexcept = default;
Scenarios::~Scenarios() = default;

std::size_t Scenarios::size() const {
  std::size_t total = 0;
  for (const State::Study& study : state_->studies) total += study.plan.size();
  return total;
}

std::vector<StudyShape> Scenarios::studies() const {
  std::vector<StudyShape> shapes;
  std::size_t first = 0;
  for (const State::Study& study : state_->studies) {
    const Plan& plan = study.plan;
    shapes.push_back({plan.name(), first, plan.policies(), plan.size() / plan.policies()});
    first += plan.size();
  }
  return shapes;
}

std::optional<ir::Scenario> Scenarios::make(std::size_t index,
                                            std::span<const ir::Parameter> values) {
  std::optional<ir::Scenario> scenario;
  if (index == 0 && values.empty()) scenario.swap(state_->first);
  std::size_t number = 0;
  for (; index >= state_->studies.at(number).plan.size(); ++number) {
    index -= state_->studies[number].plan.size();
  }
  const State::Study& study = state_->studies[number];
  if (!scenario) scenario = study.plan.elaborate(index, values).scenario;
  state_->reporter.flush(state_->diagnostics);
  if (!scenario) return std::nullopt;
  settle_currency(*scenario, study.currency);
  ir::verify(scenario->model);
  for (const ir::Variant& variant : scenario->variants) ir::verify(variant.model);
  return scenario;
}

struct Program::State {
  void load(const std::vector<ir::FileId>& files) {
    modules.load(files.empty() ? syntax::File{} : read_tree(sources, files, diagnostics));
    catalogue.emplace(modules, reporter);
    workspace.emplace(Workspace{sources, modules.main(), *catalogue, reporter});
    allowances.read(sources, modules, diagnostics);
    is_sound = !diagnostics.has_errors() && reporter.errors() == 0;
  }

  /// With `model_only`, for the subject without measures rather than for the studies.
  std::optional<Scenarios> select(const Request& request, bool model_only);

  Sources sources;
  Diagnostics diagnostics;
  Reporter reporter;
  Modules modules{sources, diagnostics, reporter};
  std::optional<Catalogue> catalogue;
  std::optional<Workspace> workspace;
  lint::Allowances allowances;
  std::unique_ptr<field::Provider> field_data;
  /// What `settings_of` points into.
  std::optional<CommandLine> settings;
  /// Whether loading found no errors.
  bool is_sound = false;
};

std::optional<Scenarios> Program::State::select(const Request& request, bool model_only) {
  const std::size_t errors = diagnostics.errors_reported() + reporter.errors();
  const auto has_failed = [&] {
    return !is_sound || diagnostics.errors_reported() + reporter.errors() > errors;
  };
  auto chosen = std::make_unique<Scenarios::State>(Scenarios::State{
      reporter, diagnostics, std::make_unique<CommandLine>(request, sources, diagnostics)});
  CommandLine& command_line = *chosen->command_line;
  Checker checker(*workspace, modules);
  std::set<const syntax::Study*> studies_done;
  if (!has_failed()) {
    const Module& main = modules.main();
    const bool ad_hoc = model_only || !request.measures.empty();
    const Overrides overrides = command_line.overrides(main, ad_hoc);
    if (ad_hoc) {
      chosen->studies.push_back({Plan(*workspace, command_line.measures(), overrides)});
    } else {
      for (const syntax::Study* study : command_line.studies(main)) {
        chosen->studies.push_back({Plan(*workspace, main, *study, overrides, false)});
        studies_done.insert(study);
      }
    }
    for (Scenarios::State::Study& study : chosen->studies) {
      Trial trial = checker.try_plan(study.plan, false);
      study.currency = trial.currency;
      if (&study == &chosen->studies.front()) chosen->first = std::move(trial.first);
    }
    if (!has_failed()) checker.warn_of_idle(overrides.settings);
  }
  checker.check_the_rest(studies_done, true);
  const bool failed = has_failed();
  reporter.flush(diagnostics);
  return failed ? std::nullopt : std::optional(Scenarios(std::move(chosen)));
}

Program::Program(std::unique_ptr<State> state) : state_(std::move(state)) {}
Program::Program(Program&&) noexcept = default;
Program& Program::operator=(Program&&) noexcept = default;
Program::~Program() = default;

Program Program::from_files(const std::vector<std::string>& paths) {
  if (paths.empty()) throw UsageError("no file is given", "name a model, such as `door.ftm`");
  if (paths.size() > 1 && !std::ranges::all_of(paths, is_open_psa)) {
    throw UsageError("only an Open-PSA model can be given as several files",
                     "give one file; a .ftm file brings in others with `import`");
  }
  auto state = std::make_unique<State>();
  std::vector<ir::FileId> files;
  for (const std::string& path : paths) {
    if (const auto file = read_source(path, state->sources, state->diagnostics))
      files.push_back(*file);
  }
  if (files.size() < paths.size()) files.clear();
  state->load(files);
  return Program(std::move(state));
}

Program Program::from_text(std::string text, const std::string& path) {
  auto state = std::make_unique<State>();
  const auto file = decode_source(path, std::move(text), state->sources, state->diagnostics);
  state->load(file ? std::vector{*file} : std::vector<ir::FileId>{});
  return Program(std::move(state));
}

Program Program::from_buffers(const std::string& path, Buffers buffers) {
  auto state = std::make_unique<State>();
  state->sources.buffers = std::move(buffers);
  const auto file = read_source(path, state->sources, state->diagnostics);
  state->load(file ? std::vector{*file} : std::vector<ir::FileId>{});
  return Program(std::move(state));
}

const Sources& Program::sources() const { return state_->sources; }
const Modules& Program::modules() const { return state_->modules; }
const Workspace& Program::workspace() const { return *state_->workspace; }

Diagnostics& Program::diagnostics() {
  state_->reporter.flush(state_->diagnostics);
  state_->allowances.apply(state_->diagnostics);
  return state_->diagnostics;
}

std::vector<std::string> Program::studies() const {
  std::vector<std::string> names;
  names.reserve(state_->modules.main().studies.size());
  for (const syntax::Study* study : state_->modules.main().studies)
    names.push_back(study->name.text);
  return names;
}

bool Program::check() {
  Checker(*state_->workspace, state_->modules).check_the_rest({}, false);
  return !diagnostics().has_errors();
}

bool Program::lint() {
  const Module& main = state_->modules.main();
  // Another tool's tree has its own customs, and no place for an allowance.
  if (!state_->is_sound || is_foreign_tree(sources().path(main.file.id))) return check();
  lint::run(*state_->workspace, state_->modules, [this] { return check(); });
  if (diagnostics().has_errors()) return false;
  state_->allowances.warn_of_unused(sources(), main, state_->diagnostics);
  return true;
}

bool Program::check_with(const std::vector<std::string>& settings) {
  CommandLine command_line({.settings = settings}, state_->sources, state_->diagnostics);
  if (diagnostics().has_errors()) return check();
  Checker(*state_->workspace, state_->modules,
          command_line.overrides(state_->modules.main(), false).settings)
      .check_the_rest({}, false);
  return !diagnostics().has_errors();
}

std::vector<Setting> Program::settings_of(const std::vector<std::string>& settings) {
  state_->settings.emplace(Request{.settings = settings}, state_->sources, state_->diagnostics);
  return state_->settings->overrides(state_->modules.main(), false).settings;
}

void Program::use_field_data(std::unique_ptr<field::Provider> provider) {
  state_->field_data = std::move(provider);
  state_->workspace->field = state_->field_data.get();
}

std::optional<Scenarios> Program::select(const Request& request) {
  return state_->select(request, false);
}

std::optional<ir::Model> Program::model(const Request& request) {
  const bool model_only = !request.study && (request.of || state_->modules.main().studies.empty());
  std::optional<Scenarios> scenarios = state_->select(request, model_only);
  std::optional<ir::Scenario> first = scenarios ? scenarios->make(0) : std::nullopt;
  return first ? std::optional(std::move(first->model)) : std::nullopt;
}

}  // namespace ftm::frontend
