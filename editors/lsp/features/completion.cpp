#include "editors/lsp/features/completion.h"

#include <algorithm>
#include <set>
#include <utility>

#include "editors/lsp/features/cursor.h"
#include "editors/lsp/features/outline.h"
#include "editors/lsp/names/builtins.h"
#include "frontend/names/library.h"
#include "frontend/syntax/print.h"
#include "frontend/units/units.h"

namespace ftm::lsp {
namespace {

using frontend::Space;

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

class Completer {
  using Kind = Suggestion::Kind;

 public:
  Completer(Analysis& analysis, std::uint32_t offset)
      : sources_(analysis.sources()),
        names_(analysis.names()),
        cursor_(analysis, offset),
        scope_(cursor_.scope()),
        call_(cursor_.call()) {}

  Completion run() {
    if (!cursor_.is_in_literal()) suggest();
    return {cursor_.word(), std::move(found_)};
  }

 private:
  void suggest() {
    const syntax::StatementKind* kind = syntax::statement_kind(cursor_.keyword(), cursor_.home());
    if (cursor_.depth() == 0) return add_statements();
    if (cursor_.home() == syntax::Home::Log) return add_log_values();
    if (cursor_.depth() == 1 && kind != nullptr && kind->declares) return;
    if (cursor_.depth() == 1 && cursor_.back() == "fails") return add(Kind::Keyword, "when");
    if (cursor_.keyword() == "import") return add_libraries();
    if (cursor_.back() == ".") return add_fields();
    if (cursor_.follows_value() || cursor_.back() == "offline") return add_continuations();
    if (cursor_.back() == "is") return add_phases(cursor_.receiver(names_, 1), true);
    if (cursor_.back() == "not" && cursor_.back(2) == "is") {
      return add_phases(cursor_.receiver(names_, 2), true);
    }
    if (cursor_.back() == "to") return add_phases(cursor_.receiver(names_, 1), false);
    if (const std::optional<Space> space = wanted_space())
      return add_symbols(*scope_.module, *space);
    if (const std::optional<Role> role = wanted_duty()) return add_duties(*role);
    if (cursor_.keyword() == "count") return add(names_.all(Role::Label));
    if (is_in_heading() && cursor_.back() == ":") return add(Kind::Type, value_types());
    if (is_in_heading() && is_among(cursor_.back(), {"(", ","})) return;
    if (add_choices()) return;
    if (call_ && is_among(cursor_.back(), {"(", ","}) && !add_arguments()) return;
    add_values();
  }

  /// Where a constant or the parameters of a component are given their types.
  bool is_in_heading() const {
    if (is_among(cursor_.keyword(), {"const", "param"})) return cursor_.depth() == 3;
    return is_among(cursor_.keyword(), {"component", "train"}) && call_ && !call_->callee.empty() &&
           find_builtin(call_->callee.back().text) == nullptr;
  }

  std::optional<Space> wanted_space() const {
    const std::string_view clause = cursor_.clause();
    if (call_) return std::nullopt;
    if (is_among(clause, {"under", "extends"})) return Space::Policy;
    if (is_among(clause, {"of", "for"}) || (clause == ":" && names_a_part())) return Space::Type;
    return clause == "vary" ? std::optional(Space::Value) : std::nullopt;
  }

  bool names_a_part() const { return is_among(cursor_.keyword(), {"part", "coach"}); }

  std::optional<Role> wanted_duty() const {
    if (call_) {
      const bool counts = call_->callee.size() == 1 && call_->callee[0].text == "times";
      return counts && call_->position == 0 ? std::optional(Role::Task) : std::nullopt;
    }
    if (is_among(cursor_.clause(), {"do", "replaces", "drop"})) return Role::Task;
    return cursor_.clause() == "uses" ? std::optional(Role::Crew) : std::nullopt;
  }

  void add(Suggestion suggestion) {
    if (seen_.emplace(suggestion.kind, suggestion.label).second)
      found_.push_back(std::move(suggestion));
  }

  void add(Kind kind, std::string_view word, std::string_view detail = {},
           std::string_view doc = {}) {
    const std::string label(word);
    const std::string text = kind == Kind::Argument ? syntax::quote_name(word) + ": " : label;
    add({kind, label, std::string(detail), std::string(doc), text});
  }

