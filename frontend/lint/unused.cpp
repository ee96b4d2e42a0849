#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "frontend/lint/survey.h"
#include "frontend/source/codes/lints.h"

namespace ftm::frontend::lint {
namespace {

/// Takes a statement without a block out of the text: with its `;`, or if it has its lines to
/// itself, with those and its doc comment.
Fix removal_of(const Sources& sources, ir::Span span, std::string_view name) {
  const std::string_view text = sources.text(span.file);
  const auto after_spaces = [text](std::size_t at) {
    return static_cast<std::uint32_t>(std::min(text.find_first_not_of(" \t", at), text.size()));
  };
  std::uint32_t number = sources.position(span.file, span.begin).line;
  const std::string_view rest = text.substr(after_spaces(span.end));
  const bool starts_line = after_spaces(sources.line(span.file, number).begin) == span.begin;
  const bool ends_line = rest.empty() || rest.starts_with('\n') || rest.starts_with("//");
  if (rest.starts_with(';')) span.end = after_spaces(after_spaces(span.end) + 1);
  if (starts_line && ends_line) {
    span.end = static_cast<std::uint32_t>(std::min(text.find('\n', span.end), text.size() - 1) + 1);
  }
  const auto is_doc = [&](std::uint32_t line) {
    return text.substr(after_spaces(sources.line(span.file, line).begin)).starts_with("///");
  };
  while (starts_line && number > 1 && is_doc(number - 1)) --number;
  const std::uint32_t line_start = sources.line(span.file, number).begin;
  if (starts_line) span.begin = ends_line ? line_start : after_spaces(line_start);
  return {fmt::format("Remove `{}`", name), {{span, ""}}};
}

/// `ftm monitor` and `ftm fit` find these by themselves.
bool serves_a_command(const syntax::Constant& constant) {
  const auto* call = constant.value.as<syntax::Call>();
  const std::string_view callee = call != nullptr ? std::string_view(call->callee.text) : "";
  return callee == "fleet" || callee == "fit" || callee == "growth";
}

class UnusedSearch {
 public:
  UnusedSearch(Subject& subject, const Survey& survey)
      : subject_(subject), mentions_(subject.mentions), survey_(survey) {}

  void run() {
    for (const syntax::Declaration& declaration : subject_.declarations()) {
      if (const auto* constant = declaration.as<syntax::Constant>()) {
        if (mentions_.has(constant->name.text) || serves_a_command(*constant)) continue;
        if (subject_.audience.may_use(declaration.doc)) continue;
        const bool is_fixed = constant->kind == syntax::Constant::Kind::Const;
        warn(is_fixed ? "constant" : "parameter", constant->name, declaration.span);
      } else if (const auto* import = declaration.as<syntax::Import>()) {
        check_import(declaration, *import);
      } else if (const auto* policy = declaration.as<syntax::Policy>()) {
        check_block("policy", policy->name, "apply it with `under` in a study, or remove it");
        for (const syntax::Member& member : policy->members) check_crew(member);
      }
    }
    for (const ComponentType& type : subject_.workspace.catalogue.types()) {
      if (type.module == &subject_.workspace.main) check_component(type);
    }
  }

 private:
  static Diagnostic unused(std::string_view kind, const syntax::Name& name) {
    return {codes::unused_declaration, name.span,
            fmt::format("the {} `{}` is never used", kind, name.text)};
  }

  const char* other_users() const {
    return subject_.audience.has_studies()
               ? ""
               : "if it is meant for other files, give it a `///` comment";
  }

  void warn(std::string_view kind, const syntax::Name& name, ir::Span statement) const {
    subject_.warn(unused(kind, name)
                      .noted(other_users())
                      .cured("use it, or remove it")
                      .fixed(removal_of(subject_.workspace.sources, statement, name.text)));
  }

  /// Without studies, the command line chooses among components and policies.
  void check_block(std::string_view kind, const syntax::Name& name, const char* cure) const {
    if (!subject_.audience.has_studies() || mentions_.has(name.text)) return;
    if (!subject_.audience.is_library()) subject_.warn(unused(kind, name).cured(cure));
  }

  void check_import(const syntax::Declaration& declaration, const syntax::Import& import) {
    if (!subject_.audience.has_studies()) return;
    if (import.alias ? mentions_.has(import.alias->text) : uses_names_from(import)) return;
    if (subject_.audience.is_library()) return;
    const std::string_view name = subject_.workspace.sources.text(import.target);
    warn("import", {std::string(name), import.target}, declaration.span);
  }

