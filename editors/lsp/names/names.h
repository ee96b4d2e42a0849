#pragma once

#include <deque>
#include <map>
#include <set>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontend/names/catalogue.h"

// What the names of a program stand for, as far as that needs no values. It follows the lookups of
// elaboration, but once for a component rather than for each instance, and in broken code too.
namespace ftm::lsp {

namespace syntax = frontend::syntax;

enum class Role {
  File,
  Alias,
  Constant,
  Param,
  Log,
  Component,
  Policy,
  Study,
  /// Of a component.
  Parameter,
  Fault,
  Gate,
  Part,
  Alarm,
  Place,
  Transition,
  /// `fails when`, which is read as `failed`.
  Failure,
  Task,
  Crew,
  Phase,
  Label,
  Measure,
  Broken,
};

/// Where an expression stands.
struct Scope {
  const frontend::Module* module = nullptr;
  const frontend::ComponentType* type = nullptr;
  const frontend::Policy* policy = nullptr;
  const syntax::Study* study = nullptr;
  /// In a study, outside the arguments of its measures.
  bool in_formula = false;
  /// Where `t` is the time.
  bool in_density = false;
};

struct Binding {
  const syntax::Expr* expr = nullptr;
  Scope scope;
};

struct Definition {
  Role role = Role::Broken;
  std::string_view name;
  ir::Span span;
  /// All of it, up to its block.
  ir::Span statement;
  std::string_view doc;
  /// That of its own expressions, or of its block.
  Scope scope;
  const Definition* parent = nullptr;
  /// Of a part.
  const frontend::ComponentType* type = nullptr;
  /// For an alias.
  const frontend::Module* imported = nullptr;
  /// A constant's value, a parameter's default or a fault's law.
  Binding value;
};

using Definitions = std::vector<const Definition*>;

Definitions named(Definitions all, std::string_view name);

/// A component and those of its parts, at any depth. Nothing for null.
std::set<const frontend::ComponentType*> types_within(const frontend::ComponentType* outer);

class Names {
 public:
  Names(const frontend::Modules& modules, const frontend::Catalogue& catalogue);
  Names(const Names&) = delete;

  /// `node` is the statement, parameter or argument that declares it.
  Definition& define(const void* node, const Definition& definition);
  /// Null if the node declares nothing.
  const Definition* declared_by(const void* node) const;
  /// Notes a value that a parameter is given. Call it before `origins`.
  void bind(const Definition& definition, Binding value);

  const std::deque<Definition>& all() const { return all_; }
  Definitions all(Role role) const;

  /// These give null for what is not declared.
  const Definition* symbol(const frontend::Module& module, frontend::Space space,
                           std::string_view name) const;
  const Definition* member(const frontend::ComponentType& type, std::string_view name) const;
  const Definition* value(const Scope& scope, std::string_view name) const;
  /// One for each name of the path, up to the first that is not declared.
  Definitions path(const frontend::Module& module, frontend::Space space,
                   const std::vector<syntax::Name>& names) const;

  /// The faults, parts, aliases and phases that an expression may be or list.
  Definitions origins(const Scope& scope, const syntax::Expr& expr) const;
  Definitions fields(const Definitions& objects, std::string_view name) const;
  Definitions phases(const Definitions& faults) const;
  /// What `restore` reaches: a part stands for all its faults, and no target for all there are.
  Definitions faults_in(const Scope& scope, const std::vector<syntax::Expr>& targets) const;

  /// The tasks or crews that a bare name may mean.
  Definitions duties(const Scope& scope, Role role, std::string_view name) const;
  /// Those of a policy and of all that it extends.
  Definitions duties(const frontend::Policy* policy, Role role) const;
  /// Those of a component and of all policies for it.
  Definitions duties(const frontend::ComponentType* type, Role role) const;
  /// The tasks and transitions of a study's component, its parts and its policies.
  Definitions counted(const Scope& scope) const;

 private:
  void declare(const frontend::Module& module, const syntax::Declaration& declaration);
  void declare(const syntax::Member& member, const Definition& parent);
  void declare_parameters(const syntax::Component& component, const Definition& parent);
  Definitions origins(const Scope& scope, const syntax::Expr& expr, int depth) const;
  Definitions origins(const Definition& definition, int depth) const;

  std::unordered_map<const syntax::Component*, const frontend::ComponentType*> types_;
  std::unordered_map<const syntax::Policy*, const frontend::Policy*> policies_;
  std::deque<Definition> all_;
  std::unordered_map<const void*, Definition*> by_node_;
  std::map<Role, Definitions> by_role_;
  std::unordered_map<const Definition*, std::vector<Binding>> bound_;
  mutable std::unordered_map<const Definition*, Definitions> origins_;
};

}  // namespace ftm::lsp
