#include "backends/proof/claims.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "backends/proof/nets.h"
#include "backends/proof/restless.h"
#include "backends/proof/story.h"
#include "ir/extract.h"
#include "ir/lowering/lower.h"
#include "ir/nets.h"
#include "ir/walk.h"

namespace ftm::proof {
namespace {

/// What a state of the budget may cost in all, for a model of the usual size.
constexpr double work_in_budget = 5 * work_of_a_state;
constexpr double claims_in_budget = 10;
/// Each claim first gets this share, so that hard ones do not starve easy ones.
constexpr double first_share = 0.02;
constexpr double walking_share = 0.25;

/// A claim, and the questions whose slice decides it.
struct Duty {
  Claim claim;
  std::vector<ir::Question> questions;
  bool has_restorer = false;
};

ir::Question first_onset(ir::ExprId event) {
  return {.kind = ir::Question::Kind::Unreliability, .event = event, .times = {0}};
}

std::vector<bool> faults_with_restorer(const ir::Model& model) {
  std::vector<bool> has_one(model.faults.size());
  for (ir::FaultId id = 0; id < has_one.size(); ++id)
    has_one[id] = model.faults[id].repair.has_value();
  for (const ir::Task& task : model.tasks) {
    ir::for_each_action(task.actions, [&has_one](const ir::Action& action) {
      if (const auto* mend = std::get_if<ir::Restore>(&action.form)) has_one[mend->fault] = true;
    });
  }
  return has_one;
}

std::vector<Duty> duties_of(ir::Model& model) {
  std::vector<Duty> duties;
  const auto add = [&](Property property, const std::string& name, ir::Span span,
                       ir::ExprId event) -> Duty& {
    return duties.emplace_back(Duty{{property, name, span}, {first_onset(event)}});
  };
  for (const ir::Gate& gate : model.gates) add(Property::CanFail, gate.name, gate.span, gate.event);
  for (std::size_t id = 0; id < model.exprs.size(); ++id) {
    const ir::Node& node = model.exprs[ir::expr_id(id)];
    if (node.op != ir::Op::PartFailure) continue;
    const ir::Part& part = model.parts[node.index];
    add(Property::CanFail, node.index == 0 ? model.name : part.name, part.span, ir::expr_id(id));
  }
  const std::vector<bool> has_restorer = faults_with_restorer(model);
  if (std::ranges::count(has_restorer, true) > 0) {
    for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
      add(Property::CanBeRestored, model.faults[id].name, model.faults[id].span,
          model.exprs.leaf(ir::Op::Failed, id))
          .has_restorer = has_restorer[id];
    }
  }
  Duty& time = duties.emplace_back(
      Duty{{Property::TimeGoesOn, model.name, model.parts[0].span}, ask_for_restless(model)});
  if (time.questions.empty()) time.claim.verdict = Verdict::Proved;
  for (const Jam& jam : add_jams(model)) {
    const ir::Place& place = model.places[jam.first_place];
    add(Property::NetGoesOn, place.name, place.span, jam.event);
  }
  const std::vector<int> bounds = ir::token_bounds(model);
  for (ir::PlaceId id = 0; id < model.places.size(); ++id) {
    const ir::ExprId tokens = model.exprs.leaf(ir::Op::Tokens, id);
    Duty& duty = add(Property::IsBounded, model.places[id].name, model.places[id].span,
                     model.exprs.apply(ir::Op::Less, {tokens, ir::never}));
    if (bounds[id] < ir::most_tokens) duty.claim.verdict = Verdict::Proved;
  }
  return duties;
}

/// One attempt at a claim, on its slice of the model.
class Inquiry {
 public:
  Inquiry(ir::Model slice, Claim& claim, double budget)
      : slice_(std::move(slice)), claim_(claim), budget_(budget) {
    ir::ask_for_firings(slice_);
    network_ = ir::lower(slice_);
    spent_ = 1000 * static_cast<double>(network_.exprs.size() + network_.clocks.size());
  }

  /// Returns the work that it took.
  double run(bool has_restorer) {
    switch (claim_.property) {
      case Property::CanFail: conclude(witness(onset()), Verdict::Proved); break;
      case Property::CanBeRestored: seek_restoration(has_restorer); break;
      case Property::TimeGoesOn: seek_time_lock(); break;
      case Property::NetGoesOn: seek_jam(); break;
      case Property::IsBounded: seek_growth(); break;
    }
    return spent_;
  }

 private:
  Goal onset() const { return {std::get<ir::Passage>(network_.probes[0].watch).reached, 0}; }

  ir::VariableId variable(const std::string& name) const {
    const auto found = std::ranges::find(network_.variables, name, &ir::Variable::name);
    return static_cast<ir::VariableId>(found - network_.variables.begin());
  }

