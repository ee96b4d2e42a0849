#include <algorithm>
#include <array>
#include <set>

#include <fmt/core.h>

#include "frontend/importers/dft/tree.h"
#include "frontend/importers/formula.h"

namespace ftm::frontend::importers::dft {
namespace {

constexpr auto node_types = std::to_array<std::pair<std::string_view, Kind>>({
    {"be", Kind::Basic},
    {"be_exp", Kind::Basic},
    {"and", Kind::And},
    {"or", Kind::Or},
    {"vot", Kind::Vote},
    {"pand", Kind::PriorityAnd},
    {"por", Kind::PriorityOr},
    {"spare", Kind::Spare},
    {"seq", Kind::Sequence},
    {"mutex", Kind::Mutex},
    {"fdep", Kind::Dependency},
    {"pdep", Kind::Dependency},
});

/// Those that are read, and those that only serve a drawing.
constexpr auto known_keys = std::to_array<std::string_view>(
    {"id",   "name",   "type",   "children",  "voting", "inclusive", "probability", "distribution",
     "rate", "dorm",   "repair", "transient", "failed", "prob",      "phases",      "shape",
     "mean", "stddev", "label",  "relevant",  "parent", "position"});

Name name_of(const Json& value) { return {value.scalar(), value.span}; }
Expr formula_of(const Json& value) { return read_formula(value.scalar(), value.span); }

bool truth_of(const Json& value) {
  if (value.scalar() != "true" && value.text != "false") {
    refuse(codes::wrong_value_in_tree, value.span, "expected `true` or `false`");
  }
  return value.text == "true";
}

std::vector<Attribute> attributes_of(const Json& data) {
  std::vector<Attribute> attributes;
  const auto copy = [&](std::string_view key, std::string galileo_key) {
    attributes.push_back({{std::move(galileo_key), data.at(key).span}, formula_of(data.at(key))});
  };
  const Json* stated = data.find("distribution");
  const std::string distribution = stated != nullptr ? stated->scalar() : "exponential";
  if (distribution == "const") {
    const Json& failed = data.at("failed");
    attributes.push_back({{"prob", failed.span}, number(failed.span, truth_of(failed) ? 1 : 0)});
  } else if (distribution == "probability") {
    copy("prob", "prob");
  } else if (distribution == "exponential" || distribution == "exp" || distribution == "erlang") {
    copy("rate", "lambda");
    if (distribution == "erlang") copy("phases", "phases");
  } else if (distribution == "weibull") {
    copy("shape", "shape");
    copy("rate", "rate");
  } else if (distribution == "lognormal") {
    copy("mean", "mean");
    copy("stddev", "stddev");
  } else {
    refuse(codes::unsupported_in_tree, stated->span,
           fmt::format("the distribution `{}` is not supported", distribution));
  }
  for (const char* key : {"dorm", "repair"}) {
    if (data.find(key) != nullptr) copy(key, key);
  }
  if (const Json* transient = data.find("transient");
      transient != nullptr && truth_of(*transient)) {
    refuse(codes::unsupported_in_tree, transient->span, "transient faults are not supported",
           "give the event a high `repair` rate instead");
  }
  return attributes;
}

Element element_of(const Json& data) {
  const Json& type = data.at("type");
  const auto* known = std::ranges::find_if(
      node_types, [&](const auto& entry) { return entry.first == type.scalar(); });
  if (known == node_types.end()) {
    refuse(codes::unsupported_in_tree, type.span,
           fmt::format("the type `{}` is not supported", type.text));
  }
  Element element{name_of(data.at("id")), name_of(data.at("name")), known->second, type.span};
  for (const Json& child : data.array("children")) element.inputs.push_back(name_of(child));
  if (element.kind == Kind::Basic) element.attributes = attributes_of(data);
  if (element.kind == Kind::Vote) element.value = formula_of(data.at("voting"));
  if (type.text == "pdep") element.value = formula_of(data.at("probability"));
  if (const Json* inclusive = data.find("inclusive")) element.strict = !truth_of(*inclusive);
  return element;
}

}  // namespace

Tree read_storm_json(const Json& root, Draft& draft) {
  Tree tree{root.span.file};
  if (const Json* top = root.find("toplevel")) tree.top = name_of(*top);
  if (const Json* parameters = root.find("parameters")) {
    for (const Json& parameter : parameters->items) tree.parameters.push_back({name_of(parameter)});
  }
  std::set<std::string_view> unknown_keys;
  for (const Json& node : root.array("nodes")) {
    draft.attempt([&] {
      const Json& data = node.at("data");
      // A compound only groups nodes in a drawing.
      if (data.at("type").scalar() == "compound") return;
      tree.elements.push_back(element_of(data));
      for (const Json& member : data.items) {
        if (std::ranges::count(known_keys, member.key) > 0) continue;
        if (!unknown_keys.insert(member.key).second) continue;
        draft.warn(codes::left_out_of_tree, member.span,
                   fmt::format("`{}` is not part of Storm's format, and is left out", member.key),
                   did_you_mean(member.key, known_keys));
      }
    });
  }
  return tree;
}

}  // namespace ftm::frontend::importers::dft
