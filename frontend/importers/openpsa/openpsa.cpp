#include "frontend/importers/openpsa/openpsa.h"

#include <cmath>
#include <deque>

#include <fmt/core.h>

#include "frontend/importers/formula.h"
#include "frontend/importers/openpsa/groups.h"

namespace ftm::frontend::importers::openpsa {
namespace {

using syntax::Connective;

/// Translates the formula of one gate.
class GateWriter {
 public:
  GateWriter(const Definition& gate, Catalogue& catalogue, Draft& draft)
      : gate_(gate), catalogue_(catalogue), draft_(draft) {}

  void write() {
    draft_.gate(gate_.name, formula(gate_.element.only_child(), 0), gate_.element.label());
  }

 private:
  std::vector<Expr> operands(const Element& element, int depth, std::size_t least = 1,
                             std::size_t most = Element::any_number) {
    const std::vector<Element> children = element.children(least, most);
    std::vector<Expr> events(children.size());
    for (std::size_t i = 0; i < children.size(); ++i) {
      draft_.attempt([&] { events[i] = formula(children[i], depth + 1); });
    }
    return events;
  }

  Expr formula(const Element& element, int depth) {
    const std::string_view tag = element.tag();
    const ir::Span span = element.span();
    limit_depth(depth, span);
    if (tag == "gate" || tag == "basic-event" || tag == "house-event" || tag == "event") {
      element.allow({"name", tag == "event" ? "type" : "name"});
      element.children(0, 0);
      return named({catalogue_.resolve(element, *gate_.scope).name.text, element.at("name").span});
    }
    if (tag == "constant") {
      element.allow({"value"});
      return {span, syntax::Boolean{read_truth(element.at("value"))}};
    }
    if (tag == "atleast" || tag == "cardinality") return vote(element, depth);
    element.allow({});
    if (tag == "and") return logic(span, Connective::And, operands(element, depth));
    if (tag == "or") return logic(span, Connective::Or, operands(element, depth));
    if (tag == "xor") return logic(span, Connective::Xor, operands(element, depth));
    if (tag == "nand") return negation(logic(span, Connective::And, operands(element, depth)));
    if (tag == "nor") return negation(logic(span, Connective::Or, operands(element, depth)));
    if (tag == "iff") return negation(logic(span, Connective::Xor, operands(element, depth, 2, 2)));
    if (tag == "not") return negation(std::move(operands(element, depth, 1, 1)[0]));
    if (tag != "imply") element.refuse_as_not("a formula of Open-PSA");
    std::vector<Expr> events = operands(element, depth, 2, 2);
    events[0] = negation(std::move(events[0]));
    return logic(span, Connective::Or, std::move(events));
  }

  Expr vote(const Element& element, int depth) {
    const bool bounded = element.tag() == "cardinality";
    const ir::Span span = element.span();
    element.allow({"min", bounded ? "max" : "min"});
    std::vector<Expr> events = operands(element, depth);
    const auto count = static_cast<double>(events.size());
    const auto bound = [&](const char* attribute, double least, double most) {
      const Text text = element.at(attribute);
      const double value = read_number(text.text, text.span);
      if (value >= least && value <= most && value == std::floor(value)) return value;
      refuse(codes::wrong_value_in_tree, text.span,
             fmt::format("`{}` must be a whole number from {} to {}", attribute, least, count));
    };
    const double least = bound("min", 0, count);
    const double most = bounded ? bound("max", least, HUGE_VAL) : count;
    // Each input is named twice below, so an inner formula gets a gate.
    for (Expr& event : events) {
      if (least == 0 || most >= count || event.as<Name>() != nullptr) continue;
      const Name inner = draft_.claim(gate_.name, "input");
      draft_.gate(inner, std::exchange(event, named(inner)));
    }
    std::vector<Expr> conditions;
    if (most < count)
      conditions.push_back(negation(at_least(number(span, most + 1), span, events)));
    if (least > 0) {
      conditions.insert(conditions.begin(), at_least(number(span, least), span, std::move(events)));
    }
    return logic(span, Connective::And, std::move(conditions));
  }

  const Definition& gate_;
  Catalogue& catalogue_;
  Draft& draft_;
};

void write_house_event(const Definition& house, Draft& draft) {
  bool holds = false;
  for (const Element& constant : house.element.children(0, 1)) {
    if (constant.tag() != "constant") constant.refuse_as_not("`<constant>`");
    holds = read_truth(constant.at("value"));
  }
  draft.constant({syntax::Constant::Kind::Param,
                  house.name,
                  std::nullopt,
                  {house.name.span, syntax::Boolean{holds}}},
                 house.element.label());
}

void write_basic_event(const Definition& event, Evaluator& evaluator, Draft& draft) {
  const std::vector<Element> expression = event.element.children(0, 1);
  if (!expression.empty()) {
    write_event(event.name, evaluator.chance(expression[0], *event.scope, event.name),
                event.element.label(), draft);
  } else if (event.used) {
    refuse(codes::wrong_value_in_tree, event.written.span,
           fmt::format("`{}` has no probability", event.written.text),
           R"(give it one, such as `<float value="0.01"/>`)");
  }
}

/// The gates that nothing uses. If all are used they form a circle, which elaboration reports.
std::vector<Name> top_gates(const Catalogue& catalogue, ir::FileId file) {
  std::vector<Name> tops;
  const Definition* first = nullptr;
  for (const Definition& definition : catalogue.definitions) {
    if (definition.kind != Definition::Kind::Gate) continue;
    if (first == nullptr) first = &definition;
    if (!definition.used) tops.push_back(definition.name);
  }
  if (first == nullptr) {
    refuse(codes::tree_without_top, {file, 0, 0}, "this model has no gate",
           "name the file that holds its fault tree on the command line too");
  }
  if (tops.empty()) tops.push_back(first->name);
  return tops;
}

}  // namespace

syntax::File translate(const Sources& sources, const std::vector<ir::FileId>& files, Draft& draft) {
  std::deque<Document> documents;
  Catalogue catalogue(draft);
  for (const ir::FileId file : files) {
    draft.attempt([&] { catalogue.add(documents.emplace_back(sources, file).root()); });
  }
  catalogue.close();
  if (draft.failed()) return {};

  Evaluator evaluator(catalogue, draft);
  const auto attempt = [&](const auto& step) {
    try {
      draft.attempt(step);
    } catch (const AlreadyReported&) {
      return;
    }
  };
  using Kind = Definition::Kind;
  for (const Definition& definition : catalogue.definitions) {
    if (definition.kind == Kind::Gate)
      attempt([&] { GateWriter(definition, catalogue, draft).write(); });
    if (definition.kind == Kind::HouseEvent) attempt([&] { write_house_event(definition, draft); });
  }
  for (const Definition& definition : catalogue.definitions) {
    if (definition.kind != Kind::BasicEvent || definition.in_group) continue;
    attempt([&] { write_basic_event(definition, evaluator, draft); });
  }
  for (const Group& group : catalogue.groups)
    attempt([&] { write_group(group, evaluator, draft); });
  if (draft.failed()) return {};
  evaluator.write_parameters();
  return draft.finish(catalogue.name, catalogue.description, top_gates(catalogue, files[0]));
}

}  // namespace ftm::frontend::importers::openpsa
