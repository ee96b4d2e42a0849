#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"
#include "ir/model.h"
#include "ir/scenario.h"

// The front end as a whole: from files to scenarios.
namespace ftm::frontend {

class Modules;
struct Setting;
struct Workspace;

namespace field {
class Provider;
}

/// What the command line asks for, as it was typed.
struct Request {
  /// One study instead of all. Not together with `measures`.
  std::optional<std::string> study;
  /// Expressions to evaluate instead of the studies. Each measure is named by its text.
  std::vector<std::string> measures;
  /// `Type` or `Type(args)`. Without `measures`, it replaces the subject of each study.
  std::optional<std::string> of;
  /// `a`, `a + b` or `a, b`. Without `measures`, it replaces the policies of each study.
  std::optional<std::string> under;
  /// Each is `NAME=VALUE`. A parameter that is set is no longer varied.
  std::vector<std::string> settings;
};

/// The request does not fit the program: it names a study, type, policy or parameter that is not
/// there, or asks for nothing. The model may well be sound.
class UsageError : public std::runtime_error {
 public:
  UsageError(const std::string& message, std::string cure)
      : std::runtime_error(message), cure(std::move(cure)) {}

  /// May be empty.
  std::string cure;
};

/// Where a study lies among the scenarios: policy by policy, each with all points of the grid.
struct StudyShape {
  std::string name;
  std::size_t first = 0;
  std::size_t policies = 1;
  std::size_t points = 1;
};

/// The scenarios of a request, each made when it is asked for. They are ordered by study, then by
/// policy, then by the `vary` lines, of which the last changes fastest. Needs its Program.
class Scenarios {
 public:
  struct State;
  explicit Scenarios(std::unique_ptr<State> state);
  Scenarios(Scenarios&&) noexcept;
  Scenarios& operator=(Scenarios&&) noexcept;
  ~Scenarios();

  /// At least 1.
  std::size_t size() const;
  std::vector<StudyShape> studies() const;

  /// Gives nothing after adding errors to the program's diagnostics. That is rare: `select` has
  /// tried every point of a small grid, and the edges of a large one.
  /// Each of `values` replaces the value or law of the parameter that is `declared` there, except
  /// under a `with` that names it. A continuous range without one is at its middle.
  std::optional<ir::Scenario> make(std::size_t index, std::span<const ir::Parameter> values = {});

 private:
  std::unique_ptr<State> state_;
};

/// A model with all that it imports. Errors in it, and in expressions from the command line, go to
/// `diagnostics()`; only wrong usage is thrown.
class Program {
 public:
  /// One .ftm file, one tree in another format, or several Open-PSA files. Throws UsageError for
  /// any other mix.
  static Program from_files(const std::vector<std::string>& paths);

  /// As if the file at `path`, which need not exist, held `text`.
  static Program from_text(std::string text, const std::string& path = "model.ftm");

  /// For an editor, whose buffers take the place of files: of the one at `path`, and of imports.
  static Program from_buffers(const std::string& path, Buffers buffers);

  Program(Program&&) noexcept;
  Program& operator=(Program&&) noexcept;
  ~Program();

  const Sources& sources() const;
  Diagnostics& diagnostics();

  /// For tools that look at declarations and names.
  const Modules& modules() const;
  const Workspace& workspace() const;

  /// The names of the studies, in order.
  std::vector<std::string> studies() const;

  /// Looks at every declaration, used or not. True if there is no error.
  bool check();
  /// The same, with parameters set as by `--set`. Throws UsageError.
  bool check_with(const std::vector<std::string>& settings);
  /// For jobs of one's own, after `check_with` has passed them. Valid until the next call.
  std::vector<Setting> settings_of(const std::vector<std::string>& settings);

  /// Until it has one, no log is read and each fit is a stand-in.
  void use_field_data(std::unique_ptr<field::Provider> provider);

  /// Does what `check` does, and without errors also warns of likely mistakes in the main file.
  bool lint();

  /// Checks the program as well, so do not call `check` first. Gives nothing after errors.
  /// Throws UsageError.
  std::optional<Scenarios> select(const Request& request);

  /// One model to print or export, with the questions of the request's first scenario. Without
  /// `measures` and `study`, and if there is no study or `of` is given, it has no questions.
  /// Otherwise like `select`.
  std::optional<ir::Model> model(const Request& request);

 private:
  struct State;
  explicit Program(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace ftm::frontend
