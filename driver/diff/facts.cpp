#include "driver/diff/facts.h"

#include <algorithm>
#include <deque>
#include <set>

#include <fmt/core.h>

#include "driver/diff/spelling.h"
#include "driver/output/labels.h"
#include "driver/output/units.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/importers/import.h"
#include "ir/overloaded.h"

namespace ftm::driver::diff {
namespace {

namespace syntax = frontend::syntax;
using frontend::Value;
using Lines = Wording::Lines;

/// Empty unless it is made of known numbers, truth values and laws.
std::string value_text(const Value& value) {
  if (const auto* quantity = value.as<frontend::Quantity>();
      quantity != nullptr && quantity->is_constant()) {
    if (quantity->dimension.matches(frontend::dimensions::time))
      return precisely.time(quantity->value);
    if (quantity->dimension.matches(frontend::dimensions::rate))
      return precisely.rate(quantity->value);
    return round_unit(frontend::to_ir(quantity->dimension), {&quantity->value, 1})
        .show(quantity->value);
  }
  if (const auto* event = value.as<frontend::Event>();
      event != nullptr && event->expr <= ir::always) {
    return event->expr == ir::always ? "true" : "false";
  }
  if (const auto* law = value.as<frontend::LawValue>();
      law != nullptr && !law->vague && !law->phased) {
    return law->stretches->front().in_distance ? "" : precisely.law(law->stretches->front().law);
  }
  const auto* list = value.as<frontend::ListValue>();
  if (list == nullptr || list->open) return "";
  std::vector<std::string> items(list->items->size());
  std::ranges::transform(*list->items, items.begin(), value_text);
  return std::ranges::count(items, "") > 0 ? "" : "[" + joined(items) + "]";
}

void set_lines(Fact& fact, Lines lines) {
  fact.meaning = joined(lines, "\n");
  fact.lines = std::move(lines);
}

/// A member as it is written. One without a name is known by its kind alone.
Fact written(const syntax::Member& member, Quoter& quote) {
  const std::string kind = ir::match(
      member.form, [](const syntax::Constant&) { return "const"; },
      [](const syntax::Fault&) { return "fault"; }, [](const syntax::Gate&) { return "gate"; },
      [](const syntax::Part& part) { return part.coach ? "coach" : "part"; },
      [](const syntax::FailsWhen&) { return "fails when"; },
      [](const syntax::Alarm&) { return "alarm"; },
      [](const syntax::Accelerate&) { return "accelerate"; },
      [](const syntax::Trigger&) { return "trigger"; },
      [](const syntax::Restriction& rule) {
        return rule.kind == syntax::Restriction::Kind::Sequence ? "sequence" : "exclusive";
      },
      [](const syntax::Common&) { return "common"; }, [](const syntax::Task&) { return "task"; },
      [](const syntax::Crew&) { return "crew"; }, [](const syntax::RunningCost&) { return "cost"; },
      [](const syntax::Usage&) { return "usage"; }, [](const syntax::Place&) { return "place"; },
      [](const syntax::Transition&) { return "transition"; },
      [](const auto&) { return "statement"; });
  const syntax::Name* name = frontend::duty_name(member);
  if (name == nullptr) name = frontend::value_name(member);
  if (const auto* transition = member.as<syntax::Transition>()) name = &transition->name;
  auto [text, tokens] = quote(member.span, kind == "task");
  return {.kind = kind,
          .name = name != nullptr ? name->text : "",
          .text = std::move(text),
          .tokens = std::move(tokens)};
}

/// The entries of a table, to be taken by their statements in the order of the instances.
template <class Entry>
class BySpan {
 public:
  explicit BySpan(const std::vector<Entry>& table) {
    for (const Entry& entry : table) waiting_[entry.span].push_back(&entry);
  }

  const Entry* take(ir::Span span) {
    std::deque<const Entry*>& entries = waiting_[span];
    const Entry* entry = entries.empty() ? nullptr : entries.front();
    if (entry != nullptr) entries.pop_front();
    return entry;
  }