  /// For a standard library, any name from another file counts.
  bool uses_names_from(const syntax::Import& import) const {
    const Module& main = subject_.workspace.main;
    const std::string path =
        (std::filesystem::path(subject_.workspace.sources.path(main.file.id)).parent_path() /
         import.file)
            .string();
    for (const Module& module : survey_.modules().all()) {
      if (import.file.empty() ? &module == &main
                              : subject_.workspace.sources.path(module.file.id) != path)
        continue;
      const bool is_used = std::ranges::any_of(module.spaces, [this](const Symbols& symbols) {
        return std::ranges::any_of(symbols, [this](const auto& entry) {
          // `ftm fit` and `ftm monitor` read logs without their being named.
          return mentions_.has(entry.first) ||
                 entry.second.declaration->template as<syntax::Log>() != nullptr;
        });
      });
      if (is_used || !import.file.empty()) return is_used;
    }
    return !import.file.empty();
  }

  void check_crew(const syntax::Member& member) const {
    const auto* crew = member.as<syntax::Crew>();
    // An imported part may use the crew of the component around it.
    if (crew == nullptr || mentions_.has(crew->name.text) || survey_.modules().all().size() > 1)
      return;
    if (!subject_.audience.may_use(member.doc)) warn("crew", crew->name, member.span);
  }

  void check_component(const ComponentType& type) const {
    const syntax::Component& component = *type.syntax;
    const syntax::Declaration& owner = *mentions_.declaration_at(component.name.span);
    check_block("component", component.name, "study it, make it a part of another, or remove it");
    for (const syntax::Parameter& parameter : component.parameters) {
      if (mentions_.reads_member(owner, parameter.name.text) || subject_.audience.is_library())
        continue;
      subject_.warn(unused("parameter", parameter.name)
                        .cured("use it, or remove it here and where it is given"));
    }
    for (const syntax::Member& member : component.members) {
      check_crew(member);
      const syntax::Name* name = value_name(member);
      if (name != nullptr && !mentions_.reads_member(owner, name->text)) {
        check_unread(type, owner, member, *name);
      }
    }
  }

  void check_unread(const ComponentType& type, const syntax::Declaration& owner,
                    const syntax::Member& member, const syntax::Name& name) const {
    if (member.as<syntax::Fault>() != nullptr) {
      // The survey cannot tell in a component that only importers give arguments to.
      if (!is_open_to_others(subject_, owner))
        subject_.warn(fault_without_effect(name.span, name.text));
      return;
    }
    if (const auto* part = member.as<syntax::Part>()) {
      const bool is_read = survey_.is_busy(name.span) ||
                           (part->coach && mentions_.has("coaches")) ||
                           !type.part_types.at(part)->failure_slot || !type.failure_slot;
      if (is_read || subject_.audience.may_use(member.doc)) return;
      subject_.warn(Diagnostic(codes::unused_declaration, name.span,
                               fmt::format("the failure of `{}` has no effect", name.text))
                        .cured("add the part to `fails when` or to a gate, or remove it"));
    } else if (const auto* alarm = member.as<syntax::Alarm>()) {
      if (alarm->code || subject_.audience.may_use(member.doc)) return;
      Diagnostic found(codes::unused_alarm, name.span,
                       fmt::format("nothing uses the alarm `{}`", name.text));
      if (!mentions_.has(name.text)) {
        found.fixes.push_back(removal_of(subject_.workspace.sources, member.span, name.text));
      }
      subject_.warn(
          std::move(found)
              .noted(other_users())
              .cured(fmt::format("act on it, as in `task respond when {} {{ ... }}`, or remove it",
                                 name.text)));
    } else if (const bool is_gate = member.as<syntax::Gate>() != nullptr;
               is_gate || member.as<syntax::Constant>() != nullptr) {
      // A constant may be the phase or the index in a `restore`, and a spare gate claims units.
      const bool acts = is_gate ? subject_.workspace.sources.text(member.span).find("spare") !=
                                      std::string_view::npos
                                : mentions_.has(name.text);
      if (acts || subject_.audience.may_use(member.doc)) return;
      warn(is_gate ? "gate" : "constant", name, member.span);
    }
  }

  Subject& subject_;
  const Mentions& mentions_;
  const Survey& survey_;
};

}  // namespace

bool is_open_to_others(Subject& subject, const syntax::Declaration& component) {
  const bool can_fail = std::ranges::any_of(
      component.as<syntax::Component>()->members,
      [](const syntax::Member& member) { return member.as<syntax::FailsWhen>() != nullptr; });
  return (!can_fail && !subject.audience.has_studies()) || subject.audience.is_library();
}

Diagnostic fault_without_effect(ir::Span span, std::string_view name) {
  return Diagnostic(codes::fault_without_effect, span,
                    fmt::format("`{}` cannot reach any failure, and no task reads it", name))
      .cured("add it to `fails when` or to a gate, or remove it");
}

void warn_of_unused(Subject& subject, const Survey& survey) { UnusedSearch(subject, survey).run(); }

}  // namespace ftm::frontend::lint
