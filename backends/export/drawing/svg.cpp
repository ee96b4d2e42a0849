#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <sstream>

#include <fmt/core.h>
#include <pugixml.hpp>

#include "backends/export/drawing/caption.h"
#include "backends/export/drawing/glyphs.h"
#include "backends/export/drawing/layout.h"

namespace ftm::exports {
namespace drawing {
namespace {

constexpr const char* ink = "#24303c";
constexpr const char* faint_ink = "#55626f";
constexpr const char* dependency_ink = "#8a3ffc";

constexpr double title_letter = 7;
constexpr double title_line = 14;
constexpr double detail_letter = 5.2;
constexpr double detail_line = 12;
constexpr double padding = 6;
/// Between a box and its shape.
constexpr double neck = 8;

struct Rectangle {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point from{far, far};
  Point to{-far, -far};

  void include(Point point) {
    from = {std::min(from.x, point.x), std::min(from.y, point.y)};
    to = {std::max(to.x, point.x), std::max(to.y, point.y)};
  }
  void include(const Rectangle& other) {
    include(other.from);
    include(other.to);
  }
};

/// The text in the box of a symbol.
struct BoxText {
  explicit BoxText(const Symbol& symbol)
      : title(wrapped(symbol.title, 20, 3)), detail(wrapped(symbol.detail, 24, 3)) {
    const auto widen = [this](const std::vector<std::string>& lines, double letter) {
      for (const std::string& line : lines) {
        width = std::max(width, static_cast<double>(width_of_text(line)) * letter + 2 * padding);
      }
    };
    widen(title, title_letter);
    widen(detail, detail_letter);
    height = static_cast<double>(title.size()) * title_line +
             static_cast<double>(detail.size()) * detail_line;
  }

  std::vector<std::string> title;
  std::vector<std::string> detail;
  double width = glyph_width;
  double height = 0;
};

std::string pixels(double value) { return fmt::format("{}", std::round(value * 10) / 10 + 0.0); }
std::string pixels(Point point) { return pixels(point.x) + " " + pixels(point.y); }

using Attributes = std::initializer_list<std::pair<const char*, std::string>>;

pugi::xml_node add_element(pugi::xml_node parent, const char* tag, Attributes attributes = {},
                           const std::string& text = {}) {
  pugi::xml_node element = parent.append_child(tag);
  for (const auto& [name, value] : attributes) element.append_attribute(name) = value.c_str();
  if (!text.empty()) element.text() = text.c_str();
  return element;
}

pugi::xml_node add_rectangle(pugi::xml_node parent, const Rectangle& area, Attributes more) {
  pugi::xml_node element = add_element(parent, "rect", more);
  element.append_attribute("x") = pixels(area.from.x).c_str();
  element.append_attribute("y") = pixels(area.from.y).c_str();
  element.append_attribute("width") = pixels(area.to.x - area.from.x).c_str();
  element.append_attribute("height") = pixels(area.to.y - area.from.y).c_str();
  return element;
}

void add_line_of_text(pugi::xml_node parent, Point at, const std::string& text, Attributes more) {
  pugi::xml_node element = add_element(parent, "text", more, text);
  element.append_attribute("x") = pixels(at.x).c_str();
  element.append_attribute("y") = pixels(at.y).c_str();
  element.append_attribute("stroke") = "none";
}

class SvgWriter {
 public:
  SvgWriter(const Figure& figure, const ir::Model& model) : figure_(figure), model_(model) {
    for (const Symbol& symbol : figure.symbols) {
      box_height_ = std::max(box_height_, texts_.emplace_back(symbol).height + 2 * padding);
    }
    layout_ = lay_out(figure, model, [this](const Symbol& symbol) {
      return Point{BoxText(symbol).width, height()};
    });
  }

