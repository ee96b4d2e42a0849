#include "frontend/names/catalogue.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"

namespace ftm::frontend {
namespace {

ir::Span name_span(const ComponentType& type, std::size_t slot) {
  const syntax::Member* member = type.member_at(slot);
  return member != nullptr ? value_name(*member)->span : type.syntax->parameters[slot].name.span;
}

void name_slot(ComponentType& type, const syntax::Name& name, std::size_t slot,
               Reporter& reporter) {
  const auto [first, is_new] = type.slots.try_emplace(name.text, slot);
  if (!is_new) reporter.add(name_clash(name.text, name.span, name_span(type, first->second)));
}

void take_only_slot(ComponentType& type, std::optional<std::size_t>& only, std::size_t slot,
                    std::string_view what, std::string cure, Reporter& reporter) {
  if (!only) {
    only = slot;
    return;
  }
  reporter.add(Diagnostic(codes::duplicate_name, type.member_at(slot)->span,
                          fmt::format("`{}` has a second `{}`", type.name(), what))
                   .also(type.member_at(*only)->span, "the first is here")
                   .cured(std::move(cure)));
}

/// Lets the statement stand for whatever it may have been, so that nothing is missed.
void give_benefit_of_doubt(ComponentType& type, const syntax::Broken& broken, std::size_t slot) {
  type.incomplete = type.incomplete || hides_a_name(broken);
  if (broken.name) type.slots.try_emplace(broken.name->text, slot);
  if (!type.failure_slot) type.failure_slot = slot;
  if (!type.usage_slot && !broken.name) type.usage_slot = slot;
}

void lay_out(ComponentType& type, Reporter& reporter) {
  type.slots.reserve(type.slot_count());
  std::size_t slot = 0;
  for (const syntax::Parameter& parameter : type.syntax->parameters) {
    name_slot(type, parameter.name, slot++, reporter);
  }
  for (const syntax::Member& member : type.syntax->members) {
    if (const syntax::Name* name = value_name(member)) {
      name_slot(type, *name, slot, reporter);
    } else if (member.as<syntax::FailsWhen>() != nullptr) {
      take_only_slot(type, type.failure_slot, slot, "fails when", "join the two with `or`",
                     reporter);
    } else if (member.as<syntax::Usage>() != nullptr) {
      take_only_slot(type, type.usage_slot, slot, "usage", "remove one of them", reporter);
    }
    ++slot;
  }
  for (slot = type.syntax->parameters.size(); slot < type.slot_count(); ++slot) {
    if (const auto* broken = type.member_at(slot)->as<syntax::Broken>()) {
      give_benefit_of_doubt(type, *broken, slot);
    }
  }
}

void check_duties(const std::vector<syntax::Member>& members, std::set<std::string_view>& crews,
                  Reporter& reporter) {
  std::map<std::pair<bool, std::string_view>, ir::Span> declared;
  for (const syntax::Member& member : members) {
    const syntax::Name* name = duty_name(member);
    if (name == nullptr) continue;
    const bool is_crew = member.as<syntax::Crew>() != nullptr;
    if (is_crew) crews.insert(name->text);
    const auto [first, is_new] = declared.try_emplace({is_crew, name->text}, name->span);
    if (!is_new) reporter.add(name_clash(name->text, name->span, first->second));
  }
}

/// Cuts the links by which a component would contain itself, or nest too deeply.
class NestingCheck {
 public:
  NestingCheck(std::deque<ComponentType>& types, Reporter& reporter) : reporter_(reporter) {
    for (ComponentType& type : types) records_[&type].type = &type;
    for (const ComponentType& type : types) levels_in(type);
  }

 private:
  struct Record {
    ComponentType* type = nullptr;
    std::optional<std::size_t> levels;
  };

  std::size_t levels_in(const ComponentType& type) {
    Record& record = records_.at(&type);
    if (record.levels) return *record.levels;
    if (path_.size() > limits::nesting) return limits::nesting;
    path_.push_back(&type);
    std::size_t levels = 0;
    for (const syntax::Member& member : type.syntax->members) {
      const auto link = type.part_types.find(member.as<syntax::Part>());
      if (link == type.part_types.end()) continue;
      const syntax::Part& part = *link->first;
      if (closes_circle(part, *link->second)) {
        record.type->part_types.erase(link);
        continue;
      }
      const std::size_t below = levels_in(*link->second) + 1;
      levels = std::max(levels, below);
      if (below > limits::nesting) {
        report_depth(part);
        record.type->part_types.erase(link);
      }
    }
    path_.pop_back();
    record.levels = levels;
    return levels;
  }

