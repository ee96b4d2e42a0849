#include <fmt/core.h>

#include "backends/export/names.h"
#include "backends/export/petri/layout.h"
#include "backends/export/xml.h"
#include "ir/overloaded.h"

// A place/transition net of ISO/IEC 15909-2. What that lacks is in `toolspecific` elements.
namespace ftm::exports {
namespace {

void add_spot(pugi::xml_node graphics, const char* tag, Spot spot) {
  add_tag(graphics, tag, "x", std::to_string(spot.x)).append_attribute("y") = spot.y;
}

pugi::xml_node add_pnml_node(pugi::xml_node page, const char* tag, const std::string& id,
                             const std::string& label, Spot spot) {
  pugi::xml_node node = add_tag(page, tag, "id", id);
  const pugi::xml_node name = node.append_child("name");
  add_text(name, "text", label);
  add_spot(pugi::xml_node(name).append_child("graphics"), "offset", {0, -30});
  add_spot(node.append_child("graphics"), "position", spot);
  return node;
}

pugi::xml_node add_extension(pugi::xml_node owner) {
  pugi::xml_node extension = add_tag(owner, "toolspecific", "tool", "ftm");
  extension.append_attribute("version") = "1";
  return extension;
}

void add_pnml_timing(pugi::xml_node extension, const PetriTransition& transition) {
  pugi::xml_node timing = extension.append_child("timing");
  const auto set = [&timing](const char* name, const std::string& value) {
    timing.append_attribute(name).set_value(value.c_str());
  };
  const auto set_bounds = [&](double min, double max) {
    set("min", plain_decimal(min));
    set("max", plain_decimal(max));
  };
  const ir::Law law = transition.law.value_or(ir::Law{ir::Fixed{}});
  set("law", transition.law ? law_name(law) : "immediate");
  ir::match(
      law.form, [&](const ir::Exponential&) { set("rate", transition.odds); },
      [&](const ir::Erlang& l) {
        set("stages", std::to_string(l.stages));
        set("rate", plain_decimal(l.rate));
      },
      [&](const ir::Uniform& l) { set_bounds(l.min, l.max); },
      [&](const ir::Expolynomial& l) {
        set_bounds(l.pieces[0].from, l.pieces[0].to);
        set("density", density_text(l));
      },
      [&](const ir::Fixed& l) {
        if (transition.law) set("time", plain_decimal(l.time));
        set("priority", std::to_string(transition.priority));
        set("weight", transition.odds);
      },
      [](const auto&) {});
}

}  // namespace

std::string write_pnml(ir::Model model, const ir::PipelineOptions& passes) {
  const PetriNet net = lower_to_stpn(std::move(model), passes, Multiplicities::Allowed);
  const NetLayout layout(net);
  pugi::xml_document document;
  const pugi::xml_node root =
      add_tag(document, "pnml", "xmlns", "http://www.pnml.org/version-2009/grammar/pnml");
  pugi::xml_node whole = add_tag(root, "net", "id", "net");
  whole.append_attribute("type") = "http://www.pnml.org/version-2009/grammar/ptnet";
  add_text(whole.append_child("name"), "text", plain_line(net.name));
  const pugi::xml_node about = add_extension(whole);
  add_text(about, "timeUnit", net.unit);
  for (const auto& [measure, event] : net.events) {
    add_text(about, "event", event).append_attribute("measure") = measure.c_str();
  }

  const pugi::xml_node page = add_tag(whole, "page", "id", "page");
  std::vector<std::string> ids;
  for (const PetriPlace& place : net.places) {
    pugi::xml_node node =
        add_pnml_node(page, "place", place.id, place.label, layout.nodes[ids.size()]);
    if (place.tokens > 0)
      add_text(node.append_child("initialMarking"), "text", std::to_string(place.tokens));
    ids.push_back(place.id);
  }
  for (const PetriTransition& transition : net.transitions) {
    const pugi::xml_node extension = add_extension(add_pnml_node(
        page, "transition", transition.id, transition.label, layout.nodes[ids.size()]));
    add_pnml_timing(extension, transition);
    if (!transition.guard.empty()) add_text(extension, "guard", transition.guard);
    if (!transition.updates.empty()) add_text(extension, "update", transition.updates);
    ids.push_back(transition.id);
  }
  for (const NetLayout::Arc& arc : layout.arcs) {
    pugi::xml_node node = add_tag(page, "arc", "id", ids[arc.from] + "-" + ids[arc.to]);
    node.append_attribute("source") = ids[arc.from].c_str();
    node.append_attribute("target") = ids[arc.to].c_str();
    if (arc.tokens > 1)
      add_text(node.append_child("inscription"), "text", std::to_string(arc.tokens));
    if (arc.bends.empty()) continue;
    const pugi::xml_node graphics = node.append_child("graphics");
    for (const Spot bend : arc.bends) add_spot(graphics, "position", bend);
  }
  return text_of(document);
}

}  // namespace ftm::exports
