#include "driver/monitor/cuts.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "backends/exact/reading/explain.h"
#include "backends/exact/refused.h"

namespace ftm::driver::monitor {
namespace {

using exact::Refused;

class Cutter {
 public:
  Cutter(const WatchedModel& watched, ir::ExprId root)
      : watched_(watched), model_(watched.model), root_(root), structure_(watched, root) {}

  std::map<ir::ExprId, Cut> run() {
    refuse_maintenance();
    if (const ir::Trend& trend = structure_.trend(root_); trend.falls) {
      throw Refused(exact::why_it_ends(model_, trend.cause, "a failure could end by itself"));
    }
    cut_at_units();
    for (std::size_t watch = 0; watch < watched_.watches.size(); ++watch) attach(watch);
    return std::move(cuts_);
  }

 private:
  using Kind = ir::Influence::Kind;
  using Vertex = Structure::Vertex;

  void refuse_maintenance() const {
    const ir::Influence& influence = structure_.influence();
    for (const Vertex vertex : structure_.below(root_)) {
      const std::uint32_t index = influence.index_in_table(vertex);
      if (influence.kind_of(vertex) == Kind::Task) {
        throw Refused(model_.tasks[index].span,
                      fmt::format("task `{}` acts on the unit, but only the records can say what "
                                  "was done; move it into a policy",
                                  model_.tasks[index].name));
      }
      if (influence.kind_of(vertex) == Kind::Fault && model_.faults[index].repair) {
        throw Refused(model_.faults[index].span,
                      fmt::format("`{}` is repaired, but only the records can say what was done; "
                                  "make the repair a task of a policy",
                                  model_.faults[index].name));
      }
    }
  }

  /// Units have different ages, so only gates without a memory may join them.
  void cut_at_units() {
    std::set<ir::ExprId> open{root_};
    while (!open.empty()) {
      const ir::ExprId id = open.extract(std::prev(open.end())).value();
      const ir::Node& node = model_.exprs[id];
      if (node.op == ir::Op::Constant) continue;
      const std::optional<std::size_t> unit = structure_.unit_of(id);
      if (unit && ir::is_event(node.op) && !structure_.trend(id).falls &&
          structure_.is_module(id)) {
        cuts_[id].unit = unit;
      } else if (structure_.influence().is_static(id)) {
        open.insert(node.operands.begin(), node.operands.end());
      } else {
        throw Refused(exact::place_of(model_, id),
                      fmt::format("`{}` ties together what is maintained apart, or what the train "
                                  "reads in more than one way",
                                  exact::name_of(model_, id)));
      }
    }
  }

  [[noreturn]] static void refuse(const Watch& watch, const std::string& why) {
    throw Refused(watch.span, fmt::format("`{}` {}", watch.name, why));
  }

  void attach(std::size_t index) {
    const Watch& watch = watched_.watches[index];
    const auto bears = [this](Vertex vertex) { return structure_.bears_on_root(vertex); };
    if (std::ranges::none_of(structure_.below(watch.raised), bears)) return;
    if (structure_.unit_of(watch.raised) != watch.unit) {
      refuse(watch, "follows faults of another unit than the one whose log has it");
    }
    if (watch.raised != watch.event && bears(static_cast<Vertex>(watch.raised))) {
      refuse(watch, "is itself a cause of the failure; read the event that it follows instead");
    }
    if (const std::optional<PhaseSpan> span = structure_.phases_of(watch.event)) {
      attach_to_phase(index, *span);
      return;
    }
    if (structure_.trend(watch.event).falls) refuse(watch, "follows an event that can end");
    if (!bears(static_cast<Vertex>(watch.event)) || !structure_.is_module(watch.event)) {
      refuse(watch, "follows an event whose causes also bear on the failure in other ways");
    }
    check_readers(watch, watch.event);
    cuts_[watch.event].watches.push_back(index);
  }

  void attach_to_phase(std::size_t index, const PhaseSpan& span) {
    const Watch& watch = watched_.watches[index];
    const std::string& fault = model_.faults[span.fault].name;
    if (watch.delay && !span.lasts) {
      refuse(watch,
             fmt::format("waits for a phase that may end first; let it follow `{}.phase >= {}`",
                         fault, span.first));
    }
    const std::optional<ir::ExprId> outlet = structure_.outlet_of(span.fault);
    const std::optional<PhaseSpan> read = outlet ? structure_.phases_of(*outlet) : std::nullopt;
    if (!read || !read->lasts) {
      refuse(watch, fmt::format("follows `{}`, of which more than one phase is read", fault));
    }
    if (read->first < span.first) {
      refuse(watch, fmt::format("follows a later phase of `{}` than the one that is read", fault));
    }
    check_readers(watch, *outlet);
    cuts_[*outlet].phases = read;
    cuts_[*outlet].watches_by_phase[span.first].push_back(index);
  }

  /// Gates and delays need only the time at which their inputs begin.
  void check_readers(const Watch& watch, ir::ExprId node) const {
    const ir::Influence& influence = structure_.influence();
    std::vector<Vertex> above{static_cast<Vertex>(node)};
    std::set<Vertex> seen;
    for (std::size_t i = 0; i < above.size(); ++i) {
      for (const Vertex reader : structure_.readers(above[i])) {
        const ir::ExprId id = ir::expr_id(reader);
        if (influence.kind_of(reader) != Kind::Node ||
            !(influence.is_static(id) || model_.exprs[id].op == ir::Op::Signal)) {
          refuse(watch, "follows an event that acts on other faults, or on a dynamic gate");
        }
        if (seen.insert(reader).second) above.push_back(reader);
      }
    }
  }

  const WatchedModel& watched_;
  const ir::Model& model_;
  ir::ExprId root_;
  Structure structure_;
  std::map<ir::ExprId, Cut> cuts_;
};

}  // namespace

std::map<ir::ExprId, Cut> cuts_of(const WatchedModel& watched, ir::ExprId root) {
  return Cutter(watched, root).run();
}

}  // namespace ftm::driver::monitor
