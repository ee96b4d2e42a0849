#include "driver/monitor/predictor.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "backends/exact/curves/convolution.h"
#include "backends/exact/curves/delegated.h"
#include "backends/exact/reading/tree.h"
#include "backends/exact/refused.h"
#include "backends/markov/solver.h"
#include "driver/monitor/cuts.h"

namespace ftm::driver::monitor {
namespace {

using exact::CurvePtr;

constexpr double longest_forecast = 100 * 8760.0;

struct Unexplained {
  std::size_t watch = 0;
};

exact::ModuleSolver solve_by_markov(ir::Model module) {
  const std::shared_ptr<markov::Solver> solver =
      markov::make_solver(std::move(module), {}, {.states = 100'000, .work = 2e9});
  return [solver](ir::QuestionId id, std::span<const double> times) {
    return solver->solve_at(id, times);
  };
}

/// The time from the start of one phase to that of another.
ir::Law law_between(const ir::Fault& fault, int from, int to) {
  ir::Series series;
  for (int phase = from; phase < to; ++phase) series.laws.push_back(fault.phases[phase - 1].law);
  return series.laws.size() == 1 ? series.laws.front() : ir::Law{series};
}

/// The first time at which the chance of no failure is down to the level, to within a second.
double hours_until(const exact::Curve& curve, double level, double step) {
  double early = 0;
  double early_excess = curve.at(0).clear - level;
  if (early_excess <= 0) return 0;
  double late = step;
  double late_excess = curve.at(late).clear - level;
  while (late_excess > 0) {
    if (late >= longest_forecast) return ir::forever;
    early = late;
    early_excess = late_excess;
    late = std::min(4 * late, longest_forecast);
    late_excess = curve.at(late).clear - level;
  }
  // False position with the Illinois rule, and a halving now and then for curves that jump.
  for (int round = 1, side = 0; late - early > 1.0 / 3600; ++round) {
    const double share = round % 6 == 0 ? 0.5 : early_excess / (early_excess - late_excess);
    const double time = std::clamp(std::lerp(early, late, share), early + 1e-4, late - 1e-4);
    const double excess = curve.at(time).clear - level;
    const int new_side = excess > 0 ? -1 : 1;
    if (new_side == side) (side < 0 ? late_excess : early_excess) /= 2;
    side = new_side;
    (side < 0 ? early : late) = time;
    (side < 0 ? early_excess : late_excess) = excess;
  }
  return late;
}

}  // namespace

/// In a copy of the model, each cut is replaced by a fault of its own. The diagrams are made once,
/// and each forecast gives those faults the curves that the alarms lead to.
class Predictor::Plan {
 public:
  Plan(const WatchedModel& watched, ir::ExprId event)
      : watched_(watched), model_(watched.model), first_stand_in_(model_.faults.size()) {
    const std::map<ir::ExprId, Cut> cuts = cuts_of(watched, event);
    std::map<ir::ExprId, ir::ExprId> images;
    std::vector<ir::ExprId> insides;
    for (const ir::ExprId id : watched.model.exprs.cone(event)) {
      ir::Node node = watched.model.exprs[id];
      for (ir::ExprId& operand : node.operands) operand = images.at(operand);
      images[id] = node == watched.model.exprs[id] ? id : model_.exprs.add(std::move(node));
      const auto cut = cuts.find(id);
      if (cut == cuts.end()) continue;
      insides.push_back(images[id]);
      pieces_.push_back({cut->second});
      images[id] = add_stand_in();
    }
    trees_.emplace(model_, backends::SolverOptions{}, solve_by_markov);
    for (std::size_t i = 0; i < pieces_.size(); ++i) prepare(pieces_[i], insides[i]);
    top_ = &tree_of(images.at(event));
  }

  /// Over the hours from now. Throws Unexplained.
  CurvePtr curve(const Knowledge& knowledge, double resolution) const {
    std::vector<CurvePtr> curves;
    for (const Piece& piece : pieces_) {
      CurvePtr curve = piece.tree != nullptr ? with_curves(*piece.tree, curves) : piece.start;
      const auto condition = [&](const std::vector<std::size_t>& watches) {
        for (const std::size_t index : watches) {
          const Watch& watch = watched_.watches[index];
          const std::optional<double> raised = knowledge.raised[index];
          const Sighting sighting{raised ? *raised - resolution : knowledge.ages[watch.unit],
                                  raised};
          curve = given_sighting(std::move(curve), watch, sighting, trees_->limits());
          if (!curve) throw Unexplained{index};
        }
      };
      if (const std::optional<PhaseSpan>& read = piece.cut.phases) {
        int reached = piece.cut.watches_by_phase.begin()->first;
        const auto advance = [&](int phase) {
          const ir::Law law = law_between(model_.faults[read->fault], reached, phase);
          if (phase > reached) curve = exact::delayed(curve, law, trees_->limits());
          reached = phase;
        };
        for (const auto& [phase, watches] : piece.cut.watches_by_phase) {
          advance(phase);
          condition(watches);
        }
        advance(read->first);
      }
      condition(piece.cut.watches);
      curves.push_back(piece.cut.unit ? from_age(curve, knowledge.ages[*piece.cut.unit]) : curve);
    }
    return with_curves(*top_, curves);
  }

  bool uses_markov() const { return uses_markov_; }

 private:
  struct Piece {
    Cut cut;
    /// The one or the other: a tree over earlier pieces, or a curve that all units share.
    const exact::Tree* tree = nullptr;
    CurvePtr start;
  };

  /// Its law only has to be one that `markov` refuses, since that engine would take it at its word.
  ir::ExprId add_stand_in() {
    model_.faults.push_back({.name = "a logged event", .phases = {{"", {ir::Weibull{2, 1}}}}});
    return model_.exprs.leaf(ir::Op::Failed, static_cast<ir::FaultId>(model_.faults.size() - 1));
  }

  bool is_stand_in(const exact::Variable& variable) const {
    return variable.kind == exact::Variable::Kind::Fault && variable.rank >= first_stand_in_ &&
           variable.rank < model_.faults.size();
  }

  const exact::Tree& tree_of(ir::ExprId event) {
    const exact::Tree& tree =
        trees_->of(event, exact::Reading::Passage, ir::Offline::Ignored, exact::Trees::Use::Curve);
    uses_markov_ = uses_markov_ || !tree.delegated.empty();
    return tree;
  }

  void prepare(Piece& piece, ir::ExprId inside) {
    if (const std::optional<PhaseSpan>& read = piece.cut.phases) {
      const int first = piece.cut.watches_by_phase.begin()->first;
      piece.start = shared(
          exact::curve_of_law(law_between(model_.faults[read->fault], 1, first), trees_->limits()));
      return;
    }
    try {
      piece.tree = &tree_of(inside);
    } catch (const exact::Refused&) {
      const ir::Decomposition whole(model_, inside, ir::Offline::Ignored);
      piece.start =
          shared(exact::delegated_curve(whole.extract(whole.modules().front()),
                                        ir::Question::Kind::Unreliability, solve_by_markov));
      uses_markov_ = true;
    }
  }

  /// What is costly and the same for all units is interpolated.
  CurvePtr shared(const CurvePtr& curve) const {
    if (curve->traits.closed_form) return curve;
    CurvePtr& table = tables_[curve];
    if (!table) table = exact::tabulated(curve);
    return table;
  }

  /// Recurses on delays in a row, of which `exact` allows 16.
  bool has_stand_in(const exact::Tree& tree) const {
    return std::ranges::any_of(tree.variables, [this](const auto& v) { return is_stand_in(v); }) ||
           std::ranges::any_of(tree.causes,
                               [this](const auto& cause) { return has_stand_in(*cause.second); });
  }

  CurvePtr with_curves(const exact::Tree& tree, const std::vector<CurvePtr>& pieces) const {
    std::vector<CurvePtr> curves;
    for (const exact::Variable& variable : tree.variables) {
      const auto cause = tree.causes.find(curves.size());
      if (is_stand_in(variable)) {
        curves.push_back(pieces.at(variable.rank - first_stand_in_));
      } else if (cause != tree.causes.end() && has_stand_in(*cause->second)) {
        curves.push_back(
            exact::delayed(with_curves(*cause->second, pieces), *variable.delay, trees_->limits()));
      } else {
        curves.push_back(shared(variable.curve));
      }
    }
    return std::make_shared<exact::TreeCurve>(tree.diagram, curves, trees_->limits());
  }

  const WatchedModel& watched_;
  ir::Model model_;
  std::size_t first_stand_in_;
  std::optional<exact::Trees> trees_;
  std::vector<Piece> pieces_;
  const exact::Tree* top_ = nullptr;
  bool uses_markov_ = false;
  mutable std::map<CurvePtr, CurvePtr> tables_;
};

Predictor::Predictor(const WatchedModel& watched, ir::ExprId event) try
    : plan_(std::make_unique<Plan>(watched, event)) {
} catch (const exact::TooLarge&) {
  throw exact::Refused({}, "its decision diagram does not fit in memory");
}

Predictor::~Predictor() = default;

Forecast Predictor::forecast(const Knowledge& knowledge,
                             const frontend::field::Fleet& fleet) const {
  CurvePtr curve;
  try {
    curve = plan_->curve(knowledge, fleet.resolution);
  } catch (const Unexplained& conflict) {
    return {.unexplained = conflict.watch};
  }
  const exact::Chance now = curve->at(0);
  const exact::Chance later = curve->at(fleet.period);
  const double rounding = 1e-13;
  if (!fleet.working || now.clear <= now.error) {
    return {now.holds, later.clear, later.error + rounding * later.clear,
            hours_until(*curve, fleet.threshold, fleet.period)};
  }
  const double reliability = std::min(later.clear / now.clear, 1.0);
  const double error = (later.error + reliability * now.error) / (now.clear - now.error);
  return {0, reliability, error + rounding * reliability,
          hours_until(*curve, fleet.threshold * now.clear, fleet.period)};
}

std::string Predictor::engine() const { return plan_->uses_markov() ? "exact+markov" : "exact"; }

}  // namespace ftm::driver::monitor