  void add(Kind kind, std::span<const Word> words) {
    for (const Word& word : words) add(kind, word.name, {}, word.doc);
  }

  void add(const Definition* meant) {
    if (meant == nullptr) return;
    const ir::Span here = cursor_.first_word();
    const bool is_here = meant->statement.file == here.file && meant->statement.begin == here.begin;
    if (is_here && meant->role == Role::Broken) return;
    add({Kind::Declared, std::string(meant->name), abridged(sources_.text(meant->statement)),
         std::string(meant->doc), syntax::quote_name(meant->name), meant->role});
  }

  void add(const Definitions& all) {
    for (const Definition* meant : all) add(meant);
  }

  void add_statements() {
    if (cursor_.home() == syntax::Home::Log) return add(Kind::Keyword, log_words());
    for (const std::string_view word : syntax::statement_keywords(cursor_.home())) {
      add(Kind::Keyword, word == "fails" ? "fails when" : word,
          syntax::statement_kind(word, cursor_.home())->example);
    }
  }

  /// Columns are not offered, as no log is read.
  void add_log_values() {
    if (cursor_.follows_number()) return add_units();
    if (cursor_.depth() == 1 || cursor_.follows_value()) return add(Kind::Keyword, "when");
    if (log_line_reads_constants(cursor_.keyword()))
      add_symbols(*scope_.module, Space::Value, true);
  }

  void add_libraries() {
    if (cursor_.depth() == 1) return add(Kind::Library, "std");
    if (cursor_.follows_value()) return add(Kind::Keyword, clauses_of("import"));
    if (cursor_.back() != ".") return;
    for (const auto& library : frontend::library()) add(Kind::Library, library.name);
  }

  void add_continuations() {
    if (cursor_.follows_number()) add_units();
    if (!call_) add(Kind::Keyword, clauses_of(cursor_.keyword()));
    if (cursor_.follows_number() || wanted_space() || wanted_duty()) return;
    add(Kind::Keyword, operator_words());
    if (cursor_.home() == syntax::Home::Study) add(Kind::Keyword, study_operator_words());
  }

  void add_units() {
    for (const std::string_view name : frontend::unit_names()) {
      add(Kind::Unit, name, frontend::noun_for(frontend::find_unit(name)->dimension));
    }
  }

  /// In the order of their names. Of the values, `vary` and `with` take only parameters.
  void add_symbols(const frontend::Module& module, Space space, bool constants_too = false) {
    for (const Space searched : {space, Space::Value}) {
      std::vector<std::string_view> all = frontend::keys_of(module.symbols(searched));
      std::ranges::sort(all);
      for (const std::string_view name : all) {
        const Definition* meant = names_.symbol(module, searched, name);
        if (meant == nullptr) continue;
        const bool is_value =
            space == Space::Value && (constants_too || meant->role == Role::Param);
        if (searched != Space::Value || is_value || meant->role == Role::Alias) add(meant);
      }
    }
  }

  void add_members(const frontend::ComponentType& type) {
    for (const syntax::Parameter& one : type.syntax->parameters) add(names_.declared_by(&one));
    for (const syntax::Member& member : type.syntax->members) {
      const Definition* meant = names_.declared_by(&member);
      if (meant != nullptr && meant == names_.member(type, meant->name)) add(meant);
    }
    if (type.syntax->train) add(Kind::Field, train_fields());
  }

  void add_fields() {
    const std::optional<Role> duty = wanted_duty();
    for (const Definition* object : cursor_.receiver(names_, 1)) {
      if (object->role == Role::Fault) add(Kind::Field, fault_fields());
      if (object->imported != nullptr) {
        const std::optional<Space> space = wanted_space();
        add_symbols(*object->imported, space.value_or(Space::Value), !space);
      }
      if (object->type == nullptr) continue;
      if (duty) add(names_.duties(object->type, *duty));
      if (duty) add_parts(*object->type);
      if (!duty) add_members(*object->type);
    }
  }

  void add_parts(const frontend::ComponentType& type) {
    for (const syntax::Member& member : type.syntax->members) {
      if (member.as<syntax::Part>() != nullptr) add(names_.declared_by(&member));
    }
  }

  void add_phases(const Definitions& faults, bool failed_too) {
    add(names_.phases(faults));
    if (failed_too) add(Kind::Field, "failed", {}, "The phase after the last working one.");
  }

