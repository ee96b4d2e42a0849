#include "frontend/elaborate/instance.h"

#include <fmt/core.h>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/duties.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/gates.h"
#include "frontend/elaborate/members.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/limits.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

struct Binding {
  Scope caller;
  /// One for each parameter.
  std::vector<std::optional<ArgumentCell>> arguments;
};

Binding bind_arguments(const Scope& caller, const ComponentType& type, const syntax::TypeUse* use) {
  const std::vector<syntax::Parameter>& parameters = type.syntax->parameters;
  Binding binding{caller, std::vector<std::optional<ArgumentCell>>(parameters.size())};
  if (use == nullptr) return binding;
  std::vector<std::string_view> names;
  std::vector<std::string_view> needed;
  for (const syntax::Parameter& parameter : parameters) {
    names.emplace_back(parameter.name.text);
    if (!parameter.default_value) needed.push_back(names.back());
  }
  Arguments arguments(caller, type.name(), use->span, use->arguments, names, names.size());
  arguments.require(needed);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const syntax::Expr* expr = arguments.find(names[i]);
    if (expr == nullptr) continue;
    const CellId cell = caller.context.cells.reserve(1);
    caller.context.cells.define(cell, {names[i], expr->span, "argument "},
                                [caller, expr] { return evaluate(caller, *expr).value; });
    binding.arguments[i] = {cell, expr->span};
  }
  return binding;
}

/// The length of an array; a sample of one if that is unknown.
struct Extent {
  std::size_t count = 1;
  bool is_array = false;
  bool open = false;

  std::string name(const std::string& base, std::size_t index) const {
    return is_array ? fmt::format("{}[{}]", base, index + 1) : base;
  }
  Value wrap(std::vector<Value> items) const {
    return is_array ? Value(make_list(std::move(items), open)) : items.front();
  }
};

class InstanceBuilder {
 public:
  InstanceBuilder(Context& context, const ComponentType& type, const Instance* parent,
                  const std::string& name, ir::Span span)
      : context_(context),
        instance_(context.instances.emplace_back()),
        scope_{context, type.module, &instance_} {
    context.spend(type.slot_count() + 1, span);
    ir::Model& model = context.scenario.model;
    instance_ = {.id = static_cast<ir::PartId>(model.parts.size()),
                 .type = &type,
                 .parent = parent,
                 .prefix = parent == nullptr ? "" : name + ".",
                 .first_cell = context.cells.reserve(type.slot_count() + 1),
                 .first_fault = static_cast<ir::FaultId>(model.faults.size())};
    model.parts.push_back(
        {name, type.name(), span, parent == nullptr ? std::nullopt : std::optional(parent->id)});
  }

  const Instance& build(const Binding& binding) {
    const ComponentType& type = *instance_.type;
    const std::size_t first_member = binding.arguments.size();
    // All cells come first, as the size of an array may read a constant that is declared later.
    for (std::size_t slot = 0; slot < first_member; ++slot) define_parameter(slot, binding);
    for (std::size_t slot = first_member; slot < type.slot_count(); ++slot) define_member(slot);
    if (type.syntax->train) define_too_early(type.slot_count(), type.syntax->name);
    for (std::size_t slot = first_member; slot < type.slot_count(); ++slot) place_member(slot);
    apply_policies(context_, instance_);
    instance_.end_fault = static_cast<ir::FaultId>(scope_.model().faults.size());
    if (type.syntax->train) {
      const Value coaches = coaches_known_ ? Value(make_list(coaches_, coaches_open_)) : Poison{};
      define(type.slot_count(), type.syntax->name, [coaches] { return Value(coaches); });
    }
    return instance_;
  }

 private:
  void define(std::size_t slot, const syntax::Name& name, std::function<Value()> compute) {
    context_.cells.define(instance_.first_cell + slot, {name.text, name.span, instance_.prefix},
                          std::move(compute));
  }

  void define_parameter(std::size_t slot, const Binding& binding) {
    const syntax::Parameter& parameter = instance_.type->syntax->parameters[slot];
    define(
        slot, parameter.name,
        [scope = scope_, caller = binding.caller, &parameter, argument = binding.arguments[slot]] {
          return value_of(scope, parameter, caller, argument);
        });
  }

  /// Holds until the member has its place, which only the size of an array can ask before.
  void define_too_early(std::size_t slot, const syntax::Name& name) {
    define(slot, name, [scope = scope_, &name]() -> Value {
      return scope.report(codes::not_constant, name.span,
                          fmt::format("the size of an array depends on `{}`", name.text),
                          "give the size by numbers, constants and parameters");
    });
  }

