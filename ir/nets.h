#pragma once

#include <utility>
#include <vector>

#include "ir/error.h"
#include "ir/network.h"

// The structure of a model's Petri nets.
namespace ftm::ir {

/// A run in which a place gets more tokens than this ends with an error.
constexpr int most_tokens = 1'000'000'000;

/// The network has a rule without a body for each place that could pass the limit, so an engine
/// meets that as a loop that takes no time. This is what to report instead.
ModelError overflow_of(const Rule& rule);

/// Each place of a list once, in order, with the number of times that it is listed.
using Arcs = std::vector<std::pair<PlaceId, int>>;

Arcs arcs_of(const std::vector<PlaceId>& places);

/// The places whose tokens a firing changes, and by how many.
Arcs changes_of(const Transition& transition);

bool is_immediate(const Transition& transition);

/// The label that each firing counts: the one that bears the transition's name, if there is one.
std::vector<std::optional<LabelId>> labels_of_transitions(const Model& model);

/// Adds a question for each transition, after which its firings earn the reward `NAME.fired`.
void ask_for_firings(Model& model);

/// For each place, a number of tokens that it never exceeds, or `most_tokens` if none is known.
/// It follows from weighted sums of tokens that no firing raises, and from guards such as `p < 5`.
std::vector<int> token_bounds(const Model& model);

}  // namespace ftm::ir