  /// The clocks that wear the faults that the event reads.
  std::vector<bool> eager_clocks() const {
    std::set<std::string> faults;
    for (const ir::ExprId id : slice_.exprs.cone(slice_.questions[0].event)) {
      const ir::Node& node = slice_.exprs[id];
      if (ir::reads_fault(node.op)) faults.insert(slice_.faults[node.index].name);
    }
    std::vector<bool> eager;
    eager.reserve(network_.clocks.size());
    for (const ir::Clock& clock : network_.clocks) {
      eager.push_back(faults.contains(clock.name.substr(0, clock.name.rfind(".phase_"))));
    }
    return eager;
  }

  Finding explored(const Quarry& quarry) {
    paths::Meter meter(budget_ * (1 - walking_share));
    Finding finding = explore(network_, quarry, meter);
    spent_ += meter.spent();
    return finding;
  }

  Finding walked(const Goal& goal) {
    paths::Meter meter(budget_ * walking_share);
    Finding finding = wander(network_, goal, eager_clocks(), meter);
    spent_ += meter.spent();
    return finding;
  }

  Finding witness(const Goal& goal) {
    Finding finding = walked(goal);
    return finding.kind == Finding::Kind::Found ? finding : explored({goal});
  }

  Finding shortest_witness(const Goal& goal) {
    Finding finding = explored({goal});
    if (finding.kind != Finding::Kind::Unknown) return finding;
    Finding longer = walked(goal);
    return longer.kind == Finding::Kind::Found ? longer : finding;
  }

  /// Returns whether there is a trace of a violation.
  bool conclude(const Finding& finding, Verdict if_found) {
    claim_.obstacle = finding.obstacle;
    if (finding.kind == Finding::Kind::Unknown) return false;
    const bool is_found = finding.kind == Finding::Kind::Found;
    claim_.verdict =
        is_found == (if_found == Verdict::Proved) ? Verdict::Proved : Verdict::Violated;
    if (!is_found || if_found == Verdict::Proved) return false;
    claim_.trace = tell(network_, finding);
    claim_.is_shortest = finding.is_shortest;
    return true;
  }

  void seek_restoration(bool has_restorer) {
    if (has_restorer) {
      const ir::VariableId phase = variable(claim_.name + ".phase");
      const Finding restored = witness({phase, network_.variables[phase].max});
      if (restored.kind != Finding::Kind::Absent) {
        conclude(restored, Verdict::Proved);
        return;
      }
    }
    if (!conclude(shortest_witness(onset()), Verdict::Violated)) return;
    claim_.outcome = has_restorer ? "what would restore it never acts while it has failed"
                                  : "it has no `repair`, and no task restores it";
  }

  void seek_time_lock() {
    const Finding finding = explored({.is_time_lock = true});
    if (!conclude(finding, Verdict::Violated)) return;
    if (finding.rule->span.known()) claim_.span = finding.rule->span;
    claim_.outcome = "this instant never ends";
  }

  void seek_jam() {
    const Finding finding = shortest_witness(onset());
    if (!conclude(finding, Verdict::Violated)) return;
    claim_.outcome = "every transition now lacks tokens, with " + marking_of(network_, finding);
  }

  void seek_growth() {
    Growth growth{variable(claim_.name + ".tokens")};
    const std::vector<double> plenty = plenty_of_tokens(slice_);
    for (ir::PlaceId id = 0; id < plenty.size(); ++id) {
      growth.plenty[variable(slice_.places[id].name + ".tokens")] = plenty[id];
    }
    const Finding finding = explored({.growth = std::move(growth)});
    if (!conclude(finding, Verdict::Violated)) return;
    const std::size_t last = finding.trace.size() - 1;
    claim_.outcome =
        fmt::format("{} can be repeated for ever, and each time adds tokens",
                    finding.loop == last ? fmt::format("step {}", last)
                                         : fmt::format("the run from step {} on", finding.loop));
  }

  ir::Model slice_;
  Claim& claim_;
  double budget_;
  ir::Network network_;
  double spent_ = 0;
};

}  // namespace

std::vector<Claim> prove(ir::Model model, std::uint64_t budget) {
  std::vector<Duty> duties = duties_of(model);
  const ir::Influence influence(model, ir::Offline::Ignored, ir::Influence::Grain::Actions);
  const ir::GateIndex gates = ir::index_gates(model);
  const double for_one = work_in_budget * static_cast<double>(budget);
  double left = claims_in_budget * for_one;
  for (const double share : {first_share, 1.0}) {
    for (Duty& duty : duties) {
      if (duty.claim.verdict != Verdict::NotProved || left <= 0) continue;
      left -= Inquiry(ir::extract(model, influence, gates, duty.questions), duty.claim,
                      std::min(share * for_one, left))
                  .run(duty.has_restorer);
    }
  }
  std::vector<Claim> claims;
  claims.reserve(duties.size());
  for (Duty& duty : duties) claims.push_back(std::move(duty.claim));
  return claims;
}

}  // namespace ftm::proof