  void add_duties(Role role) {
    if (call_) {
      add(names_.counted(scope_));
      add(names_.all(Role::Label));
    }
    for (const Definition* duty : names_.all(role)) {
      if (!call_) add(names_.duties(scope_, role, duty->name));
    }
    if (scope_.type != nullptr && cursor_.keyword() != "drop") add_parts(*scope_.type);
  }

  /// Whether the argument at the cursor takes words of its own.
  bool add_choices() {
    if (!call_ || call_->callee.size() != 1) return false;
    const std::string& callee = call_->callee[0].text;
    if (callee == "fleet" && cursor_.back() == "(") add_symbols(*scope_.module, Space::Type);
    const std::string_view argument = cursor_.back() == "(" ? "law" : cursor_.back(2);
    if (!is_among(cursor_.back(), {"(", ":"})) return false;
    for (const std::string_view choice : choices_of(callee, argument)) add(Kind::Keyword, choice);
    return !found_.empty();
  }

  /// Whether a value may stand here too.
  bool add_arguments() {
    const auto offer = [&](std::string_view name, std::string_view detail, std::string_view doc) {
      if (std::ranges::count(call_->named, name) == 0) add(Kind::Argument, name, detail, doc);
    };
    if (call_->keyword == "with") {
      for (const Definition* param : names_.all(Role::Param)) {
        if (names_.symbol(*scope_.module, Space::Value, param->name) != param) continue;
        offer(param->name, abridged(sources_.text(param->statement)), param->doc);
      }
      return false;
    }
    if (call_->callee.empty()) return true;
    const Definitions steps = names_.path(*scope_.module, Space::Type, call_->callee);
    if (const auto* type = steps.empty() ? nullptr : steps.back()->scope.type) {
      for (const syntax::Parameter& parameter : type->syntax->parameters) {
        offer(parameter.name.text,
              abridged(sources_.text(names_.declared_by(&parameter)->statement)), {});
      }
    } else if (const Builtin* builtin = find_builtin(call_->callee.back().text)) {
      for (const Word& argument : builtin->arguments) {
        offer(argument.name, builtin->signature(), argument.doc);
      }
    }
    return true;
  }

  void add_functions(Builtin::Kind kind) {
    for (const Builtin& builtin : builtins()) {
      if (builtin.kind == kind) add(Kind::Function, builtin.name, builtin.signature(), builtin.doc);
    }
  }

  void add_values() {
    const bool in_study = cursor_.home() == syntax::Home::Study;
    if (is_among(cursor_.back(), {"/", "*"})) add_units();
    if (cursor_.back() == "restore") add(Kind::Keyword, "all");
    if (cursor_.back() == "~") {
      add_functions(cursor_.keyword() == "common" ? Builtin::Kind::CommonCause
                                                  : Builtin::Kind::Law);
    }
    if (cursor_.back() == "~" && cursor_.keyword() == "param") add_functions(Builtin::Kind::Prior);
    if (cursor_.back() == "=" && cursor_.keyword() == "const") add_functions(Builtin::Kind::Field);
    if (in_study) add_functions(Builtin::Kind::Measure);
    if (in_study) add_functions(Builtin::Kind::Statistic);
    for (const Definition* measure : names_.all(Role::Measure)) {
      if (in_study && measure->scope.study == scope_.study) add(measure);
    }
    if (scope_.type != nullptr) add_members(*scope_.type);
    add_symbols(*scope_.module, Space::Value, true);
    if (!call_ && is_among(cursor_.clause(), {"restore", "clear"})) return;
    for (const auto kind : {Builtin::Kind::Gate, Builtin::Kind::Law, Builtin::Kind::Function}) {
      add_functions(kind);
    }
    add(Kind::Keyword, builtin_values());
  }

  const frontend::Sources& sources_;
  const Names& names_;
  Cursor cursor_;
  Scope scope_;
  std::optional<Cursor::Call> call_;
  std::vector<Suggestion> found_;
  std::set<std::pair<Kind, std::string>> seen_;
};

}  // namespace

Completion completion_at(Analysis& analysis, std::uint32_t offset) {
  if (!analysis.is_ftm(analysis.file())) return {};
  return Completer(analysis, offset).run();
}

}  // namespace ftm::lsp