  void define_member(std::size_t slot) {
    const syntax::Member& member = *instance_.type->member_at(slot);
    const syntax::Name* name = value_name(member);
    if (member.as<syntax::Fault>() != nullptr || member.as<syntax::Part>() != nullptr) {
      return define_too_early(slot, *name);
    }
    std::string_view label = member.as<syntax::Usage>() != nullptr ? "usage" : "failed";
    if (name != nullptr) label = name->text;
    context_.cells.define(instance_.first_cell + slot,
                          {label, name != nullptr ? name->span : member.span, instance_.prefix},
                          [scope = scope_, &member] { return member_value(scope, member); });
  }

  void place_member(std::size_t slot) {
    const syntax::Member& member = *instance_.type->member_at(slot);
    if (const auto* fault = member.as<syntax::Fault>()) {
      place_faults(slot, *fault, member.doc);
    } else if (const auto* part = member.as<syntax::Part>()) {
      place_parts(slot, *part);
    } else if (duty_name(member) != nullptr) {
      place_duty(scope_, instance_, member);
    } else {
      if (member.as<syntax::Broken>() != nullptr) {
        context_.incomplete = true;
        coaches_known_ = false;
      }
      declare_member(scope_, member);
      context_.members.push_back({scope_, &member, instance_.first_cell + slot});
    }
  }

  Extent extent_of(const std::optional<syntax::Expr>& size) const {
    if (!size) return {};
    const auto count =
        expect_count(scope_, evaluate(scope_, *size), 1, limits::elements, "the size of an array");
    return {.count = count.value_or(1), .is_array = true, .open = !count};
  }

  void place_faults(std::size_t slot, const syntax::Fault& fault, const std::string& doc) {
    const Extent extent = extent_of(fault.size);
    context_.spend(extent.count - 1, fault.name.span);
    std::vector<ir::Fault>& faults = scope_.model().faults;
    const auto first = static_cast<ir::FaultId>(faults.size());
    for (std::size_t i = 0; i < extent.count; ++i) {
      faults.push_back({.name = instance_.prefix + extent.name(fault.name.text, i),
                        .description = doc,
                        .span = fault.name.span,
                        .part = instance_.id});
    }
    context_.certainty.resize(faults.size());
    define(slot, fault.name, [scope = scope_, &fault, first, extent] {
      fill_in_faults(scope, fault, first, extent.count);
      if (!extent.is_array) return Value(FaultRef{first});
      std::vector<Value> items;
      items.reserve(extent.count);
      for (ir::FaultId i = 0; i < extent.count; ++i) items.emplace_back(FaultRef{first + i});
      return extent.wrap(std::move(items));
    });
  }

  void place_parts(std::size_t slot, const syntax::Part& part) {
    const Extent extent = extent_of(part.size);
    for (const syntax::Argument& argument : part.type.arguments)
      declare_gates(scope_, argument.value);
    const auto link = instance_.type->part_types.find(&part);
    if (link == instance_.type->part_types.end()) {
      context_.incomplete = true;
      coaches_known_ = false;
      return define(slot, part.name, [] { return Value(); });
    }
    const ComponentType& type = *link->second;
    const Binding binding = bind_arguments(scope_, type, &part.type);
    std::vector<Value> items;
    items.reserve(extent.count);
    for (std::size_t i = 0; i < extent.count; ++i) {
      const std::string name = instance_.prefix + extent.name(part.name.text, i);
      InstanceBuilder builder(context_, type, &instance_, name, part.name.span);
      items.emplace_back(PartRef{&builder.build(binding)});
    }
    if (part.coach) {
      coaches_.insert(coaches_.end(), items.begin(), items.end());
      coaches_open_ = coaches_open_ || extent.open;
    }
    define(slot, part.name, [value = extent.wrap(std::move(items))] { return value; });
  }

  Context& context_;
  Instance& instance_;
  Scope scope_;
  std::vector<Value> coaches_;
  bool coaches_open_ = false;
  bool coaches_known_ = true;
};

}  // namespace

const Instance& instantiate_root(Context& context) {
  const ComponentType& type = *context.job.type;
  const Binding binding = bind_arguments({context, context.job.module}, type, context.job.subject);
  return InstanceBuilder(context, type, nullptr, type.name(), type.syntax->name.span)
      .build(binding);
}

}  // namespace ftm::frontend
