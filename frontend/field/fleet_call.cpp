#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/expect.h"
#include "frontend/field/calls.h"
#include "frontend/field/condition.h"
#include "frontend/field/fleet.h"
#include "frontend/field/log.h"
#include "frontend/source/codes/estimates.h"

namespace ftm::frontend::field {
namespace {

class FleetReader {
 public:
  explicit FleetReader(const CallSite& site)
      : scope_(site.scope),
        arguments_(site,
                   {"type", "length", "compositions", "alarms", "since", "restored_by", "period",
                    "threshold", "resolution", "working"},
                   1),
        fleet_{.span = site.span, .module = site.scope.module} {}

  Value read() {
    arguments_.require({"type", "alarms"});
    if (!arguments_.fit()) return Poison{};
    if (scope_.instance != nullptr) {
      refuse(fleet_.span, "a fleet belongs outside components and studies",
             "declare it as `const NAME = fleet(...)`");
    }
    fleet_.name = statement_name(scope_, fleet_.span);
    fleet_.alarms = log("alarms", {"unit", "time", "code"});
    fleet_.maintenance = log("since", {"unit", "time"});
    fleet_.compositions = log("compositions", {"train"});
    read_types(*arguments_.find("type"));
    read_length();
    if (const syntax::Expr* expr = arguments_.find("restored_by")) {
      const auto codes = read_texts(scope_, *expr);
      known_ = known_ && codes;
      for (const Phrase& code : codes.value_or(std::vector<Phrase>())) {
        fleet_.restored_by.push_back(code.text);
      }
    }
    read_time("period", fleet_.period);
    read_time("resolution", fleet_.resolution);
    read_threshold();
    read_working();
    return known_ ? Value(FleetRef{std::make_shared<const Fleet>(std::move(fleet_))}) : Poison{};
  }

 private:
  void refuse(ir::Span span, std::string message, std::string cure) {
    known_ = false;
    scope_.report(codes::bad_fleet, span, std::move(message), std::move(cure));
  }

  std::shared_ptr<const Log> log(std::string_view name,
                                 std::initializer_list<std::string_view> roles) {
    if (arguments_.find(name) == nullptr) return nullptr;
    std::shared_ptr<const Log> found = expect_log(scope_, arguments_.value(name), roles);
    known_ = known_ && found;
    return found;
  }

  void read_types(const syntax::Expr& expr) {
    const auto* list = expr.as<syntax::List>();
    const bool is_list = list != nullptr && !list->items.empty();
    for (const syntax::Expr& item : is_list ? std::span(list->items) : std::span(&expr, 1)) {
      read_type(item);
    }
    if (is_list && list->items.size() > 1 && arguments_.find("compositions") == nullptr) {
      refuse(expr.span, "nothing says which type a unit has", "add `compositions: LOG`");
    }
  }

  void read_type(const syntax::Expr& expr) {
    syntax::TypeUse use{expr.span, {expr.span}};
    const auto* field = expr.as<syntax::Field>();
    if (const auto* name = expr.as<syntax::Name>()) {
      use.type.names = {*name};
    } else if (const auto* call = expr.as<syntax::Call>()) {
      use.type.names = {call->callee};
      use.arguments = call->arguments;
    } else if (field != nullptr && field->object->as<syntax::Name>() != nullptr) {
      use.type.names = {*field->object->as<syntax::Name>(), field->name};
    } else {
      return refuse(expr.span, "expected the type of a train or component",
                    "write its name, with its arguments if it has any");
    }
    const Workspace& workspace = scope_.context.workspace;
    const ComponentType* type =
        workspace.catalogue.type(*scope_.module, use.type, workspace.reporter);
    known_ = known_ && type != nullptr;
    if (type == nullptr) return;
    if (type->syntax->train != (arguments_.find("compositions") != nullptr)) {
      refuse(
          expr.span,
          fmt::format(fmt::runtime(type->syntax->train ? "nothing says which coaches each `{}` has"
                                                       : "`{}` is not a train, and has no coaches"),
                      type->name()),
          type->syntax->train ? "add `compositions: LOG`, or watch the coaches' type alone"
                              : "remove `compositions:`, or name a train");
    }
    fleet_.types.push_back({type, std::move(use)});
  }

  void read_length() {
    const syntax::Expr* expr = arguments_.find("length");
    if (expr == nullptr || !known_) return;
    const auto* name = expr->as<syntax::Name>();
    const Symbol* symbol =
        name != nullptr ? scope_.module->find(Space::Value, name->text) : nullptr;
    const auto* constant =
        symbol != nullptr ? symbol->declaration->as<syntax::Constant>() : nullptr;
    const bool is_param = constant != nullptr && constant->kind != syntax::Constant::Kind::Const;
    const auto takes_it = [name](const FleetType& type) { return type.takes(name->text); };
    if (!fleet_.compositions) {
      refuse(expr->span, "only a train has a length", "remove `length:`");
    } else if (name != nullptr && (is_param || std::ranges::any_of(fleet_.types, takes_it))) {
      fleet_.length = *name;
    } else {
      refuse(expr->span, "expected the parameter that sets the number of coaches",
             "name a parameter of the train, or a `param` of the file");
    }
  }

  void read_time(std::string_view name, double& hours) {
    if (arguments_.find(name) == nullptr) return;
    const Operand given = arguments_.value(name);
    const auto value =
        expect_constant(scope_, given, dimensions::time, Sign::Positive, "this time");
    known_ = known_ && value;
    hours = value.value_or(hours);
    if (hours < 1.0 / 3600 || hours > 876'000) {
      refuse(given.span, fmt::format("the {} is out of range", name), "give from 1 s to 100 years");
    }
  }

  void read_threshold() {
    if (arguments_.find("threshold") == nullptr) return;
    const Operand given = arguments_.value("threshold");
    const std::optional<double> level = expect_probability(scope_, given);
    known_ = known_ && level;
    fleet_.threshold = level.value_or(fleet_.threshold);
    if (level == 0 || level == 1) {
      refuse(given.span, "the threshold cannot be 0 or 1", "give a reliability such as `90%`");
    }
  }

  void read_working() {
    if (arguments_.find("working") == nullptr) return;
    const Operand given = arguments_.value("working");
    const auto* event = given.value.as<Event>();
    if (event == nullptr) wrong_kind(scope_, given, "`true` or `false`");
    known_ = known_ && event != nullptr;
    fleet_.working = event != nullptr && event->expr == ir::always;
  }

  const Scope& scope_;
  Arguments arguments_;
  Fleet fleet_;
  bool known_ = true;
};

}  // namespace

bool FleetType::takes(std::string_view parameter) const {
  return std::ranges::any_of(component->syntax->parameters, [parameter](const auto& declared) {
    return declared.name.text == parameter;
  });
}

Value evaluate_fleet(const CallSite& site) { return FleetReader(site).read(); }

}  // namespace ftm::frontend::field
