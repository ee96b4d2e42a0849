#include "frontend/importers/faultflow/faultflow.h"

#include <map>
#include <unordered_map>

#include <fmt/core.h>

#include "frontend/importers/formula.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend::importers::faultflow {
namespace {

using syntax::Connective;

class FlowTranslator {
 public:
  FlowTranslator(const Json& tree, Draft& draft) : tree_(tree), draft_(draft) {}

  /// Gives the top events.
  std::vector<Name> run() {
    const std::vector<Json>& nodes = tree_.at("nodes").array();
    nodes_.reserve(nodes.size());
    for (const Json& node : nodes) draft_.attempt([&] { declare(node); });
    if (draft_.failed()) return {};
    for (const Json& edge : tree_.array("parentings")) {
      draft_.attempt([&] {
        const Json& child = edge.at("childId");
        find(edge.at("parentId")).inputs.push_back({&find(child), child.span});
      });
    }
    if (draft_.failed()) return {};
    for (const Node& node : nodes_) draft_.attempt([&] { write(node); });
    std::vector<Name> tops;
    for (const Json& top : tree_.array("topEvents"))
      tops.push_back({find(top).name.text, top.span});
    if (tops.empty()) {
      refuse(codes::tree_without_top, tree_.span, "this tree has no top event",
             "name it in `topEvents`");
    }
    return tops;
  }

 private:
  struct Node {
    const Json* json;
    Name name;
    std::vector<std::pair<const Node*, ir::Span>> inputs;
  };

  static std::string text_of(const Json& object, std::string_view key) {
    const Json* found = object.find(key);
    return found != nullptr ? found->scalar() : "";
  }

  static Expr number_of(const Json& value) {
    return number(value.span, read_number(value.scalar(), value.span));
  }

  void declare(const Json& json) {
    const Json& id = json.at("externalId");
    const Json& label = json.find("label") != nullptr ? json.at("label") : id;
    Node& node = nodes_.emplace_back(Node{&json, draft_.claim(label.scalar(), label.span)});
    const auto [entry, is_new] = by_id_.emplace(lower_case(id.scalar()), &node);
    if (!is_new) refuse_twice(id.text, id.span, entry->second->json->at("externalId").span);
    if (node.name.text == label.text || text_of(json, "nodeType") == "GATE") return;
    draft_.warn(codes::tools_differ, label.span,
                fmt::format("the label `{}` is taken, so this is an event of its own, `{}`",
                            label.text, node.name.text),
                "FaultFlow tells events by their labels; for a shared event, use one node");
  }

  Node& find(const Json& id) const {
    const auto found = by_id_.find(lower_case(id.scalar()));
    if (found == by_id_.end()) {
      refuse(codes::undefined_in_tree, id.span, fmt::format("no node has the id `{}`", id.text));
    }
    return *found->second;
  }

  /// A failure as the component of `user` sees it. All its gates share the one draw.
  Expr routed(const Node& failure, const Node& user, ir::Span span) {
    const std::string component = lower_case(text_of(*user.json, "componentName"));
    for (const Json& alias : failure.json->array("actsAs")) {
      if (lower_case(alias.at("componentName").scalar()) != component) continue;
      const Json* chance = alias.find("routingProbability");
      if (chance == nullptr || literal(number_of(*chance)) == 1.0) break;
      auto [route, is_new] = routes_.try_emplace(&alias);
      if (is_new) {
        route->second = draft_.claim(alias.at("faultName").scalar(), alias.at("faultName").span);
        draft_.gate(route->second,
                    call(chance->span, "lead_to", {named(failure.name), number_of(*chance)}));
      }
      return named({route->second.text, span});
    }
    return named({failure.name.text, span});
  }

  void write(const Node& node) {
    const Json& json = *node.json;
    const Json& type = json.at("nodeType");
    const bool basic = type.scalar() == "BASIC_EVENT";
    if (!basic && type.text != "GATE" && type.text != "FAILURE") {
      refuse(codes::malformed_tree, type.span, fmt::format("`{}` is not a type of node", type.text),
             "use BASIC_EVENT, GATE or FAILURE");
    }
    if (basic != node.inputs.empty()) {
      refuse(codes::wrong_value_in_tree, node.name.span,
             fmt::format("`{}` {}", node.name.text,
                         basic ? "is a basic event, but has children" : "has no children"));
    }
    std::string component = one_line(text_of(json, "componentName"));
    if (basic) {
      return draft_.fault({node.name, std::nullopt, read_pdf(json.at("pdf"))},
                          std::move(component));
    }
    std::vector<Expr> events;
    events.reserve(node.inputs.size());
    for (const auto& [input, span] : node.inputs) events.push_back(routed(*input, node, span));
    if (type.text == "GATE") return draft_.gate(node.name, gate_event(json, std::move(events)));
    // Each child is an error mode, with a time to failure of its own.
    if (const Json* pdf = json.find("pdf")) {
      for (Expr& event : events) event = delayed(std::move(event), read_pdf(*pdf));
    }
    draft_.gate(node.name, logic(type.span, Connective::Or, std::move(events)),
                std::move(component));
  }

  static Expr delayed(Expr event, Expr law) {
    const auto& applied = *law.as<syntax::Call>();
    const auto* time = applied.arguments[0].value.as<syntax::Number>();
    if (applied.callee.text == "fixed" && time != nullptr && time->value == 0) return event;
    const ir::Span span = law.span;
    return call(span, "delay", {std::move(event), std::move(law)});
  }

  static Expr gate_event(const Json& json, std::vector<Expr> events) {
    const Json& type = json.at("gateType");
    const std::string kind = lower_case(one_line(type.scalar()));
    if (kind == "and") return logic(type.span, Connective::And, std::move(events));
    if (kind == "or") return logic(type.span, Connective::Or, std::move(events));
    if (kind == "delay" && events.size() == 1) {
      return delayed(std::move(events[0]), call("fixed", hours(number_of(json.at("delay")))));
    }
    if (kind == "koutofn" || kind == "kofn") {
      const Json* n = json.find("n");
      if (n != nullptr && literal(number_of(*n)) != static_cast<double>(events.size())) {
        refuse(codes::wrong_value_in_tree, n->span,
               fmt::format("`n` is {}, but the gate has {} children", n->text, events.size()));
      }
      return at_least(number_of(json.at("k")), type.span, std::move(events));
    }
    refuse(codes::wrong_value_in_tree, type.span,
           "a gate is AND, OR, KOUTOFN, or DELAY with one child");
  }

  const Json& tree_;
  Draft& draft_;
  std::vector<Node> nodes_;
  std::unordered_map<std::string, Node*> by_id_;
  std::map<const Json*, Name> routes_;
};

}  // namespace

syntax::File translate(const Json& root, std::string_view name, Draft& draft) {
  const std::vector<Name> tops = FlowTranslator(root.at("faultTree"), draft).run();
  if (draft.failed()) return {};
  // The block diagram only tells how components nest, which changes no answer.
  std::string description;
  if (const Json* diagram = root.find("bdd")) {
    const Json* root_id = diagram->find("rootId");
    for (const Json& block : diagram->array("blocks")) {
      if (root_id == nullptr || block.at("externalId").scalar() != root_id->scalar()) continue;
      if (const Json* given = block.find("name")) name = given->scalar();
      if (const Json* given = block.find("description")) description = one_line(given->scalar());
    }
  }
  return draft.finish(name, std::move(description), tops);
}

}  // namespace ftm::frontend::importers::faultflow
