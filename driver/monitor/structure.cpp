#include "driver/monitor/structure.h"

#include <algorithm>
#include <unordered_map>

namespace ftm::driver::monitor {
namespace {

using VertexKind = ir::Influence::Kind;

double value_in_phase(const ir::Model& model, const std::vector<ir::ExprId>& cone, int phase) {
  std::unordered_map<ir::ExprId, double> values;
  for (const ir::ExprId id : cone) {
    const ir::Node& node = model.exprs[id];
    std::vector<double> operands;
    operands.reserve(node.operands.size());
    for (const ir::ExprId operand : node.operands) operands.push_back(values[operand]);
    if (node.op == ir::Op::Phase) {
      values[id] = phase;
    } else if (node.op == ir::Op::Failed) {
      values[id] = phase == model.faults[node.index].failed_phase() ? 1 : 0;
    } else {
      values[id] = node.op == ir::Op::PartFailure ? operands[0] : ir::evaluate(node, operands);
    }
  }
  return values[cone.back()];
}

}  // namespace

Structure::Structure(const WatchedModel& watched, ir::ExprId root)
    : watched_(watched),
      root_(root),
      influence_(watched.model, ir::Offline::Ignored),
      trends_(ir::trends_of(watched.model, ir::Offline::Ignored)),
      bears_(influence_.size()),
      readers_(influence_.size()),
      sole_(watched.model.exprs.size()) {
  for (const Vertex vertex : below(root)) {
    bears_[vertex] = true;
    for (const Vertex source : influence_.sources(vertex)) readers_[source].push_back(vertex);
  }
  for (Vertex id = 0; id < sole_.size(); ++id) {
    const ir::Node& node = watched.model.exprs[ir::expr_id(id)];
    const std::span<const Vertex> sources = influence_.sources(id);
    if (node.op == ir::Op::Phase || node.op == ir::Op::Failed) {
      const bool is_free = influence_.sources(sources.front()).empty();
      if (is_free && !watched.model.faults[node.index].repair) sole_[id] = node.index;
    } else if (influence_.is_static(ir::expr_id(id)) && !sources.empty()) {
      const auto is_alike = [&](Vertex source) { return sole_[source] == sole_[sources.front()]; };
      if (std::ranges::all_of(sources, is_alike)) sole_[id] = sole_[sources.front()];
    }
  }
}

std::vector<Structure::Vertex> Structure::below(ir::ExprId node) const {
  return influence_.closure({influence_.vertex(VertexKind::Node, ir::index_of(node))});
}

bool Structure::is_module(ir::ExprId node) const {
  const std::vector<Vertex> inside = below(node);
  const auto is_inside = [&inside](Vertex v) { return std::ranges::binary_search(inside, v); };
  if (node != root_ && is_inside(static_cast<Vertex>(root_))) return false;
  return std::ranges::all_of(inside, [&](Vertex vertex) {
    return vertex == ir::index_of(node) || std::ranges::all_of(readers_[vertex], is_inside);
  });
}

std::optional<std::size_t> Structure::unit_of(ir::ExprId node) const {
  std::optional<std::size_t> unit;
  for (const Vertex vertex : below(node)) {
    if (influence_.kind_of(vertex) != VertexKind::Fault) continue;
    const ir::Fault& fault = watched_.model.faults[influence_.index_in_table(vertex)];
    if (unit && unit != watched_.unit_of_part[fault.part]) return std::nullopt;
    unit = watched_.unit_of_part[fault.part];
  }
  return unit.value_or(0);
}

std::optional<PhaseSpan> Structure::phases_of(ir::ExprId node) const {
  const std::optional<ir::FaultId> fault = sole_[ir::index_of(node)];
  if (!fault) return std::nullopt;
  const std::vector<ir::ExprId> cone = watched_.model.exprs.cone(node);
  std::optional<PhaseSpan> span;
  for (int phase = 1; phase <= watched_.model.faults[*fault].failed_phase(); ++phase) {
    const double value = value_in_phase(watched_.model, cone, phase);
    if (value != 0 && (value != 1 || phase == 1 || (span && !span->lasts))) return std::nullopt;
    if (value == 1 && !span) span = {*fault, phase};
    if (span) span->lasts = value == 1;
  }
  return span;
}

std::optional<ir::ExprId> Structure::outlet_of(ir::FaultId fault) const {
  const auto is_own = [&](Vertex v) { return v < sole_.size() && sole_[v] == fault; };
  std::vector<Vertex> found = readers_[influence_.vertex(VertexKind::Fault, fault)];
  std::optional<ir::ExprId> outlet;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Vertex vertex = found[i];
    if (!is_own(vertex)) return std::nullopt;
    if (vertex == ir::index_of(root_) || !std::ranges::all_of(readers_[vertex], is_own)) {
      if (outlet) return std::nullopt;
      outlet = ir::expr_id(vertex);
    }
    for (const Vertex reader : readers_[vertex]) {
      if (is_own(reader) && std::ranges::find(found, reader) == found.end())
        found.push_back(reader);
    }
  }
  return outlet;
}

}  // namespace ftm::driver::monitor
