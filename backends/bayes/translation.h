#pragma once

#include <array>
#include <compare>
#include <map>
#include <optional>
#include <vector>

#include "backends/bayes/network.h"
#include "backends/bayes/recipes.h"
#include "ir/standby.h"

// From a model to the nodes of its events. Only what a question reads is translated, so only that
// can be refused.
namespace ftm::bayes {

/// What all translations of one model share.
struct Survey {
  explicit Survey(const ir::Model& model);

  struct Event {
    /// Whether it holds for good from some time on; and the same of its negation.
    std::array<bool, 2> has_onset{};
    /// It never changes.
    bool is_settled = false;
    /// It is better read at each time than given a time: it has a wide vote in it.
    bool is_counted = false;
  };
  struct Fault {
    /// Why it is beyond this engine.
    std::optional<Refused> obstacle;
    /// Those that it sleeps in.
    std::vector<std::size_t> units;
    std::vector<std::uint32_t> shocks;
    std::vector<std::uint32_t> triggers;
    std::vector<std::uint32_t> accelerations;
    bool phase_is_read = false;
  };

  ir::Standby standby;
  std::vector<Event> events;
  std::vector<Fault> faults;
  /// For a spare gate, the units that it sleeps in.
  std::map<ir::ExprId, std::vector<std::size_t>> units_around;
  /// The alarms that a task clears, and the parts that one takes offline.
  std::map<ir::ExprId, ir::Span> cleared;
  std::map<ir::PartId, ir::Span> offline;
};

/// A comparison that says that `least` or more of some events hold, or that a fault has reached the
/// phase `least`; or, if `is_below`, the opposite.
struct Threshold {
  ir::ExprId number = ir::never;
  double least = 0;
  bool is_below = false;
};

std::optional<Threshold> as_threshold(const ir::Model& model, const ir::Node& node);

/// All its functions throw Refused.
class Translation {
 public:
  Translation(const Recipes& recipes, const Survey& survey);

  /// The time from which the event holds for good.
  NodeId onset(ir::ExprId event);
  NodeId value(ir::ExprId expr, double time);
  /// Refuses if an event that was asked for reads what is only known up to its effect on a spare.
  void check_exposure(std::span<const ir::ExprId> events) const;

  NetworkBuilder nodes;

 private:
  struct Key {
    enum class Kind { Onset, End, Value, Phase, Wear, Shock, Trigger, Request, Awake };

    Kind kind = Kind::Onset;
    /// An expression, or an entry of the kind's table.
    std::size_t index = 0;
    /// A time, a phase, or a place among the units of a gate.
    double detail = 0;
    auto operator<=>(const Key&) const = default;
  };

  NodeId resolve(Key key);
  /// A stand-in if it is not made yet. The key that needs it is then made again later.
  NodeId need(Key key);
  NodeId make(Key key);
  ir::Span span_of(Key key) const;
  ir::Span span_of(ir::ExprId event) const;

  // In translation.cpp.
  NodeId need_onset(ir::ExprId event, bool of_negation = false);
  NodeId make_onset(ir::ExprId id, bool of_negation);
  NodeId vote(const std::vector<NodeId>& times, double least);
  NodeId make_priority(const ir::Node& node);
  NodeId make_signal(ir::ExprId id);
  NodeId make_value(ir::ExprId id, double time);
  NodeId make_combination(const ir::Node& node, const std::vector<NodeId>& operands);

  // In lifetimes.cpp.
  NodeId make_phase(ir::FaultId id, int phase);
  NodeId make_wear(ir::FaultId id, int phase);
  NodeId chain(ir::FaultId id, std::span<const ir::Phase> phases, NodeId start, double speed);
  std::pair<NodeId, Speeds> pace_of(ir::FaultId id);
  NodeId make_request(ir::ExprId gate, std::size_t position);
  NodeId make_awake(std::size_t unit);
  NodeId any_awake(const std::vector<std::size_t>& units);

  const Recipes& recipes_;
  const ir::Model& model_;
  const Survey& survey_;
  std::map<Key, NodeId> made_;
  std::vector<Key> missing_;
};

}  // namespace ftm::bayes
