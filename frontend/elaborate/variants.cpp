#include "frontend/elaborate/variants.h"

#include <algorithm>
#include <list>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/formulas.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/limits.h"
#include "frontend/source/codes/decisions.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "frontend/uncertain/uncertain.h"
#include "ir/formulas.h"

namespace ftm::frontend {

/// Each context has its own, so that none is entered again while it is computing.
class Variants {
 public:
  struct Child {
    /// What the `with` changes.
    std::vector<Setting> changes;
    std::string label;
    Job job;
    std::unique_ptr<Context> context;
    const Instance* root = nullptr;
    /// For each of its findings that has been copied, the answer in the parent.
    std::map<ir::AnswerId, ir::AnswerId> findings;
  };

  std::list<Child> children;
  std::size_t depth = 0;
  /// Of those in the whole scenario.
  std::shared_ptr<std::size_t> count = std::make_shared<std::size_t>(0);
};

namespace {

/// Whether it means the same in every model.
bool is_portable(const Value& value) {
  if (const auto* quantity = value.as<Quantity>()) {
    return quantity->is_constant() || quantity->stage == Quantity::Stage::Unknown;
  }
  if (const auto* event = value.as<Event>()) {
    return event->expr == ir::always || event->expr == ir::never;
  }
  if (const auto* list = value.as<ListValue>())
    return std::ranges::all_of(*list->items, is_portable);
  return value.as<FaultRef>() == nullptr && value.as<AlarmRef>() == nullptr &&
         value.as<PartRef>() == nullptr && value.as<Age>() == nullptr;
}

bool are_the_same_number(const Value& a, const Value& b) {
  if (a.as<Event>() != nullptr && b.as<Event>() != nullptr) {
    return a.as<Event>()->expr == b.as<Event>()->expr;
  }
  const auto* x = a.as<Quantity>();
  const auto* y = b.as<Quantity>();
  return x != nullptr && y != nullptr && x->is_constant() && y->is_constant() &&
         x->value == y->value && to_ir(x->dimension) == to_ir(y->dimension);
}

/// Two `with`s that give a parameter one number, or are one piece of text, share their model.
bool change_alike(const Setting& a, const Setting& b) {
  return a.parameter.declaration == b.parameter.declaration &&
         (a.source == b.source || are_the_same_number(*a.value, *b.value));
}

const Symbol* parameter_named(const Scope& scope, const syntax::Name& name) {
  const Symbol* symbol =
      resolve(*scope.module, Space::Value, {name.span, {name}}, scope.context.workspace.reporter);
  if (symbol == nullptr) return nullptr;
  const auto* constant = symbol->declaration->as<syntax::Constant>();
  if (constant != nullptr && constant->kind != syntax::Constant::Kind::Const) return symbol;
  scope.report(
      Diagnostic(codes::bad_with, name.span, fmt::format("`{}` is not a parameter", name.text))
          .also(symbol->span, "declared here")
          .cured("declare it with `param` to let `with` change it"));
  return nullptr;
}

std::optional<Setting> read_change(const Scope& scope, const syntax::Argument& argument,
                                   const std::vector<Setting>& earlier) {
  const auto refuse = [&](ir::Span span, std::string message, std::string cure) {
    scope.report(codes::bad_with, span, std::move(message), std::move(cure));
    return std::nullopt;
  };
  if (!argument.name) {
    return refuse(argument.value.span, "this value names no parameter", "write `NAME: VALUE`");
  }
  const Operand given = evaluate(scope, argument.value);
  const std::string& name = argument.name->text;
  const Symbol* symbol = parameter_named(scope, *argument.name);
  if (symbol == nullptr || given.value.is_poison()) return std::nullopt;
  if (std::ranges::count(earlier, name, &Setting::name) > 0) {
    return refuse(argument.name->span, fmt::format("`{}` is given twice", name), "keep one value");
  }
  if (!is_portable(given.value)) {
    return refuse(given.span, "this value is not known before the model is solved",
                  "give a constant; to search for a value, use `vary` with `minimize`");
  }
  return Setting{name, *symbol, &argument.value, given.value};
}

bool changes_nothing(Context& context, const Setting& change) {
  const syntax::Declaration* declaration = change.parameter.declaration;
  // With uncertain parameters, two values may be equal for this draw alone.
  const auto has_law = [](const auto& entry) {
    return law_of_parameter(*entry.first->template as<syntax::Constant>()) != nullptr;
  };
  return std::ranges::none_of(context.constants, has_law) &&
         context.constants.contains(declaration) &&
         are_the_same_number(value_of(context, change.parameter), *change.value);
}

Variants::Child* child_for(const Scope& scope, std::vector<Setting> changes, ir::Span span) {
  Context& context = scope.context;
  if (!context.variants) context.variants = std::make_shared<Variants>();
  Variants& variants = *context.variants;
  for (Variants::Child& child : variants.children) {
    if (std::ranges::is_permutation(child.changes, changes, change_alike)) return &child;
  }
  if (variants.depth >= limits::with_nesting || *variants.count >= limits::variants) {
    scope.report(codes::past_limit, span,
                 variants.depth >= limits::with_nesting
                     ? fmt::format("`with` is nested more than {} deep", limits::with_nesting)
                     : fmt::format("`with` makes more than {} models", limits::variants),
                 "see that no measure asks for itself, and compare many values with `vary`");
    return nullptr;
  }
  Variants::Child& child = variants.children.emplace_back();
  child.job = context.job;
  for (const Setting& change : changes) {
    std::erase_if(child.job.settings, [&](const Setting& old) {
      return old.parameter.declaration == change.parameter.declaration;
    });
    child.job.settings.push_back(change);
    child.label += fmt::format("{}{}: {}", child.label.empty() ? "with (" : ", ", change.name,
                               scope.text(change.source->span));
  }
  child.label += ")";
  child.changes = std::move(changes);
  child.context = std::make_unique<Context>(context.workspace, child.job);
  child.context->source = ++*variants.count;
  child.context->variants =
      std::make_shared<Variants>(Variants{.depth = variants.depth + 1, .count = variants.count});
  child.root = &flatten_subject(*child.context);
  define_measures(*child.context, *child.root);
  return &child;
}

/// A value of the child's, in the terms of its parent.
Value brought_back(const Scope& scope, Variants::Child& child, const Operand& operand) {
  const ir::Scenario& from = child.context->scenario;
  ir::Scenario& to = scope.context.scenario;
  const auto* quantity = operand.value.as<Quantity>();
  if (quantity == nullptr || quantity->stage != Quantity::Stage::Answer) {
    if (is_portable(operand.value)) return operand.value;
    return scope.report(codes::bad_with, operand.span, "`with` applies to a measure or a number",
                        "put it after a measure, as in `mttf(door) with (p: 2)`");
  }
  const auto renumber = [&](ir::AnswerId id) {
    if (ir::source_of(id) != ir::findings_source) return id;
    const auto [entry, is_new] = child.findings.try_emplace(
        id, ir::answer_id(ir::findings_source, static_cast<ir::QuestionId>(to.findings.size())));
    if (is_new) to.findings.push_back(from.findings[ir::question_of(id)]);
    return entry->second;
  };
  Quantity copy = *quantity;
  copy.expr = ir::copy_formula(from.formulas, quantity->expr, to.formulas, renumber);
  return copy;
}

/// Adds the parameters that the child and those below it read to `read`.
void collect_child(Context& top, Variants::Child& child, const std::string& outer,
                   std::set<const syntax::Declaration*>& read, Outcome& outcome) {
  Context& context = *child.context;
  const std::string label = outer.empty() ? child.label : child.label + " " + outer;
  std::set<const syntax::Declaration*> here;
  for (const auto& [declaration, cell] : context.constants) here.insert(declaration);
  for (Variants::Child& inner : context.variants->children) {
    collect_child(top, inner, label, here, outcome);
  }
  check_model(context);
  top.incomplete = top.incomplete || context.incomplete;
  if (outcome.currency.empty()) outcome.currency = context.money.currency;
  for (const Setting& change : child.changes) {
    const bool is_read = here.erase(change.parameter.declaration) > 0;
    // Of several policies, only some may read it.
    if (is_read || top.incomplete || top.job.rivals.size() > 1) continue;
    Scope{context}.report(codes::idle_with, change.source->span,
                          fmt::format("`{}` has no effect here", change.name),
                          "use it in the model, or apply the policy that does");
  }
  read.merge(here);
  top.scenario.variants[context.source - 1] = {label, std::move(context.scenario.model)};
}

}  // namespace

Value evaluate_with(const Scope& scope, const syntax::With& with, ir::Span span) {
  if (!scope.in_formula) {
    return scope.report(codes::misplaced, span, "`with` has no meaning here",
                        "in a study, put it after the whole measure: `mttf(e) with (p: 2)`");
  }
  std::vector<Setting> changes;
  for (const syntax::Argument& argument : with.settings) {
    if (auto change = read_change(scope, argument, changes)) changes.push_back(std::move(*change));
  }
  Context& context = scope.context;
  if (changes.size() < with.settings.size() || context.cells.is_waiting()) return Poison{};
  if (std::ranges::all_of(changes, [&](const Setting& c) { return changes_nothing(context, c); })) {
    return evaluate(scope, *with.value).value;
  }
  Variants::Child* child =
      context.cells.is_waiting() ? nullptr : child_for(scope, std::move(changes), span);
  if (child == nullptr) return Poison{};
  const Scope inside = formula_scope(*child->context, *child->root);
  return brought_back(scope, *child, evaluate(inside, *with.value));
}

Scope scope_of_source(const Scope& scope, std::size_t source) {
  for (std::vector waiting{&scope.context}; !waiting.empty();) {
    const Context& context = *waiting.back();
    waiting.pop_back();
    if (!context.variants) continue;
    for (Variants::Child& child : context.variants->children) {
      if (child.context->source == source) return formula_scope(*child.context, *child.root);
      waiting.push_back(child.context.get());
    }
  }
  return scope;
}

void collect_variants(Context& context, Outcome& outcome) {
  if (!context.variants) return;
  context.scenario.variants.resize(*context.variants->count);
  for (Variants::Child& child : context.variants->children) {
    collect_child(context, child, "", outcome.parameters_read, outcome);
  }
}

}  // namespace ftm::frontend
