#include <utility>

#include <fmt/core.h>

#include "backends/export/names.h"
#include "backends/export/petri/layout.h"
#include "backends/export/xml.h"
#include "ir/overloaded.h"

// The .xpn files of the ORIS editor.
namespace ftm::exports {
namespace {

class XpnWriter {
 public:
  explicit XpnWriter(const PetriNet& net)
      : net_(net),
        layout_(net),
        entities_(document_.append_child("tpn-editor").append_child("tpn-entities")),
        next_number_(layout_.nodes.size()) {}

  /// ORIS lists its kinds of entities in this order, and bends an arc at joints.
  std::string write() {
    std::vector<std::pair<std::size_t, std::size_t>> arcs;
    for (const NetLayout::Arc& arc : layout_.arcs) {
      std::size_t from = arc.from;
      for (const Spot bend : arc.bends) {
        add_entity("joint", next_number_, bend);
        arcs.emplace_back(std::exchange(from, next_number_), next_number_);
        ++next_number_;
      }
      arcs.emplace_back(from, arc.to);
    }
    std::size_t node = 0;
    for (const PetriPlace& place : net_.places) {
      const pugi::xml_node entity = add_named("place", node++, place.id);
      add_property(entity, "default.marking", "marking", std::to_string(place.tokens));
    }
    for (const PetriTransition& transition : net_.transitions) add_transition(transition, node++);
    add_note();
    for (const auto& [from, to] : arcs) {
      pugi::xml_node arc = add_entity("arc", next_number_++, std::nullopt);
      arc.prepend_attribute("to") = uuid_of(to).c_str();
      arc.prepend_attribute("from") = uuid_of(from).c_str();
    }
    return text_of(document_);
  }

 private:
  static std::string uuid_of(std::size_t number) {
    return fmt::format("00000000-0000-4000-8000-{:012x}", number + 1);
  }

  pugi::xml_node add_entity(const char* tag, std::size_t number, std::optional<Spot> spot) {
    pugi::xml_node entity = add_tag(entities_, tag, "uuid", uuid_of(number));
    if (spot) {
      entity.append_attribute("x") = spot->x;
      entity.append_attribute("y") = spot->y;
    }
    entity.append_child("features");
    entity.append_child("properties");
    return entity;
  }

  static pugi::xml_node add_property(pugi::xml_node entity, const char* id, const char* name,
                                     const std::string& value) {
    pugi::xml_node property = add_tag(entity.child("properties"), "property", "id", id);
    property.append_attribute(name) = value.c_str();
    return property;
  }

  static void show_at(pugi::xml_node property, Spot spot, int below) {
    property.append_attribute("satellite-x") = spot.x;
    property.append_attribute("satellite-y") = spot.y + below;
  }

  pugi::xml_node add_named(const char* tag, std::size_t node, const std::string& name) {
    const pugi::xml_node entity = add_entity(tag, node, layout_.nodes[node]);
    show_at(add_property(entity, "0.default.name", "name", name), layout_.nodes[node], -30);
    return entity;
  }

  void add_transition(const PetriTransition& transition, std::size_t node) {
    pugi::xml_node entity = add_named("transition", node, transition.id);
    entity.prepend_attribute("rotation-angle") = "0.0";
    add_tag(entity.child("features"), "feature", "id", "transition.stochastic");
    add_property(entity, "10.default.enablingFunction", "enabling-function", transition.guard);
    add_property(entity, "11.default.markingUpdate", "marking-update", transition.updates);
    add_property(entity, "12.default.resetTransitions", "reset-transitions", "");
    pugi::xml_node timing;
    const auto set = [&](const char* type,
                         const std::vector<std::pair<const char*, std::string>>& values) {
      timing = add_property(entity, "transition.stochastic", "property-data-type", type);
      for (const auto& [name, value] : values) timing.append_attribute(name) = value.c_str();
    };
    const std::string priority = std::to_string(transition.priority);
    ir::match(
        transition.law.value_or(ir::Law{ir::Fixed{}}).form,
        [&](const ir::Fixed& l) {
          set(l.time == 0 ? "0.type.immediate" : "2.type.deterministic",
              {{"priority", priority}, {"weight", transition.odds}});
          if (l.time != 0) timing.append_attribute("value") = plain_decimal(l.time).c_str();
        },
        [&](const ir::Uniform& l) {
          set("1.type.uniform", {{"eft", plain_decimal(l.min)}, {"lft", plain_decimal(l.max)}});
        },
        [&](const ir::Exponential&) { set("3.type.exponential", {{"lambda", transition.odds}}); },
        [&](const ir::Erlang& l) {
          set("4.type.erlang",
              {{"k", std::to_string(l.stages)}, {"lambda", plain_decimal(l.rate)}});
        },
        [&](const ir::Expolynomial& l) {
          set("5.type.expolynomial", {{"efts", plain_decimal(l.pieces[0].from)},
                                      {"lfts", plain_decimal(l.pieces[0].to)},
                                      {"expressions", density_text(l)},
                                      {"normalizationFactor", "1.0"}});
        },
        [](const auto&) {});
    show_at(timing, layout_.nodes[node], 30);
  }

  void add_note() {
    std::string text = fmt::format("{}. Times are in {}.", plain_line(net_.name), net_.unit);
    for (const auto& [measure, event] : net_.events) {
      text += fmt::format("\nReward for {}: If({}, 1, 0)", measure, event);
    }
    pugi::xml_node note = add_entity("note", next_number_++, Spot{60, 20});
    note.append_attribute("width") = 900;
    note.append_attribute("height") = 110;
    note.append_child(pugi::node_pcdata).set_value(text.c_str());
  }

  const PetriNet& net_;
  NetLayout layout_;
  pugi::xml_document document_;
  pugi::xml_node entities_;
  std::size_t next_number_;
};

}  // namespace

std::string write_oris(ir::Model model, const ir::PipelineOptions& passes) {
  return XpnWriter(lower_to_stpn(std::move(model), passes, Multiplicities::None)).write();
}

}  // namespace ftm::exports
