#include "backends/export/drawing/dot.h"

#include <limits>

#include <fmt/format.h>

#include "backends/export/drawing/caption.h"

namespace ftm::exports {
namespace drawing {
namespace {

/// Graphviz reads entities in plain strings too.
std::string dot_string(std::string_view text) {
  // Its lexer refuses much longer ones.
  constexpr std::size_t longest = 2000;
  std::string out = "\"";
  for (const char letter : printable(text)) {
    if (out.size() > longest && (letter & 0xC0) != 0x80) return out + "…\"";
    if (letter == '"' || letter == '\\') out += '\\';
    out += letter == '\n' ? "\\n" : letter == '&' ? "&amp;" : std::string(1, letter);
  }
  return out + '"';
}

/// As in IEC 61025's rectangular symbols, since Graphviz has no curved gates.
std::string sign_of(const Symbol& symbol) {
  switch (symbol.shape) {
    case Shape::And: return "&";
    case Shape::Or: return "≥1";
    case Shape::Xor: return symbol.links.size() == 2 ? "=1" : "2k+1";
    case Shape::Not: return "NOT";
    case Shape::PriorityAnd: return "PAND";
    case Shape::PriorityOr: return "POR";
    case Shape::Spare: return "SPARE";
    case Shape::Delay: return "DELAY";
    default: return symbol.mark;
  }
}

std::string outline_of(Shape shape) {
  switch (shape) {
    case Shape::Fault: return R"(shape=circle, margin=0, fillcolor="#e8f1fb")";
    case Shape::House: return "shape=house";
    case Shape::Inhibit: return "shape=hexagon";
    case Shape::Alarm: return R"(shape=trapezium, fillcolor="#fff3d6")";
    case Shape::Condition: return "shape=ellipse";
    case Shape::Transfer: return "shape=triangle, margin=0";
    case Shape::Dependency: return R"(shape=box, style="dashed,rounded", color="#8a3ffc")";
    default: return "shape=box";
  }
}

std::string node_attributes(const Symbol& symbol) {
  constexpr std::size_t width = 18;
  std::vector<std::string> lines = wrapped(symbol.title, 2 * width, 3);
  for (std::string& line : wrapped(symbol.detail, width, 4)) lines.push_back(std::move(line));
  if (!sign_of(symbol).empty()) lines.push_back(sign_of(symbol));
  const std::string tooltip = tooltip_of(symbol);
  return fmt::format("{}, label={}{}", outline_of(symbol.shape),
                     dot_string(fmt::format("{}", fmt::join(lines, "\n"))),
                     tooltip.empty() ? "" : ", tooltip=" + dot_string(tooltip));
}

std::string edge_attributes(const Link& link) {
  std::vector<std::string> attributes;
  if (link.kind != Link::Kind::Input) {
    attributes.push_back(fmt::format(R"(style=dashed, color="#8a3ffc", dir={})",
                                     link.kind == Link::Kind::Cause ? "back" : "forward"));
  }
  if (link.number > 0) attributes.push_back(fmt::format("label=\" {}\"", link.number));
  return fmt::format("{}", fmt::join(attributes, ", "));
}

}  // namespace

std::string dot_statements(const Figure& figure, const ir::Model& model, const DotStyle& style) {
  const std::vector<std::vector<ir::PartId>> groups = groups_of(figure, model);
  std::vector<std::vector<SymbolId>> members(model.parts.size());
  for (SymbolId id = 0; id < figure.symbols.size(); ++id) {
    members[figure.symbols[id].part].push_back(id);
  }
  std::string text;
  // The front end limits the depth of parts.
  const std::function<void(ir::PartId, const std::string&)> write = [&](ir::PartId part,
                                                                        const std::string& indent) {
    for (const SymbolId id : members[part]) {
      text += fmt::format("{}n{} [{}];\n", indent, id, style.node(figure.symbols[id]));
    }
    for (const ir::PartId inner : groups[part]) {
      text += fmt::format("{0}subgraph cluster_{1} {{\n{0}  graph [{2}];\n", indent, inner,
                          style.group(inner));
      write(inner, indent + "  ");
      text += indent + "}\n";
    }
  };
  write(0, "  ");
  for (SymbolId id = 0; id < figure.symbols.size(); ++id) {
    for (const Link& link : figure.symbols[id].links) {
      const std::string attributes = style.edge(link);
      text += fmt::format("  n{} -> n{}{};\n", id, link.to,
                          attributes.empty() ? "" : " [" + attributes + "]");
    }
  }
  return text;
}

}  // namespace drawing

Drawing draw_dot(const ir::Model& model, const DrawingOptions& options) {
  const drawing::Figure figure = drawing::excerpt_of(drawing::figure_of(model), options,
                                                     std::numeric_limits<std::size_t>::max());
  const auto group = [&model](ir::PartId part) {
    return fmt::format(R"(label={}, style=rounded, color="#9aa5b1")",
                       drawing::dot_string(drawing::heading_of(model, part)));
  };
  return {
      fmt::format(R"(digraph {} {{
  graph [fontname="Helvetica", fontsize=11, labelloc=b, labeljust=l];
  node [fontname="Helvetica", fontsize=10, style=filled, fillcolor=white];
  edge [fontname="Helvetica", fontsize=10, dir=none];
{}}}
)",
                  drawing::dot_string(model.name),
                  drawing::dot_statements(
                      figure, model, {group, drawing::node_attributes, drawing::edge_attributes}))};
}

}  // namespace ftm::exports
