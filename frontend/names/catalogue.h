#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <set>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontend/names/modules.h"

namespace ftm::frontend {

/// What all instances of a component share. Its slots are its parameters, then its members.
struct ComponentType {
  const syntax::Component* syntax = nullptr;
  const Module* module = nullptr;
  /// Tasks and crews have names of their own, and are not here.
  std::unordered_map<std::string_view, std::size_t> slots;
  std::optional<std::size_t> failure_slot;
  std::optional<std::size_t> usage_slot;
  /// For each `part` and `coach` member, unless its type is unknown or would contain itself.
  std::unordered_map<const syntax::Part*, const ComponentType*> part_types;
  /// A member that is missing may be in a statement with a syntax error.
  bool incomplete = false;
  /// It may count on an enclosing component for its `usage` and crews.
  bool may_be_part = false;

  const std::string& name() const { return syntax->name.text; }
  std::size_t slot_count() const { return syntax->parameters.size() + syntax->members.size(); }
  /// Null for a parameter.
  const syntax::Member* member_at(std::size_t slot) const;
};

/// A policy with all that it inherits.
struct Policy {
  struct Entry {
    const syntax::Member* member = nullptr;
    const Module* module = nullptr;
  };

  const syntax::Policy* syntax = nullptr;
  const Module* module = nullptr;
  /// Null after an error.
  const ComponentType* type = nullptr;
  const Policy* base = nullptr;
  std::vector<Entry> entries;
  /// The tasks that it or a base has dropped.
  std::set<std::string_view> dropped;
  bool incomplete = false;
};

/// The components and policies of a program, checked as far as that needs no values.
class Catalogue {
 public:
  Catalogue(const Modules& modules, Reporter& reporter);

  const std::deque<ComponentType>& types() const { return types_; }
  const std::deque<Policy>& policies() const { return policies_; }

  /// These give null after an error.
  const ComponentType* type(const Module& module, const syntax::Path& path,
                            Reporter& reporter) const;
  const Policy* policy(const Module& module, const syntax::Path& path, Reporter& reporter) const;

  /// Whether any component or policy has a crew of this name.
  bool has_crew(std::string_view name) const { return crews_.contains(name); }

 private:
  void link_parts(Reporter& reporter);
  void link_policies(Reporter& reporter);

  std::deque<ComponentType> types_;
  std::deque<Policy> policies_;
  std::unordered_map<const syntax::Declaration*, ComponentType*> type_of_;
  std::unordered_map<const syntax::Declaration*, Policy*> policy_of_;
  std::set<std::string_view> crews_;
};

/// The name of a member that can be read as a value, such as a fault; otherwise null.
const syntax::Name* value_name(const syntax::Member& member);

/// The name of a task or crew; otherwise null.
const syntax::Name* duty_name(const syntax::Member& member);

}  // namespace ftm::frontend