  std::string write() {
    pugi::xml_document document;
    pugi::xml_node svg = add_element(document, "svg",
                                     {{"xmlns", "http://www.w3.org/2000/svg"},
                                      {"role", "img"},
                                      {"font-family", "Helvetica, Arial, sans-serif"},
                                      {"text-anchor", "middle"},
                                      {"stroke-linejoin", "round"}});
    add_element(svg, "title", {}, printable("Fault tree of " + model_.name));
    const pugi::xml_node paper = add_element(svg, "g");
    draw_groups(svg);
    draw_links(add_element(svg, "g", {{"fill", "none"}, {"stroke", ink}}));
    const pugi::xml_node symbols = add_element(svg, "g", {{"stroke", ink}, {"fill", ink}});
    for (SymbolId id = 0; id < figure_.symbols.size(); ++id) draw_symbol(symbols, id);
    draw_legend(svg);

    constexpr double margin = 12;
    const Point from{std::floor(extent_.from.x - margin), std::floor(extent_.from.y - margin)};
    const Point size{std::ceil(extent_.to.x + margin - from.x),
                     std::ceil(extent_.to.y + margin - from.y)};
    add_rectangle(paper, {from, {from.x + size.x, from.y + size.y}}, {{"fill", "#ffffff"}});
    svg.append_attribute("width") = pixels(size.x).c_str();
    svg.append_attribute("height") = pixels(size.y).c_str();
    svg.append_attribute("viewBox") = (pixels(from) + " " + pixels(size)).c_str();
    std::ostringstream text;
    document.save(text, " ", pugi::format_indent | pugi::format_no_declaration);
    return std::move(text).str();
  }

 private:
  double height() const { return box_height_ + neck + glyph_height; }
  Point top_of(SymbolId id) const {
    return {layout_.centres[id].x, layout_.centres[id].y - height() / 2};
  }
  Point foot_of(SymbolId id) const { return {top_of(id).x, top_of(id).y + height()}; }
  Rectangle area_of(SymbolId id) const {
    const double half = texts_[id].width / 2;
    return {{top_of(id).x - half, top_of(id).y}, {top_of(id).x + half, foot_of(id).y}};
  }

  void draw_groups(pugi::xml_node svg) {
    std::vector<Rectangle> areas(model_.parts.size());
    for (SymbolId id = 0; id < figure_.symbols.size(); ++id) {
      areas[figure_.symbols[id].part].include(area_of(id));
    }
    const auto is_empty = [&areas](std::size_t part) { return std::isinf(areas[part].from.x); };
    for (std::size_t part = areas.size() - 1; part > 0; --part) {
      if (is_empty(part)) continue;
      Rectangle& area = areas[part];
      area = {{area.from.x - group_margin, area.from.y - group_margin},
              {area.to.x + group_margin, area.to.y + group_margin + group_heading}};
      areas[*model_.parts[part].parent].include(area);
    }
    extent_ = areas.front();
    for (ir::PartId part = 1; part < areas.size(); ++part) {
      if (is_empty(part)) continue;
      const Rectangle& area = areas[part];
      const std::string heading = heading_of(model_, part);
      const pugi::xml_node group = add_element(svg, "g", {{"class", "part"}});
      add_element(group, "title", {}, heading);
      add_rectangle(
          group, area,
          {{"rx", "6"}, {"fill", "#5b7a99"}, {"fill-opacity", "0.06"}, {"stroke", "#b4c0cc"}});
      const auto room = static_cast<std::size_t>((area.to.x - area.from.x) / detail_letter) - 3;
      add_line_of_text(group, {area.from.x + padding, area.to.y - padding},
                       wrapped(heading, room, 1).front(),
                       {{"text-anchor", "start"}, {"font-size", "10"}, {"fill", faint_ink}});
    }
  }

  /// Whether the inputs on the next level can hang from one bar, which touches no other.
  bool claim_bar(SymbolId id, const std::function<bool(const Link&)>& is_on_bar) {
    double from = foot_of(id).x;
    double to = from;
    for (const Link& link : figure_.symbols[id].links) {
      if (!is_on_bar(link)) continue;
      from = std::min(from, top_of(link.to).x);
      to = std::max(to, top_of(link.to).x);
    }
    std::vector<std::pair<double, double>>& taken = bars_[std::lround(foot_of(id).y)];
    constexpr double gap = 4;
    const auto touches = [&](const auto& bar) {
      return bar.first < to + gap && from < bar.second + gap;
    };
    if (std::ranges::any_of(taken, touches)) return false;
    taken.emplace_back(from, to);
    return true;
  }

