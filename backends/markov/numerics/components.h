#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "backends/markov/chain/sparse.h"

namespace ftm::markov {

/// Visits the strongly connected components that can be reached from the states of `roots`, each
/// after all those that it leads to. The visitor may reorder the members.
void for_each_component(const Sparse& graph, const Terms& roots,
                        const std::function<void(std::span<std::uint32_t>)>& visit);

}  // namespace ftm::markov
