#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include <fmt/core.h>

#include "frontend/soundness/soundness.h"
#include "frontend/source/codes/model.h"
#include "ir/walk.h"

namespace ftm::frontend {
namespace {

/// What can fail faults in the same instant as others: a trigger, a shock, or a fixed time.
struct Mover {
  ir::Span span;
  std::vector<ir::FaultId> faults;
  /// For a trigger.
  std::optional<ir::ExprId> cause;
};

std::vector<Mover> movers_of(const ir::Model& model) {
  std::vector<Mover> movers;
  movers.reserve(model.triggers.size() + model.shocks.size());
  for (const ir::Trigger& trigger : model.triggers) {
    movers.push_back({trigger.span, trigger.faults, trigger.when});
  }
  for (const ir::Shock& shock : model.shocks) movers.push_back({shock.span, shock.members});
  std::map<double, std::vector<ir::FaultId>> by_time;
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
    const std::vector<ir::Phase>& phases = model.faults[id].phases;
    if (phases.size() > 1) continue;
    const auto* start = phases.front().law.as<ir::Probability>();
    if (start != nullptr && start->chance > 0) by_time[0].push_back(id);
    if (const auto* fixed = phases.front().law.as<ir::Fixed>()) by_time[fixed->time].push_back(id);
  }
  for (auto& [time, faults] : by_time) {
    if (faults.size() > 1) movers.push_back({.faults = std::move(faults)});
  }
  return movers;
}

/// An event that competes for something on behalf of a party, such as a unit for its spare gate.
struct Contender {
  std::size_t party = 0;
  ir::ExprId event = ir::never;
};

struct Move {
  std::size_t mover = 0;
  Contender contender;
};

/// Finds where movers of one instant meet: at a test of order, an exclusion or a shared spare.
/// It follows only so many movers and causes, so that a warning never costs much.
class TieFinder {
 public:
  TieFinder(const ir::Model& model, Reporter& reporter)
      : model_(model), reporter_(reporter), movers_(movers_of(model)) {}

  void run() {
    if (movers_.empty()) return;
    spread_movers();
    std::map<ir::ExprId, std::vector<const ir::Node*>> claimants;
    for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      if (node.op == ir::Op::PriorityAnd || node.op == ir::Op::PriorityOr) {
        check_order(node.operands, Together::IsFine, model_.priority_gates[node.index].span);
      } else if (node.op == ir::Op::Spare) {
        for (const ir::ExprId unit : node.operands) claimants[unit].push_back(&node);
      }
    }
    // A sequence lets a blocked failure wait for its turn, so the order does not matter there.
    for (const ir::Restriction& restriction : model_.restrictions) {
      if (restriction.kind != ir::Restriction::Kind::Exclusive) continue;
      check_order(restriction.events, Together::IsATie, restriction.span);
    }
    for (const auto& [unit, gates] : claimants) {
      if (gates.size() > 1) check_claims(unit, gates);
    }
  }

 private:
  /// What it means when one mover moves two contenders.
  enum class Together { IsFine, IsATie };

  bool takes_time(const ir::Node& node) const {
    return node.op == ir::Op::Signal && model_.signals[node.index].delay &&
           !ir::is_instant(*model_.signals[node.index].delay);
  }

