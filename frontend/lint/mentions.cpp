#include "frontend/lint/mentions.h"

#include <algorithm>

#include "frontend/names/catalogue.h"
#include "frontend/syntax/scan.h"

namespace ftm::frontend::lint {
namespace {

/// The size of an array of faults or parts, unless it is a plain number.
bool has_computed_size(const syntax::Member& member) {
  const std::optional<syntax::Expr>* size = nullptr;
  if (const auto* fault = member.as<syntax::Fault>()) size = &fault->size;
  if (const auto* part = member.as<syntax::Part>()) size = &part->size;
  return size != nullptr && size->has_value() && (*size)->as<syntax::Number>() == nullptr;
}

}  // namespace

Mentions::Mentions(const Sources& sources, const Module& module) : file_(module.file.id) {
  for (const syntax::Declaration& declaration : module.file.declarations) {
    Statement& head = statements_.emplace_back(Statement{
        .begin = declaration.span.begin, .role = Role::Export, .declaration = &declaration});
    if (const auto* constant = declaration.as<syntax::Constant>()) {
      head.role = Role::Definition;
      head.name = &constant->name;
    } else if (const auto* import = declaration.as<syntax::Import>()) {
      head.name = import->alias ? &*import->alias : nullptr;
    } else if (const auto* study = declaration.as<syntax::Study>()) {
      head.name = &study->name;
    } else if (const auto* component = declaration.as<syntax::Component>()) {
      head.name = &component->name;
      for (const syntax::Parameter& parameter : component->parameters) {
        statements_.push_back({.begin = parameter.name.span.begin,
                               .declaration = &declaration,
                               .name = &parameter.name});
      }
      list_members(declaration, component->members);
    } else if (const auto* policy = declaration.as<syntax::Policy>()) {
      head.name = &policy->name;
      list_members(declaration, policy->members);
    }
  }
  read_words(sources);
  find_tunables(module);
}

void Mentions::list_members(const syntax::Declaration& declaration,
                            const std::vector<syntax::Member>& members) {
  for (const syntax::Member& member : members) {
    Statement statement{
        .begin = member.span.begin,
        .declaration = &declaration,
        .member = &member,
        .name = duty_name(member) != nullptr ? duty_name(member) : value_name(member)};
    if (member.as<syntax::Constant>() != nullptr || member.as<syntax::Gate>() != nullptr ||
        member.as<syntax::Alarm>() != nullptr || member.as<syntax::FailsWhen>() != nullptr ||
        has_computed_size(member)) {
      statement.role = Role::Definition;
    } else if (member.as<syntax::Part>() != nullptr) {
      statement.role = Role::Export;
    }
    statements_.push_back(statement);
    if (const auto* task = member.as<syntax::Task>()) list_actions(task->actions, statement);
  }
}

void Mentions::list_actions(const std::vector<syntax::Action>& actions, Statement task) {
  task.name = nullptr;
  for (const syntax::Action& action : actions) {
    const bool mends =
        action.as<syntax::Restore>() != nullptr || action.as<syntax::Clear>() != nullptr;
    task.begin = action.span.begin;
    task.role = mends ? Role::Upkeep : Role::Other;
    statements_.push_back(task);
    if (const auto* branch = action.as<syntax::If>()) {
      list_actions(branch->then, task);
      list_actions(branch->otherwise, task);
    }
  }
}

void Mentions::read_words(const Sources& sources) {
  Diagnostics reported_already;
  const std::vector<syntax::Token> tokens = syntax::scan(sources, file_, reported_already);
  words_.reserve(statements_.size());
  std::uint32_t at = 0;
  for (std::size_t i = 1; i + 1 <= tokens.size() && !statements_.empty(); ++i) {
    const syntax::Token& token = tokens[i];
    const bool is_quoted = token.kind == syntax::Token::Kind::QuotedName;
    if (!is_quoted && token.kind != syntax::Token::Kind::Word) continue;
    while (at + 1 < statements_.size() && statements_[at + 1].begin <= token.span.begin) ++at;
    const Statement& statement = statements_[at];
    const bool is_declared_here = statement.name != nullptr && statement.name->span == token.span;
    const bool is_label = (tokens[i - 1].is("(") || tokens[i - 1].is(",")) &&
                          i + 1 < tokens.size() && tokens[i + 1].is(":");
    const bool is_unit = tokens[i - 1].kind == syntax::Token::Kind::Number && !token.starts_line;
    if (is_declared_here || is_label || is_unit || token.span.begin == statement.begin) continue;
    Word& word = words_[is_quoted ? token.text.substr(1, token.text.size() - 2) : token.text];
    if (word.statements.empty() || word.statements.back() != at) word.statements.push_back(at);
    const bool is_outside =
        tokens[i - 1].is(".") || statement.declaration->as<syntax::Component>() == nullptr;
    word.read_from_outside |= is_outside && statement.role != Role::Upkeep;
    mentions_.emplace_back(token.span.begin, &word);
  }
}

void Mentions::find_tunables(const Module& module) {
  std::vector<const Word*> waiting;
  const auto mark = [&](std::string_view name) {
    const auto found = words_.find(name);
    if (found == words_.end() || found->second.tunable) return;
    found->second.tunable = true;
    waiting.push_back(&found->second);
  };
  mark("true");
  mark("false");
  for (const auto& [name, symbol] : module.symbols(Space::Value)) {
    const auto* constant = symbol.declaration->as<syntax::Constant>();
    const bool is_fixed = constant != nullptr && constant->kind == syntax::Constant::Kind::Const;
    if (!is_fixed || symbol.home != &module) mark(name);
  }
  for (const syntax::Declaration& declaration : module.file.declarations) {
    const auto* component = declaration.as<syntax::Component>();
    if (component == nullptr) continue;
    for (const syntax::Parameter& parameter : component->parameters) mark(parameter.name.text);
  }
  while (!waiting.empty()) {
    const Word* word = waiting.back();
    waiting.pop_back();
    for (const std::uint32_t index : word->statements) {
      Statement& statement = statements_[index];
      statement.tunable = true;
      if (statement.role != Role::Definition) continue;
      mark(statement.name != nullptr ? std::string_view(statement.name->text) : "failed");
      if (statement.member != nullptr && statement.member->as<syntax::Part>() != nullptr) {
        mark("coaches");
      }
    }
  }
}

const Mentions::Word* Mentions::find(std::string_view name) const {
  const auto found = words_.find(name);
  return found == words_.end() ? nullptr : &found->second;
}

bool Mentions::has(std::string_view name) const { return find(name) != nullptr; }

bool Mentions::reads_member(const syntax::Declaration& component, std::string_view name) const {
  const Word* word = find(name);
  if (word == nullptr || word->read_from_outside) return word != nullptr;
  const auto declaration_of = [this](std::uint32_t at) { return statements_[at].declaration; };
  return std::ranges::any_of(
      std::ranges::equal_range(word->statements, &component, {}, declaration_of),
      [this](std::uint32_t at) { return statements_[at].role != Role::Upkeep; });
}

bool Mentions::is_tunable(ir::Span span) const {
  if (span.file != file_) return true;
  const auto offset = &decltype(mentions_)::value_type::first;
  return std::any_of(std::ranges::lower_bound(mentions_, span.begin, {}, offset),
                     std::ranges::lower_bound(mentions_, span.end, {}, offset),
                     [](const auto& mention) { return mention.second->tunable; });
}

bool Mentions::may_be_read_unseen(std::string_view name) const {
  const Word* word = find(name);
  return word != nullptr && std::ranges::any_of(word->statements, [this](std::uint32_t at) {
           const Statement& statement = statements_[at];
           return statement.role == Role::Export ||
                  (statement.tunable && statement.role != Role::Upkeep);
         });
}

const Mentions::Statement* Mentions::statement_at(ir::Span span) const {
  const auto next = std::ranges::upper_bound(statements_, span.begin, {}, &Statement::begin);
  return span.file != file_ || next == statements_.begin() ? nullptr : &*(next - 1);
}

const syntax::Member* Mentions::member_at(ir::Span span) const {
  const Statement* statement = statement_at(span);
  return statement == nullptr ? nullptr : statement->member;
}

const syntax::Declaration* Mentions::declaration_at(ir::Span span) const {
  const Statement* statement = statement_at(span);
  return statement == nullptr ? nullptr : statement->declaration;
}

}  // namespace ftm::frontend::lint