 private:
  std::map<ir::Span, std::deque<const Entry*>> waiting_;
};

/// Reads the facts of one elaborated model.
class ModelReader {
 public:
  ModelReader(frontend::Context& context, Quoter& quote, std::string root, std::vector<Fact>& facts)
      : context_(context),
        model_(context.scenario.model),
        quote_(quote),
        root_(std::move(root)),
        facts_(facts),
        speller_(model_, precisely),
        prints_(fingerprints_of(model_)),
        triggers_(model_.triggers),
        accelerations_(model_.accelerations),
        restrictions_(model_.restrictions),
        costs_(model_.running_costs),
        transitions_(model_.transitions),
        places_(model_.places) {}

  /// Under a policy, only its own statements.
  void run() {
    const bool has_policy = !context_.job.policies.empty();
    for (const frontend::Instance& instance : context_.instances) {
      for (std::size_t slot = 0; !has_policy && slot < instance.type->slot_count(); ++slot) {
        const syntax::Member* member = instance.type->member_at(slot);
        if (member != nullptr && is_structure(*member)) read_structure(instance, *member, slot);
      }
    }
    for (const frontend::PlacedMember& placed : context_.members) {
      if (is_structure(*placed.member) || has_policy != (placed.scope.policy != nullptr)) continue;
      if (placed.member->as<syntax::Constant>() == nullptr) read_behaviour(placed);
    }
  }

 private:
  static bool is_structure(const syntax::Member& member) {
    return member.as<syntax::Fault>() != nullptr || member.as<syntax::Part>() != nullptr;
  }

  Fact& add(const frontend::Instance& instance, const syntax::Member& member) {
    Fact& fact = facts_.emplace_back(written(member, quote_));
    fact.owner = instance.type->name();
    fact.instance = instance.id == 0 ? root_ : root_ + "." + model_.parts[instance.id].name;
    return fact;
  }

  void read_structure(const frontend::Instance& instance, const syntax::Member& member,
                      std::size_t slot) {
    Fact& fact = add(instance, member);
    const Value& value = context_.cells.read(instance.first_cell + slot);
    const auto* list = value.as<frontend::ListValue>();
    if (list != nullptr && list->open) return;
    const Value& item = list != nullptr ? list->items->front() : value;
    const std::string count = list != nullptr ? fmt::format("{} × ", list->items->size()) : "";
    if (const auto* part = item.as<frontend::PartRef>()) {
      set_lines(fact, {count + part->instance->type->name()});
    } else if (const auto* ref = item.as<frontend::FaultRef>()) {
      if (context_.certainty[ref->fault] != frontend::Context::Certainty::Law) return;
      set_lines(fact, {count + Wording{model_}.of(model_.faults[ref->fault]).front()});
    }
  }

  template <class Entry>
  void describe(Fact& fact, const frontend::Instance& instance, const Entry* entry) const {
    if (entry == nullptr) return;
    Wording wording{model_, instance.id, instance.first_fault, instance.end_fault,
                    context_.money.currency};
    wording.expr = [this](ir::ExprId id) { return std::to_string(prints_[index_of(id)]); };
    set_lines(fact, wording.of(*entry));
    wording.expr = [&](ir::ExprId id) { return speller_.mention(id, instance.id); };
    fact.lines = wording.of(*entry);
  }

  void describe_event(Fact& fact, const frontend::Instance& instance, ir::ExprId event) const {
    const bool is_own = fact.kind != "gate" || speller_.name(event) == instance.prefix + fact.name;
    fact.meaning = std::to_string(prints_[index_of(event)]);
    fact.lines = {is_own ? speller_.definition(event, instance.id)
                         : speller_.mention(event, instance.id)};
    const ir::Node& node = model_.exprs[event];
    const ir::ExprId inner = fact.kind == "fails when" ? node.operands.front() : event;
    if (inner <= ir::always) fact.lines = {inner == ir::always ? "true" : "false"};
    if (fact.kind != "alarm" || model_.signals[node.index].code.empty()) return;
    fact.meaning += model_.signals[node.index].code;
    fact.lines.back() += " code " + model_.signals[node.index].code;
  }