  void spread_movers() {
    constexpr std::size_t most_kept = 16;
    std::vector<std::vector<std::size_t>> of_fault(model_.faults.size());
    for (std::size_t i = 0; i < movers_.size(); ++i) {
      for (const ir::FaultId fault : movers_[i].faults) {
        if (of_fault[fault].size() < most_kept) of_fault[fault].push_back(i);
      }
    }
    reaching_.resize(model_.exprs.size());
    for (std::size_t i = 0; i < reaching_.size(); ++i) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      if (ir::reads_fault(node.op)) reaching_[i] = of_fault[node.index];
      if (takes_time(node)) continue;
      for (const ir::ExprId operand : node.operands) {
        std::vector<std::size_t> both;
        std::ranges::set_union(reaching_[i], reaching_[ir::index_of(operand)],
                               std::back_inserter(both));
        both.resize(std::min(both.size(), most_kept));
        reaching_[i] = std::move(both);
      }
    }
  }

  /// What can set the mover off within an instant: itself and other movers, by their indexes, and
  /// faults and delayed signals, which are numbered after them.
  const std::set<std::size_t>& origins_of(std::size_t mover) {
    const auto [entry, is_new] = origins_.try_emplace(mover);
    std::set<std::size_t>& origins = entry->second;
    if (!is_new) return origins;
    constexpr std::size_t most_followed = 64;
    std::vector<ir::ExprId> agenda;
    const auto follow = [&](ir::ExprId event) {
      if (agenda.size() < most_followed && std::ranges::count(agenda, event) == 0) {
        agenda.push_back(event);
      }
    };
    const auto add = [&](std::size_t origin) {
      if (origins.insert(origin).second && movers_[origin].cause) follow(*movers_[origin].cause);
    };
    add(mover);
    for (std::size_t next = 0; next < agenda.size();) {
      const ir::ExprId event = agenda[next++];
      const ir::Node& node = model_.exprs[event];
      if (ir::reads_fault(node.op)) {
        origins.insert(movers_.size() + node.index);
        std::ranges::for_each(reaching_[ir::index_of(event)], add);
      } else if (takes_time(node)) {
        origins.insert(movers_.size() + model_.faults.size() + node.index);
      } else {
        std::ranges::for_each(node.operands, follow);
      }
    }
    return origins;
  }

  bool is_tie(const Move& a, const Move& b, Together together) {
    if (a.contender.party == b.contender.party || a.contender.event == b.contender.event)
      return false;
    if (a.mover == b.mover)
      return together == Together::IsATie && movers_[a.mover].faults.size() > 1;
    // An effect comes after its cause, whatever the order of declaration.
    if (origins_of(a.mover).contains(b.mover) || origins_of(b.mover).contains(a.mover))
      return false;
    const auto also_moves = [this](const Move& one, const Move& other) {
      return std::ranges::binary_search(reaching_[ir::index_of(other.contender.event)], one.mover);
    };
    return !also_moves(a, b) || !also_moves(b, a);
  }

  std::optional<std::pair<Move, Move>> find_tie(const std::vector<Contender>& contenders,
                                                Together together) {
    std::map<std::size_t, Move> first_by_origin;
    for (const Contender& contender : contenders) {
      for (const std::size_t mover : reaching_[ir::index_of(contender.event)]) {
        if (steps_left_ <= 0) return std::nullopt;
        steps_left_ -= std::ssize(origins_of(mover));
        const Move move{mover, contender};
        for (const std::size_t origin : origins_of(mover)) {
          const Move& first = first_by_origin.try_emplace(origin, move).first->second;
          if (is_tie(first, move, together)) return {{first, move}};
        }
      }
    }
    return std::nullopt;
  }

  void check_order(const std::vector<ir::ExprId>& inputs, Together together, ir::Span span) {
    std::vector<Contender> contenders;
    contenders.reserve(inputs.size());
    for (const ir::ExprId input : inputs) contenders.push_back({contenders.size(), input});
    const auto tie = find_tie(contenders, together);
    if (!tie) return;
    const auto [first, second] = std::minmax(tie->first.mover, tie->second.mover);
    const ir::Span early = movers_[first].span;
    const ir::Span late = movers_[second].span;
    if (first == second) {
      reporter_.add(Diagnostic(codes::order_matters, span,
                               "two of these can fail in the same instant, and only one may")
                        .also(early, "this fails them together")
                        .noted("the order of declaration decides which")
                        .cured("to choose by chance, give one of them a `trigger ... chance P`"));
      return;
    }
    reporter_.add(
        Diagnostic(codes::order_matters, late,
                   "this trigger can fire in the same instant as another, and their order matters")
            .also(early == late ? ir::Span{} : early, "this one is declared first")
            .also(span, "the order matters here")
            .cured(
                "to fail the faults together, list them in one `trigger`; to order them, let the "
                "first fault trigger the second"));
  }

  void check_claims(ir::ExprId shared, const std::vector<const ir::Node*>& gates) {
    std::vector<Contender> contenders;
    for (const ir::Node* gate : gates) {
      for (const ir::ExprId unit : gate->operands) {
        if (unit == shared) break;
        contenders.push_back({gate->index, unit});
      }
    }
    const auto tie = find_tie(contenders, Together::IsATie);
    if (!tie) return;
    const auto [first, second] =
        std::minmax(tie->first.contender.party, tie->second.contender.party);
    const ir::Spare& early = model_.spares[first];
    const ir::Spare& late = model_.spares[second];
    reporter_.add(
        Diagnostic(codes::order_matters, late.span,
                   fmt::format("`{}` and `{}` can need one spare in the same instant", early.name,
                               late.name))
            .also(early.span == late.span ? ir::Span{} : early.span, "this one is declared first")
            .also(movers_[tie->first.mover].span, "this can fail a unit of theirs")
            .noted("the order of declaration decides which of them gets it")
            .cured("declare first the gate, or the trigger, that should win"));
  }

  const ir::Model& model_;
  Reporter& reporter_;
  std::vector<Mover> movers_;
  /// For each node, in order: movers that can change it at once.
  std::vector<std::vector<std::size_t>> reaching_;
  std::map<std::size_t, std::set<std::size_t>> origins_;
  std::ptrdiff_t steps_left_ = 2'000'000;
};

}  // namespace

void warn_of_ties(const ir::Model& model, Reporter& reporter) {
  if (model.priority_gates.empty() && model.spares.size() < 2 && model.restrictions.empty()) return;
  TieFinder(model, reporter).run();
}

}  // namespace ftm::frontend