  void draw_links(pugi::xml_node lines) {
    std::map<long, long> next_level;
    for (const Point centre : layout_.centres) next_level[std::lround(centre.y)];
    for (auto level = next_level.begin(); level != next_level.end(); ++level) {
      if (std::next(level) != next_level.end()) level->second = std::next(level)->first;
    }
    std::size_t number = 0;
    for (SymbolId id = 0; id < figure_.symbols.size(); ++id) {
      const auto is_on_bar = [&](const Link& link) {
        return link.kind == Link::Kind::Input && std::lround(layout_.centres[link.to].y) ==
                                                     next_level[std::lround(layout_.centres[id].y)];
      };
      const std::vector<Link>& links = figure_.symbols[id].links;
      const bool has_bar = std::ranges::any_of(links, is_on_bar) && claim_bar(id, is_on_bar);
      for (const Link& link : links) {
        // Graphviz's curves are only needed to get round other symbols.
        if (is_on_bar(link)) layout_.routes[number].clear();
        draw_link(lines, id, link, has_bar && is_on_bar(link), layout_.routes[number++]);
      }
    }
  }

  void draw_link(pugi::xml_node lines, SymbolId from, const Link& link, bool is_on_bar,
                 std::vector<Point> route) {
    const Point start = foot_of(from);
    const Point end = top_of(link.to);
    if (route.size() < 4) route = {start, start, end, end};
    route.front() = start;
    route.back() = end;
    const bool is_input = link.kind == Link::Kind::Input;
    // Beside the solid lines, so that arrows can be told from them.
    constexpr double aside = 12;
    if (!is_input && texts_[link.to].height > 0) {
      route.back().x += start.x < end.x ? -aside : aside;
      route[route.size() - 2].x += route.back().x - end.x;
    }
    if (link.kind == Link::Kind::Cause && figure_.symbols[from].shape == Shape::Dependency) {
      const double shift = end.x < start.x ? -aside : aside;
      route[0].x += shift;
      route[1].x += shift;
    }
    std::string path = "M" + pixels(route.front());
    if (is_on_bar) {
      // A box can be met a little off its middle, which looks better than a short step.
      const bool is_below = texts_[link.to].height > 0 && std::abs(end.x - start.x) < aside - 2;
      path += fmt::format("v12H{}V{}", pixels(is_below ? start.x : end.x), pixels(end.y));
    } else {
      for (std::size_t i = 1; i < route.size(); ++i) {
        path += (i % 3 == 1 ? "C" : " ") + pixels(route[i]);
        extent_.include(route[i]);
      }
    }
    if (is_input) {
      pugi::xml_node line = add_element(lines, "path", {{"class", "input"}, {"d", path}});
      // Smoothed, a bar would darken where its inputs overlap.
      if (is_on_bar) line.append_attribute("shape-rendering") = "crispEdges";
    } else {
      add_element(lines, "path",
                  {{"class", "dependence"},
                   {"d", path},
                   {"stroke", dependency_ink},
                   {"stroke-dasharray", "5 3"}});
      if (link.kind == Link::Kind::Cause) std::ranges::reverse(route);
      draw_arrow(lines, route);
    }
    if (link.number == 0) return;
    add_line_of_text(lines, {route.back().x + 8, end.y - 10}, std::to_string(link.number),
                     {{"font-size", "10"}, {"fill", is_input ? ink : dependency_ink}});
  }

  static void draw_arrow(pugi::xml_node lines, const std::vector<Point>& route) {
    const Point tip = route.back();
    // A spline turns sharply at its end, so the arrow follows a mean of the last two legs.
    const Point a = route[route.size() - 2];
    const Point b = route[route.size() - 3];
    const double angle = std::atan2(tip.y - (4 * a.y + b.y) / 5, tip.x - (4 * a.x + b.x) / 5);
    const auto barb = [&](double turn) {
      return pixels({tip.x - 8 * std::cos(angle + turn), tip.y - 8 * std::sin(angle + turn)});
    };
    add_element(lines, "path",
                {{"d", fmt::format("M{}L{}L{}Z", pixels(tip), barb(0.4), barb(-0.4))},
                 {"fill", dependency_ink},
                 {"stroke", "none"}});
  }

