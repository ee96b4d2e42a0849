#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "backends/bayes/network.h"
#include "backends/bayes/tables.h"

namespace ftm::bayes {

struct Clique {
  /// In order, so parents come before their children.
  std::vector<NodeId> members;
  /// What it shares with the clique above it; empty for a root.
  std::vector<NodeId> separator;
  std::vector<std::size_t> children;
  /// The members whose tables it holds, and those whose marginals it gives.
  std::vector<NodeId> tables;
  std::vector<NodeId> residents;
};

/// Children come before their parent.
using JunctionTree = std::vector<Clique>;

/// Triangulates the moral graph by least weighted fill. `sizes` are the likely numbers of states.
/// Throws Refused as soon as a clique is past all hope.
JunctionTree make_junction_tree(const Network& network, std::span<const std::size_t> sizes);

struct Cost {
  double work = 0;
  double bytes = 0;
  /// Of the widest clique, the member that most others read.
  NodeId culprit = 0;
  std::size_t width = 0;
};

/// Of making the tables and propagating once.
Cost cost_of(const Network& network, const JunctionTree& tree, std::span<const std::size_t> sizes);

Refused too_wide(const Network& network, const Cost& cost);

struct Beliefs {
  /// The chance of the evidence.
  double likelihood = 1;
  /// For each node, the chance of each state given the evidence.
  std::vector<std::vector<double>> marginals;
};

/// `evidence` are discrete nodes that are known not to be 0. Nothing if that is impossible.
std::optional<Beliefs> propagate(const Network& network, const JunctionTree& tree,
                                 std::span<const std::size_t> sizes, std::span<const Table> tables,
                                 std::span<const NodeId> evidence,
                                 const std::atomic<bool>* interrupt);

}  // namespace ftm::bayes