  bool closes_circle(const syntax::Part& part, const ComponentType& inner) {
    std::vector<std::string_view> circle;
    for (auto at = std::ranges::find(path_, &inner); at != path_.end(); ++at) {
      circle.emplace_back((*at)->name());
    }
    if (circle.empty()) return false;
    reporter_.add(Diagnostic(codes::circular_part, part.type.type.span,
                             fmt::format("`{}` contains itself", inner.name()))
                      .noted(circle_text(circle))
                      .cured("remove this part, or pass what it needs as an `event` parameter"));
    return true;
  }

  void report_depth(const syntax::Part& part) {
    if (std::exchange(too_deep_, true)) return;
    reporter_.add(codes::past_limit, part.name.span,
                  fmt::format("parts are nested more than {} deep", limits::nesting),
                  "put the parts side by side in one component");
  }

  Reporter& reporter_;
  std::unordered_map<const ComponentType*, Record> records_;
  std::vector<const ComponentType*> path_;
  bool too_deep_ = false;
};

}  // namespace

const syntax::Name* value_name(const syntax::Member& member) {
  if (const auto* gate = member.as<syntax::Gate>()) return &gate->name;
  if (const auto* fault = member.as<syntax::Fault>()) return &fault->name;
  if (const auto* part = member.as<syntax::Part>()) return &part->name;
  if (const auto* alarm = member.as<syntax::Alarm>()) return &alarm->name;
  if (const auto* constant = member.as<syntax::Constant>()) return &constant->name;
  if (const auto* place = member.as<syntax::Place>()) return &place->name;
  return nullptr;
}

const syntax::Name* duty_name(const syntax::Member& member) {
  if (const auto* task = member.as<syntax::Task>()) return &task->name;
  if (const auto* crew = member.as<syntax::Crew>()) return &crew->name;
  return nullptr;
}

const syntax::Member* ComponentType::member_at(std::size_t slot) const {
  const std::size_t first = syntax->parameters.size();
  return slot < first ? nullptr : &syntax->members[slot - first];
}

Catalogue::Catalogue(const Modules& modules, Reporter& reporter) {
  for (const Module& module : modules.all()) {
    for (const syntax::Declaration& declaration : module.file.declarations) {
      if (const auto* component = declaration.as<syntax::Component>()) {
        types_.push_back(
            {.syntax = component, .module = &module, .may_be_part = &module != &modules.main()});
        type_of_[&declaration] = &types_.back();
        lay_out(types_.back(), reporter);
        check_duties(component->members, crews_, reporter);
      } else if (const auto* policy = declaration.as<syntax::Policy>()) {
        policies_.push_back({.syntax = policy, .module = &module});
        policy_of_[&declaration] = &policies_.back();
        check_duties(policy->members, crews_, reporter);
      }
    }
  }
  link_parts(reporter);
  link_policies(reporter);
}

const ComponentType* Catalogue::type(const Module& module, const syntax::Path& path,
                                     Reporter& reporter) const {
  const Symbol* symbol = resolve(module, Space::Type, path, reporter);
  return symbol == nullptr ? nullptr : type_of_.at(symbol->declaration);
}

const Policy* Catalogue::policy(const Module& module, const syntax::Path& path,
                                Reporter& reporter) const {
  const Symbol* symbol = resolve(module, Space::Policy, path, reporter);
  return symbol == nullptr ? nullptr : policy_of_.at(symbol->declaration);
}

void Catalogue::link_parts(Reporter& reporter) {
  for (ComponentType& outer : types_) {
    for (const syntax::Member& member : outer.syntax->members) {
      const auto* part = member.as<syntax::Part>();
      if (part == nullptr) continue;
      if (part->coach && !outer.syntax->train) {
        reporter.add(codes::misplaced, part->name.span, "only a train has coaches",
                     fmt::format("write `part` for `coach`, or declare `train {}`", outer.name()));
      }
      if (const Symbol* symbol = resolve(*outer.module, Space::Type, part->type.type, reporter)) {
        ComponentType* inner = type_of_.at(symbol->declaration);
        inner->may_be_part = true;
        outer.part_types[part] = inner;
      }
    }
  }
  const NestingCheck nesting(types_, reporter);
}

}  // namespace ftm::frontend
