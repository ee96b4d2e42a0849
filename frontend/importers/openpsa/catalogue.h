#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontend/importers/draft.h"
#include "frontend/importers/openpsa/xml.h"

namespace ftm::frontend::importers::openpsa {

/// The model, a fault tree or a component.
struct Scope {
  /// Such as `Tree.pump.`; empty for the model.
  std::string path;
  bool is_private = false;
};

struct Definition {
  enum class Kind { Gate, BasicEvent, HouseEvent, Parameter };

  Kind kind;
  /// For a member of a common-cause group, its entry in the group.
  Element element;
  const Scope* scope;
  Text written;
  bool is_private = false;
  bool in_group = false;
  /// Whether anything has referred to it yet.
  bool used = false;
  /// In the .ftm model.
  Name name;
};

struct Group {
  Element element;
  const Scope* scope;
  std::vector<const Definition*> members;
};

/// All that the files of a model define.
class Catalogue {
 public:
  explicit Catalogue(Draft& draft) : draft_(draft) {}

  void add(const Element& root);
  /// Gives names, after the last file.
  void close();

  /// What an `<event>`, `<gate>`, `<basic-event>`, `<house-event>` or `<parameter>` stands for.
  Definition& resolve(const Element& reference, const Scope& scope);

  std::deque<Definition> definitions;
  std::vector<Group> groups;
  /// Of the model, or else of its first fault tree.
  std::string name;
  std::string description;

 private:
  /// Events have one space of names, and parameters another.
  struct Space {
    std::unordered_map<std::string_view, Definition*> by_name;
    /// Filled when first needed; most models have no private name and no path.
    std::unordered_map<std::string, Definition*> by_path;
  };

  void add_contents(const Element& container, const Scope& scope, int depth);
  void add_item(const Element& item, const Scope& scope, int depth);
  void add_group(const Element& group, const Scope& scope);
  Definition& define(Definition::Kind kind, const Element& element, const Scope& scope);
  Space& space_of(Definition::Kind kind) {
    return spaces_[kind == Definition::Kind::Parameter ? 1 : 0];
  }
  void index_paths();

  Draft& draft_;
  std::deque<Scope> scopes_{Scope{}};
  std::array<Space, 2> spaces_;
  bool has_paths_ = false;
};

}  // namespace ftm::frontend::importers::openpsa
