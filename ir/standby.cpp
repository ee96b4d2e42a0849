#include "ir/standby.h"

#include <algorithm>
#include <map>
#include <set>

namespace ftm::ir {
namespace {

struct Contents {
  std::set<FaultId> faults;
  std::set<ExprId> spares;
};

/// What an event reads without passing through a spare gate. To watch a fault's phase, or a signal
/// on it, is not to use it.
enum class Reading { Any, Use };

Contents read_by(const Model& model, ExprId event, Reading reading) {
  Contents contents;
  const auto is_boundary = [reading](const Node& node) {
    return node.op == Op::Spare || (reading == Reading::Use && node.op == Op::Signal);
  };
  for (const ExprId id : model.exprs.cone({&event, 1}, is_boundary)) {
    const Node& node = model.exprs[id];
    if (node.op == Op::Failed || (reading == Reading::Any && node.op == Op::Phase)) {
      contents.faults.insert(node.index);
    }
    if (node.op == Op::Spare) contents.spares.insert(id);
  }
  return contents;
}

bool lies_in(const Model& model, PartId part, PartId whole) {
  std::optional<PartId> at = part;
  while (at && *at != whole) at = model.parts[*at].parent;
  return at.has_value();
}

class StandbyAnalysis {
 public:
  explicit StandbyAnalysis(const Model& model) : model_(model) {}

  Standby run() {
    find_units();
    if (standby_.units.empty()) return {};
    for (std::size_t unit = 0; unit < standby_.units.size(); ++unit) add_what_it_reads(unit);
    add_unread_faults_of_parts();
    find_what_is_in_service();
    return std::move(standby_);
  }

 private:
  void find_units() {
    std::map<std::uint32_t, ExprId> gates;
    for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
      const Node& node = model_.exprs[expr_id(i)];
      if (node.op == Op::Spare) gates[node.index] = expr_id(i);
    }
    std::map<std::pair<ExprId, std::optional<PartId>>, std::size_t> known;
    for (const auto& [index, gate] : gates) {
      const std::vector<ExprId>& failures = model_.exprs[gate].operands;
      for (std::size_t i = 0; i < failures.size(); ++i) {
        const std::optional<PartId> part = model_.spares[index].parts[i];
        const auto [entry, is_new] = known.try_emplace({failures[i], part}, parts_.size());
        if (is_new) {
          standby_.units.push_back({.failure = failures[i]});
          parts_.push_back(part);
        }
        standby_.units[entry->second].claimants.push_back(gate);
        standby_.units_of[gate].push_back(entry->second);
      }
    }
  }

  /// A part may read what lies outside it, such as a supply that it shares with its spare.
  void add_what_it_reads(std::size_t index) {
    StandbyUnit& unit = standby_.units[index];
    const std::optional<PartId> part = parts_[index];
    const auto belongs = [&](FaultId fault) {
      return !part || lies_in(model_, model_.faults[fault].part, *part);
    };
    const Contents contents = read_by(model_, unit.failure, Reading::Any);
    std::ranges::copy_if(contents.faults, std::back_inserter(unit.faults), belongs);
    placed_.insert(unit.faults.begin(), unit.faults.end());
    for (const ExprId spare : contents.spares) {
      const auto reads_own_fault = [&](ExprId id) {
        const Node& node = model_.exprs[id];
        return (node.op == Op::Failed || node.op == Op::Phase) && belongs(node.index);
      };
      if (!part || std::ranges::any_of(model_.exprs.cone(spare), reads_own_fault)) {
        unit.inner_spares.push_back(spare);
      }
    }
  }

  void add_unread_faults_of_parts() {
    std::vector<std::optional<std::size_t>> innermost_unit(model_.parts.size());
    for (std::size_t unit = 0; unit < parts_.size(); ++unit) {
      if (parts_[unit]) innermost_unit[*parts_[unit]] = unit;
    }
    for (PartId part = 0; part < model_.parts.size(); ++part) {
      const std::optional<PartId> parent = model_.parts[part].parent;
      if (!innermost_unit[part] && parent) innermost_unit[part] = innermost_unit[*parent];
    }
    for (FaultId fault = 0; fault < model_.faults.size(); ++fault) {
      const std::optional<std::size_t> unit = innermost_unit[model_.faults[fault].part];
      if (unit && placed_.insert(fault).second) standby_.units[*unit].faults.push_back(fault);
    }
  }

  void find_what_is_in_service() {
    const Contents top = read_by(model_, model_.top, Reading::Use);
    std::ranges::set_intersection(top.faults, placed_,
                                  std::back_inserter(standby_.faults_in_service));
    std::set<ExprId> inner;
    for (const StandbyUnit& unit : standby_.units) {
      inner.insert(unit.inner_spares.begin(), unit.inner_spares.end());
    }
    std::ranges::set_intersection(top.spares, inner,
                                  std::back_inserter(standby_.spares_in_service));
  }

  const Model& model_;
  Standby standby_;
  /// For each unit, its part.
  std::vector<std::optional<PartId>> parts_;
  std::set<FaultId> placed_;
};

}  // namespace

Standby analyse_standby(const Model& model) { return StandbyAnalysis(model).run(); }

}  // namespace ftm::ir