  void read_behaviour(const frontend::PlacedMember& placed) {
    const frontend::Instance& instance = *placed.scope.instance;
    const syntax::Member& member = *placed.member;
    Fact& fact = add(instance, member);
    fact.in_policy = placed.scope.policy != nullptr;
    if (fact.in_policy) fact.owner = placed.scope.policy->syntax->name.text;
    ir::match(
        member.form,
        [&](const syntax::Task&) { describe(fact, instance, &model_.tasks[placed.index]); },
        [&](const syntax::Crew&) {
          set_lines(fact, {std::to_string(model_.crews[placed.index].size)});
        },
        [&](const syntax::Trigger&) { describe(fact, instance, triggers_.take(member.span)); },
        [&](const syntax::Accelerate&) {
          describe(fact, instance, accelerations_.take(member.span));
        },
        [&](const syntax::Restriction&) {
          describe(fact, instance, restrictions_.take(member.span));
        },
        [&](const syntax::RunningCost&) { describe(fact, instance, costs_.take(member.span)); },
        [&](const syntax::Transition& text) {
          describe(fact, instance, transitions_.take(text.name.span));
        },
        [&](const syntax::Place& text) {
          if (const ir::Place* place = places_.take(text.name.span))
            set_lines(fact, {std::to_string(place->tokens)});
        },
        [&](const auto&) {
          const Value& value = context_.cells.read(placed.index);
          if (const auto* event = value.as<frontend::Event>())
            describe_event(fact, instance, event->expr);
          if (const auto* alarm = value.as<frontend::AlarmRef>())
            describe_event(fact, instance, alarm->signal);
          if (fact.kind == "usage") set_lines(fact, {value_text(value)});
        });
    // A crew of an importer's is missing here, and a fitted law is a stand-in.
    const auto* task = member.as<syntax::Task>();
    if (task != nullptr && task->crew && !model_.tasks[placed.index].crew) fact.meaning.clear();
    if (fact.tokens.find(" fit (") != std::string::npos) fact.meaning.clear();
  }

  frontend::Context& context_;
  const ir::Model& model_;
  Quoter& quote_;
  std::string root_;
  std::vector<Fact>& facts_;
  ir::EventSpeller speller_;
  std::vector<std::uint64_t> prints_;
  BySpan<ir::Trigger> triggers_;
  BySpan<ir::Acceleration> accelerations_;
  BySpan<ir::Restriction> restrictions_;
  BySpan<ir::RunningCost> costs_;
  BySpan<ir::Transition> transitions_;
  BySpan<ir::Place> places_;
};

class ProgramReader {
 public:
  explicit ProgramReader(const frontend::Program& program)
      : modules_(program.modules()),
        workspace_{program.sources(), program.workspace().main, program.workspace().catalogue,
                   unheard_},
        quote_(program.sources()) {}

  std::vector<Fact> run() {
    read_constants();
    for (const syntax::Study* study : workspace_.main.studies) {
      const frontend::ComponentType* type =
          workspace_.catalogue.type(workspace_.main, study->subject.type, unheard_);
      read_root(type, &study->subject, quote_(study->subject.span).text);
    }
    // The outermost first, as they give their parts arguments.
    for (const bool may_be_part : {false, true}) {
      for (const frontend::ComponentType& type : workspace_.catalogue.types()) {
        if (type.may_be_part == may_be_part && type.module == &workspace_.main) read_alone(type);
      }
    }
    read_policies();
    for (const syntax::Declaration& declaration : workspace_.main.file.declarations) {
      if (const auto* study = declaration.as<syntax::Study>()) read_study(declaration, *study);
      if (const auto* log = declaration.as<syntax::Log>())
        add_written("log", "", log->name.text, declaration.span, true);
    }
    return std::move(facts_);
  }

 private:
  struct Root {
    frontend::Job job;
    std::string name;
  };

  Fact& add_written(std::string kind, std::string owner, std::string name, ir::Span span,
                    bool with_block = false) {
    auto [text, tokens] = quote_(span, with_block);
    return facts_.emplace_back(Fact{.kind = std::move(kind),
                                    .owner = std::move(owner),
                                    .name = std::move(name),
                                    .text = std::move(text),
                                    .tokens = std::move(tokens)});
  }

  void read_constants() {
    const frontend::Job job{.errors_only = true};
    for (const frontend::Module& module : modules_.all()) {
      frontend::Context context(workspace_, job);
      for (const syntax::Declaration& declaration : module.file.declarations) {
        const auto* constant = declaration.as<syntax::Constant>();
        if (constant == nullptr) continue;
        using Kind = syntax::Constant::Kind;
        Fact& fact = add_written(constant->kind == Kind::Const ? "const" : "param", "",
                                 constant->name.text, declaration.span);
        fact.is_imported = &module != &workspace_.main;
        if (constant->kind == Kind::Uncertain) continue;
        set_lines(fact,
                  {value_text(value_of(context, {&declaration, constant->name.span, &module}))});
      }
    }
  }

