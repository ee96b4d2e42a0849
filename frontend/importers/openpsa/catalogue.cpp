#include "frontend/importers/openpsa/catalogue.h"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

namespace ftm::frontend::importers::openpsa {
namespace {

using Kind = Definition::Kind;

/// In the order of `Kind`.
constexpr auto kind_tags =
    std::to_array<std::string_view>({"gate", "basic-event", "house-event", "parameter"});

/// These build on the fault trees, and change nothing in them.
constexpr auto harmless_tags = std::to_array<std::string_view>(
    {"define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-rule",
     "define-consequence", "define-consequence-group", "define-extern-library",
     "define-extern-function"});

std::optional<Kind> kind_of(std::string_view tag) {
  const auto* found = std::ranges::find(kind_tags, tag);
  if (found == kind_tags.end()) return std::nullopt;
  return static_cast<Kind>(found - kind_tags.begin());
}

bool is_private(const Element& element, const Scope& scope) {
  const std::optional<Text> role = element.find("role");
  if (!role) return scope.is_private;
  if (role->text != "private" && role->text != "public") {
    refuse(codes::wrong_value_in_tree, role->span, "a role is `private` or `public`");
  }
  return role->text == "private" && !scope.path.empty();
}

}  // namespace

void Catalogue::add(const Element& root) {
  if (root.tag() != "opsa-mef") root.refuse_as_not("the root of an Open-PSA model, `<opsa-mef>`");
  if (const std::optional<Text> given = root.find("name"); given && name.empty())
    name = given->text;
  if (description.empty()) description = root.label();
  add_contents(root, scopes_.front(), 0);
}

void Catalogue::add_contents(const Element& container, const Scope& scope, int depth) {
  limit_depth(depth, container.span());
  for (const Element& item : container.children()) {
    draft_.attempt([&] { add_item(item, scope, depth); });
  }
}

void Catalogue::add_item(const Element& item, const Scope& scope, int depth) {
  constexpr std::string_view defines = "define-";
  const std::string_view tag = item.tag();
  if (const auto kind =
          tag.starts_with(defines) ? kind_of(tag.substr(defines.size())) : std::nullopt) {
    if (kind == Kind::Parameter) {
      item.allow({"name", "role", "unit"});
    } else {
      item.allow({"name", "role"});
    }
    define(*kind, item, scope);
  } else if (tag == "define-fault-tree" || tag == "define-component") {
    item.allow({"name", "role"});
    const std::string_view own_name = item.at("name").text;
    if (name.empty()) name = own_name;
    if (description.empty() && name == own_name) description = item.label();
    scopes_.push_back({fmt::format("{}{}.", scope.path, own_name), is_private(item, scope)});
    add_contents(item, scopes_.back(), depth + 1);
  } else if (tag == "model-data") {
    add_contents(item, scope, depth + 1);
  } else if (tag == "define-CCF-group") {
    add_group(item, scope);
  } else if (std::ranges::count(harmless_tags, tag) > 0) {
    draft_.warn(codes::left_out_of_tree, item.span(),
                fmt::format("`<{}>` is left out; only fault trees are read", tag));
  } else if (tag == "define-substitution" || tag == "define-alignment") {
    refuse(codes::unsupported_in_tree, item.span(), fmt::format("`<{}>` is not supported", tag),
           "remove it to analyse the fault tree as it stands");
  } else if (tag == "include" || tag.ends_with(":include")) {
    refuse(codes::unsupported_in_tree, item.span(), "a file cannot include another",
           "remove this, and name each file of the model on the command line");
  } else {
    item.refuse_as_not("a definition of Open-PSA");
  }
}

void Catalogue::add_group(const Element& group, const Scope& scope) {
  group.allow({"name", "model"});
  const Element members = group.children(3)[0];
  if (members.tag() != "members") members.refuse_as_not("`<members>`");
  Group made{group, &scope};
  for (const Element& member : members.children(2)) {
    if (member.tag() != "basic-event") member.refuse_as_not("`<basic-event>`");
    member.allow({"name"});
    Definition& definition = define(Kind::BasicEvent, member, scope);
    definition.in_group = true;
    made.members.push_back(&definition);
  }
  groups.push_back(std::move(made));
}

Definition& Catalogue::define(Kind kind, const Element& element, const Scope& scope) {
  const Text written = element.at("name");
  const bool hidden = is_private(element, scope);
  auto& by_name = space_of(kind).by_name;
  Definition** entry = hidden ? nullptr : &by_name[written.text];
  if (entry != nullptr && *entry != nullptr) {
    refuse_twice(written.text, written.span, (*entry)->written.span);
  }
  Definition& made = definitions.emplace_back(Definition{kind, element, &scope, written, hidden});
  if (entry != nullptr) *entry = &made;
  return made;
}

void Catalogue::close() {
  // Public names are claimed first, so that they stay as they are.
  for (const bool hidden : {false, true}) {
    for (Definition& definition : definitions) {
      if (definition.is_private != hidden) continue;
      std::string wanted(definition.written.text);
      if (hidden) {
        index_paths();
        const std::string& path = definition.scope->path;
        wanted.insert(0, path, path.find('.') + 1);
      }
      const bool is_value =
          definition.kind == Kind::Parameter || definition.kind == Kind::HouseEvent;
      definition.name = is_value ? draft_.claim_parameter(wanted, definition.written.span)
                                 : draft_.claim(wanted, definition.written.span);
    }
  }
}

void Catalogue::index_paths() {
  if (std::exchange(has_paths_, true)) return;
  for (Definition& definition : definitions) {
    const auto [entry, is_new] =
        space_of(definition.kind)
            .by_path.emplace(definition.scope->path + std::string(definition.written.text),
                             &definition);
    if (is_new) continue;
    draft_.attempt([&, first = entry->second] {
      refuse_twice(definition.written.text, definition.written.span, first->written.span);
    });
  }
}

Definition& Catalogue::resolve(const Element& reference, const Scope& scope) {
  const auto [text, span] = reference.at("name");
  std::optional<Kind> kind = kind_of(reference.tag());
  if (const std::optional<Text> type = kind ? std::nullopt : reference.find("type")) {
    kind = kind_of(type->text);
    if (!kind || kind == Kind::Parameter) {
      refuse(codes::wrong_value_in_tree, type->span,
             "a type is `gate`, `basic-event` or `house-event`");
    }
  }
  Space& space = space_of(kind.value_or(Kind::Gate));
  const auto look_up = [](const auto& table, const auto& key) -> Definition* {
    const auto found = table.find(key);
    return found == table.end() ? nullptr : found->second;
  };
  const bool is_path = text.find('.') != std::string_view::npos;
  if (is_path) index_paths();
  Definition* found = has_paths_ ? look_up(space.by_path, scope.path + std::string(text)) : nullptr;
  if (found != nullptr && kind && found->kind != kind) found = nullptr;
  if (found == nullptr && is_path) found = look_up(space.by_path, std::string(text));
  if (found == nullptr) found = look_up(space.by_name, text);
  if (found == nullptr) {
    draft_.refuse_undefined(text, span, space.by_name,
                            "define it, or name the file that does on the command line too");
  }
  if (kind && found->kind != kind) {
    throw Refusal{Diagnostic(codes::wrong_value_in_tree, span,
                             fmt::format("`{}` is a {}, not a {}", text,
                                         kind_tags[static_cast<std::size_t>(found->kind)],
                                         kind_tags[static_cast<std::size_t>(*kind)]))
                      .also(found->written.span, "defined here")};
  }
  found->used = true;
  return *found;
}

}  // namespace ftm::frontend::importers::openpsa
