#include <fmt/core.h>

#include "backends/export/inexpressible.h"
#include "backends/export/uppaal_code.h"
#include "backends/export/writers.h"
#include "backends/export/xml.h"

namespace ftm::exports {
namespace {

/// UPPAAL's default range of `int`.
constexpr std::size_t most_uppaal_clocks = 32'767;

pugi::xml_node place(pugi::xml_node node, int x, int y) {
  node.append_attribute("x").set_value(x);
  node.append_attribute("y").set_value(y);
  return node;
}

void add_label(pugi::xml_node parent, const char* kind, const std::string& text, int x, int y) {
  place(add_text(parent, "label", text), x, y).append_attribute("kind").set_value(kind);
}

pugi::xml_node add_location(pugi::xml_node automaton, const std::string& name, int x) {
  const pugi::xml_node location = place(add_tag(automaton, "location", "id", name), x, 0);
  place(add_text(location, "name", name), x - 25, 20);
  return location;
}

pugi::xml_node add_edge(pugi::xml_node automaton, const char* from, const char* to) {
  const pugi::xml_node edge = automaton.append_child("transition");
  add_tag(edge, "source", "ref", from);
  add_tag(edge, "target", "ref", to);
  return edge;
}

/// An edge that is taken at `time`. UPPAAL's manual asks for some slack in such a guard.
void add_timed_loop(pugi::xml_node automaton, const char* location, const std::string& time,
                    const char* action) {
  pugi::xml_node edge = add_edge(automaton, location, location);
  add_label(edge, "guard", fmt::format("now >= {} * (1.0 - 1.0e-13)", time), -60, -130);
  add_label(edge, "assignment", action, -60, -110);
  place(edge.append_child("nail"), -40, -80);
  place(edge.append_child("nail"), 40, -80);
}

void add_timer_template(pugi::xml_node root) {
  pugi::xml_node automaton = root.append_child("template");
  add_text(automaton, "name", "Timer");
  add_text(automaton, "parameter", "const int id");
  add_label(add_location(automaton, "Waiting", 0), "invariant", "now <= due[id]", -25, 40);
  add_tag(automaton, "init", "ref", "Waiting");
  add_timed_loop(automaton, "Waiting", "due[id]", "fire(id)");
}

void add_observer_template(pugi::xml_node root, const std::string& prices) {
  const std::string time = "(checkpoint[observed] * (1.0 + 1.0e-11) + 1.0e-20)";
  pugi::xml_node automaton = root.append_child("template");
  add_text(automaton, "name", "Observer");
  add_location(automaton, "Starting", -250).append_child("committed");
  add_label(add_location(automaton, "Watching", 0), "invariant",
            "now <= " + time + (prices.empty() ? "" : " && " + prices), -25, 40);
  add_tag(automaton, "init", "ref", "Starting");
  add_label(add_edge(automaton, "Starting", "Watching"), "assignment", "start()", -160, -20);
  add_timed_loop(automaton, "Watching", time, "observe()");
}

}  // namespace

std::string write_uppaal(ir::Network network) {
  if (network.clocks.size() > most_uppaal_clocks) {
    throw Inexpressible(network.clocks[most_uppaal_clocks].span,
                        fmt::format("export is limited to {} clocks", most_uppaal_clocks));
  }
  const UppaalCode code = uppaal_code(std::move(network));
  pugi::xml_document document;
  document.append_child(pugi::node_doctype)
      .set_value(
          "nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' "
          "'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'");
  pugi::xml_node root = document.append_child("nta");
  add_text(root, "declaration", code.declarations);
  add_timer_template(root);
  add_observer_template(root, code.prices);

  std::string instances;
  std::string system = "system Observer";
  for (std::size_t id = 0; id < code.automata.size(); ++id) {
    instances += fmt::format("{} = Timer({});\n", code.automata[id], id);
    system += ", " + code.automata[id];
  }
  add_text(root, "system", instances + system + ";\n");
  pugi::xml_node queries = root.append_child("queries");
  for (const auto& [formula, comment] : code.queries) {
    const pugi::xml_node query = queries.append_child("query");
    add_text(query, "formula", formula);
    add_text(query, "comment", comment);
  }
  return text_of(document);
}

}  // namespace ftm::exports
