#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "ir/expr.h"
#include "ir/span.h"

namespace ftm::ir {

// Indexes into the tables of a Model.
using PartId = std::uint32_t;
using FaultId = std::uint32_t;
using TaskId = std::uint32_t;
using CrewId = std::uint32_t;
using PlaceId = std::uint32_t;
using LabelId = std::uint32_t;
using QuestionId = std::uint32_t;

constexpr double forever = std::numeric_limits<double>::infinity();

/// The event was seen to hold at the time, once all that happens then had happened.
struct Observation {
  Span span;
  ExprId event = always;
  double time = 0;
};

/// A row of `posterior`: two questions on one event, with the evidence and without it.
struct Suspect {
  std::string name;
  QuestionId posterior = 0;
  QuestionId prior = 0;
};

/// One call of a measure function.
struct Question {
  enum class Kind {
    Unreliability,
    Unavailability,
    /// The mean share of (0, T] for which the event holds.
    MeanUnavailability,
    Mttf,
    TimeTo,
    Failures,
    Causes,
    Times,
    Cost,
    CutSets,
    Importance,
    /// The ordered paths to the event.
    Sequences,
    /// Of the time of a failure, or of an uncertain parameter.
    Density,
    /// Of another answer, over the uncertain parameters.
    Statistic,
  };
  /// What the rows of a Cost are. A group is a part, or all the parts of an array.
  enum class Split { None, Task, Part, Group, Planning };

  Kind kind = Kind::Unreliability;
  Span span;
  ExprId event = never;
  /// In the user's order, and maybe `forever`. Empty for Mttf and TimeTo. For CutSets, at most
  /// one: the time at which the rows are ranked.
  std::vector<double> times;
  /// Reliability or availability. Engines compute these directly, to keep tiny ones accurate.
  bool complement = false;
  /// TimeTo: the reliability to fall to.
  double level = 0;
  /// Cost: the yearly rate of discount.
  double discount = 0;
  Split split = Split::None;
  /// Times: what is counted. A run of a task counts when it ends.
  std::vector<LabelId> labels;
  std::vector<TaskId> tasks;
  /// CutSets: only those of at most this order and at least this probability, and how many to list.
  std::optional<int> max_order;
  double min_probability = 0;
  int rows = 20;
  /// The answer is conditional on all of these.
  std::vector<Observation> evidence;
  /// Unavailability: the rows to show with it. No engine reads them, and no pass keeps them right.
  std::vector<Suspect> suspects;

  /// How many values the answer has.
  std::size_t points() const { return times.empty() ? 1 : times.size(); }
};

}  // namespace ftm::ir