  void read(Root root) {
    root.job.inspect = [&](frontend::Context& context) {
      ModelReader(context, quote_, root.name, facts_).run();
    };
    for (const frontend::ComponentType* type : elaborate(workspace_, root.job).types_used) {
      if (root.job.policies.empty()) root_of_.try_emplace(type, roots_.size() - 1);
    }
  }

  void read_root(const frontend::ComponentType* type, const syntax::TypeUse* use,
                 const std::string& name) {
    if (!root_names_.insert(name).second) return;
    roots_.push_back(
        {{.type = type, .module = &workspace_.main, .subject = use, .errors_only = true}, name});
    read(roots_.back());
  }

  void read_alone(const frontend::ComponentType& type) {
    if (root_of_.contains(&type)) return;
    const auto has_default = [](const syntax::Parameter& one) {
      return one.default_value.has_value();
    };
    if (std::ranges::all_of(type.syntax->parameters, has_default))
      return read_root(&type, nullptr, type.name());
    for (const syntax::Parameter& parameter : type.syntax->parameters) {
      if (has_default(parameter))
        add_written("default", type.name(), parameter.name.text, parameter.default_value->span);
    }
    for (const syntax::Member& member : type.syntax->members) {
      facts_.emplace_back(written(member, quote_)).owner = type.name();
    }
  }

  void read_policies() {
    std::set<const frontend::Policy*> applied;
    for (const syntax::Study* study : workspace_.main.studies) {
      for (const syntax::PolicySum& sum : study->under) {
        for (const syntax::Path& path : sum.policies)
          applied.insert(workspace_.catalogue.policy(workspace_.main, path, unheard_));
      }
    }
    for (const frontend::Policy& policy : workspace_.catalogue.policies()) {
      if (policy.module != &workspace_.main && !applied.contains(&policy)) continue;
      const syntax::Name& name = policy.syntax->name;
      set_lines(facts_.emplace_back(Fact{.kind = "policy", .name = name.text}),
                {"for " + policy.type->name()});
      if (const auto known = root_of_.find(policy.type); known != root_of_.end()) {
        Root root = roots_[known->second];
        root.job.policies = {{&policy, name.span}};
        read(std::move(root));
        continue;
      }
      for (const frontend::Policy::Entry& entry : policy.entries) {
        Fact& fact = facts_.emplace_back(written(*entry.member, quote_));
        fact.owner = name.text;
        fact.in_policy = true;
      }
    }
  }

  void read_study(const syntax::Declaration& declaration, const syntax::Study& study) {
    const std::string& owner = study.name.text;
    add_written("study", "", owner,
                {declaration.span.file, study.name.span.end, declaration.span.end});
    for (const syntax::StudyLine& line : study.lines) {
      ir::match(
          line.form,
          [&](const syntax::Measure& measure) {
            add_written("measure", owner, measure.name.text, measure.value.span);
          },
          [&](const syntax::Vary& vary) {
            add_written("vary", owner, frontend::to_string(vary.parameter), vary.values.span);
          },
          [&](const syntax::Require& require) {
            add_written("require", owner, "", require.condition.span);
          },
          [&](const auto&) { add_written("objective", owner, "", line.span); });
    }
  }

  /// The program has been checked, and its warnings are not the subject here.
  frontend::Reporter unheard_;
  const frontend::Modules& modules_;
  frontend::Workspace workspace_;
  Quoter quote_;
  std::vector<Fact> facts_;
  std::vector<Root> roots_;
  std::set<std::string> root_names_;
  /// The first of `roots_` that holds an instance of each type.
  std::map<const frontend::ComponentType*, std::size_t> root_of_;
};

}  // namespace

std::vector<Fact> facts_of(const frontend::Program& program) {
  std::vector<Fact> facts = ProgramReader(program).run();
  // Another tool's tree is one component, which is named after its file.
  if (frontend::is_foreign_tree(program.sources().path(program.modules().main().file.id))) {
    for (Fact& fact : facts) fact.owner = fact.instance = "";
  }
  return facts;
}

}  // namespace ftm::driver::diff