  void draw_symbol(pugi::xml_node parent, SymbolId id) const {
    const Symbol& symbol = figure_.symbols[id];
    const BoxText& text = texts_[id];
    const Glyph glyph = glyph_of(symbol.shape);
    pugi::xml_node group = add_element(parent, "g",
                                       {{"class", std::string(glyph.name)},
                                        {"transform", "translate(" + pixels(top_of(id)) + ")"}});
    if (symbol.shape == Shape::Dependency) group.append_attribute("stroke") = dependency_ink;
    if (!tooltip_of(symbol).empty()) add_element(group, "title", {}, tooltip_of(symbol));
    const double shoulder = box_height_ + neck;
    add_element(group, "path",
                {{"d", "M0 0V" + pixels(symbol.links.empty() ? shoulder : height())}});
    if (text.height > 0) {
      add_rectangle(group, {{-text.width / 2, 0}, {text.width / 2, box_height_}},
                    {{"fill", symbol.repeated ? "#e3f4e1" : "#ffffff"}});
    }
    double y = (box_height_ - text.height) / 2 - 3;
    for (const std::string& line : text.title) {
      add_line_of_text(group, {0, y += title_line}, line, {{"font-size", "12"}});
    }
    for (const std::string& line : text.detail) {
      add_line_of_text(group, {0, y += detail_line}, line,
                       {{"font-size", "10"}, {"fill", faint_ink}});
    }
    for (const auto& [path, fill] :
         {std::pair(glyph.outline, glyph.fill), {glyph.strokes, "none"}}) {
      if (path.empty()) continue;
      add_element(group, "path",
                  {{"d", std::string(path)},
                   {"fill", std::string(fill)},
                   {"stroke-width", "1.3"},
                   {"transform", "translate(0 " + pixels(shoulder) + ")"}});
    }
    std::string mark = symbol.mark;
    if (symbol.shape == Shape::Spare) mark = "SPARE";
    if (symbol.shape == Shape::PriorityOr) mark = "POR";
    if (mark.empty()) return;
    add_line_of_text(group, {0, shoulder + (symbol.shape == Shape::Spare ? 18 : 24)}, mark,
                     {{"font-size", mark.size() > 4 ? "10" : "11"}});
  }

  void draw_legend(pugi::xml_node svg) {
    std::vector<std::string> remarks;
    if (figure_.symbols.empty()) remarks.emplace_back("This model has no faults.");
    if (std::ranges::any_of(figure_.symbols, &Symbol::repeated)) {
      remarks.emplace_back("A green box is one event that stands in several places.");
    }
    if (!figure_.omission.empty()) {
      remarks.push_back("The tree is " + figure_.omission + ". It goes on below the triangles.");
    }
    if (figure_.symbols.empty()) extent_ = {{}, {}};
    for (const std::string& remark : remarks) {
      const Point at{extent_.from.x, extent_.to.y + 20};
      add_line_of_text(svg, at, remark,
                       {{"text-anchor", "start"}, {"font-size", "12"}, {"fill", faint_ink}});
      extent_.include(Point{at.x + static_cast<double>(remark.size()) * 6, at.y});
    }
  }

  const Figure& figure_;
  const ir::Model& model_;
  std::vector<BoxText> texts_;
  /// One for all, so that the levels line up.
  double box_height_ = 0;
  Layout layout_;
  Rectangle extent_;
  /// By level, the stretches that bars have taken.
  std::map<long, std::vector<std::pair<double, double>>> bars_;
};

}  // namespace
}  // namespace drawing

Drawing draw_svg(const ir::Model& model, const DrawingOptions& options) {
  // Whoever names a depth has asked for a large picture.
  const std::size_t most_links = options.depth ? 2000 : 400;
  const drawing::Figure figure =
      drawing::untangled(drawing::excerpt_of(drawing::figure_of(model), options, most_links));
  return {drawing::SvgWriter(figure, model).write(),
          figure.omission.empty() ? "" : "the tree is " + figure.omission};
}

}  // namespace ftm::exports
